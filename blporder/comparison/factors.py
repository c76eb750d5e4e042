"""Factorise under each ordering of a comparison, where that is feasible.

The numbers are the matrix's own if Cholesky can use them, and else stand-ins.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.linalg import LinAlgError

from blporder._text import show_bytes
from blporder.comparison.measure import FactorizationFailedError, measure_factorization
from blporder.comparison.peers import block_of_row, expand_blocks, whole_pattern
from blporder.comparison.problem import Problem
from blporder.comparison.row import Row
from blporder.graph.convert import as_graph, as_lists
from blporder.io.input.source import memory_limit
from blporder.solve.hermitian import HermitianReader
from blporder.solve.values import mirrored, read_values
from blporder.symbolic.trees import postordered

# A factorisation is not worth the wait if it has both this many times the fewest flops,
SLOWEST_RATIO = 20
# and more than these, which take a second or two.
QUICK_FLOPS = 5e10
# A supernodal factor with its padding and workspace, over its values alone.
MEMORY_OVERHEAD = 2

# Nothing is solved here, so values that a file has rounded are symmetric enough.
TOLERANCE = 1e-10
# Just enough to be definite. With a heavy diagonal the fill would decay into subnormal numbers,
# on which processors are many times slower.
DIAGONAL_EXCESS = 1e-6


class Factorizer:
    """Adds CHOLMOD's time and memory to rows, and notes what it had to do for that."""

    def __init__(self, A: Any, problem: Problem) -> None:
        self.notes: list[str] = []
        self._problem = problem
        self._matrix: sp.csr_array | None = None
        self._is_stand_in = False
        if problem.mode is not None or problem.weights is not None:
            self._use_stand_in("The matrix to factorise is given only by its pattern")
        elif isinstance(found := own_values(A, problem.pattern), str):
            self._use_stand_in(f"The matrix {found}")
        else:
            self._matrix = found

    def measure(self, rows: list[Row], after_each: Callable[[], object]) -> list[Row]:
        """The cheapest goes first, since it shows whether the matrix is positive definite."""
        done = {}
        fewest = min((row.flops for row in rows), default=0)
        for row in sorted(rows, key=lambda row: row.flops):
            done[row.method] = row = self._measure(row, fewest)
            if row.skipped:
                self.notes.append(f"{row.method} was not factorised: {row.skipped}.")
            after_each()
        return [done[row.method] for row in rows]

    def _measure(self, row: Row, fewest: int) -> Row:
        if not row.nnz:  # No library takes an empty matrix.
            return replace(row, factor_seconds=0.0, factor_bytes=0)
        if row.flops > max(SLOWEST_RATIO * fewest, QUICK_FLOPS):
            reason = f"it needs {row.flops / fewest:,.0f} times the flops of the best ordering"
            return replace(row, skipped=reason)
        itemsize = 8 if self._matrix is None else self._matrix.dtype.itemsize
        if (needed := MEMORY_OVERHEAD * itemsize * row.nnz) > (limit := memory_limit()):
            reason = f"it needs about {show_bytes(needed)}, and there are {show_bytes(limit)}"
            return replace(row, skipped=reason)
        try:
            cost = measure_factorization(self._reordered(row))
        except np.linalg.LinAlgError as error:
            if self._is_stand_in:
                return replace(row, skipped=str(error))
            self._use_stand_in("The matrix is not positive definite")
            return self._measure(row, fewest)
        except (FactorizationFailedError, MemoryError) as error:
            return replace(row, skipped=str(error) or "the memory ran out")
        seconds, spread, peak = cost
        return replace(row, factor_seconds=seconds, factor_spread=spread, factor_bytes=peak)

    def _use_stand_in(self, reason: str) -> None:
        self._matrix, self._is_stand_in = None, True
        self.notes.append(f"{reason}, so CHOLMOD got positive definite stand-in values.")

    def _reordered(self, row: Row) -> sp.csr_array:
        problem = self._problem
        if self._matrix is None:  # Formed only now that its factor is known to fit.
            pattern = expand_blocks(whole_pattern(problem.pattern, problem.mode), problem.sizes)
            self._matrix = stand_in_values(pattern)
        place_of_block = np.argsort(row.perm)
        perm = np.argsort(place_of_block[block_of_row(problem.sizes)], kind="stable")
        order = postordered(as_graph(self._matrix), perm.astype(np.int32))
        return self._matrix[order][:, order]


def own_values(A: Any, pattern: sp.csr_array) -> sp.csr_array | str:
    """A's values on all of its adjacency `pattern`, or else what is wrong with them."""
    try:
        values = read_values(A)
    except TypeError:
        return "has no values"
    except LinAlgError:
        return "has values that are not finite"
    if pattern.nnz and (values.matrix.data == 1).all():
        return "has no values"
    reader = HermitianReader(as_lists(pattern), np.arange(pattern.shape[0], dtype=np.int32), None)
    try:
        lower = reader.read(values._replace(tolerance=max(values.tolerance, TOLERANCE))).lower
    except LinAlgError:
        return "is not Hermitian" if values.matrix.dtype.kind == "c" else "is not symmetric"
    if not (lower.diagonal().real > 0).all():
        return "is not positive definite"
    # Stored zeros count as entries, and a sum of matrices would drop them.
    A, links = mirrored(lower).tocoo(), pattern.tocoo()
    places = np.append(A.row, links.row), np.append(A.col, links.col)
    return sp.csr_array((np.append(A.data, np.zeros(links.nnz)), places), shape=A.shape)


def is_unsymmetric(A: Any) -> bool:
    """Whether it has entries on both sides of the diagonal, and they are no mirror image."""
    try:
        values = read_values(A)
    except (TypeError, LinAlgError):
        return False
    upper, lower = sp.triu(values.matrix, 1), sp.tril(values.matrix, -1).T
    if not (upper.count_nonzero() and lower.count_nonzero()):
        return False
    gap = min(abs(upper - lower).max(), abs(upper - lower.conj()).max())
    return bool(gap > max(values.tolerance, TOLERANCE) * abs(upper).max())


def stand_in_values(pattern: sp.csr_array) -> sp.csr_array:
    """A positive definite matrix on an adjacency pattern: its Laplacian, slightly shifted."""
    degrees = np.diff(pattern.indptr)
    diagonal = sp.diags_array(degrees + DIAGONAL_EXCESS * (degrees + 1), shape=pattern.shape)
    return sp.csr_array(diagonal - pattern.astype(float))
