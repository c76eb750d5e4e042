"""The LU factorisation, in the caller's numbering. It is done again until it is accurate."""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from blporder.graph.convert import adjacency, narrowed
from blporder.graph.graph import Graph
from blporder.solve.errors import FactorizationError
from blporder.solve.hermitian import HermitianReader
from blporder.solve.libraries.superlu import SHIFT, check_size
from blporder.solve.lu.factors import Factors
from blporder.solve.lu.matching import row_without_a_pivot
from blporder.solve.lu.pivoting import Pivoting, Planner
from blporder.solve.lu.scaling import balance, rescale
from blporder.solve.singular import DOUBLE, find_singularity, probe
from blporder.solve.values import Triangles, Values, mirrored, outside_error, without_repeats

SINGULAR = "the matrix is singular"
INACCURATE = "no pivoting gives an accurate solution: it overflows, or its pivots grow too much"
# Factors with a larger backward error, before refinement, tell nothing of singularity,
STABLE = 1e-14
# or give a poor determinant.
FIT_FOR_DETERMINANT = 1e-11
# Nothing refines for a caller who takes L and U. So they must solve with at most this error, and
# U's entries grow by at most this factor, which holds for any definite or dominant matrix.
FIT_TO_HAND_OUT, MOST_GROWTH = 1e-13, 2
# Right-hand sides are solved and refined this many at a time, to stay in the cache.
COLUMNS_AT_ONCE = 16


class LU:
    backend = "superlu"

    def __init__(self, n: int, planner: Planner, check_singular: bool) -> None:
        self._planner, self._check_singular = planner, check_singular
        self._pivoting: Pivoting | None = None
        self._factors: Factors | None = None
        self.perm = (np.arange(n) if planner.given is None else planner.given).astype(np.intp)

    @property
    def nnz(self) -> int:
        return sum(block.lu.superlu.nnz + block.above.nnz for block in self._current().blocks)

    def factorize(self, A: sp.csc_array, precision: float) -> int | None:
        """Scale A in place and factorise it.

        Returns a row that makes it singular to the `precision` of its values, if any.
        """
        self._matrix, self._factors = narrowed(A), None
        # Neither the scaling nor SuperLU is safe where a column has no row left to pivot on.
        if not A.diagonal().all():
            _check_structural_rank(A)
        self._scales = balance(A)
        self._pivotings = self._planner.pivotings(A, self._pivoting)
        row = self._factorize_more_safely(precision)
        # A later ordering comes unasked, when the caller's executor may be gone.
        self._planner.options.update(executor=None, progress=None)
        return row

    def solve(self, b: NDArray[Any], adjoint: bool = False) -> NDArray[Any]:
        if b.shape[1] <= COLUMNS_AT_ONCE:
            return self._solve_few(b, adjoint)
        x = np.empty(b.shape, b.dtype, order="F")
        for start in range(0, b.shape[1], COLUMNS_AT_ONCE):
            columns = slice(start, start + COLUMNS_AT_ONCE)
            x[:, columns] = self._solve_few(b[:, columns], adjoint)
        return x

    def logdet(self) -> float:
        while self._unrefined_error > FIT_FOR_DETERMINANT:
            self._factorize_more_safely()
        return self._current().logdet() - float(np.log(self._scales).sum())

    def as_lu(self) -> Triangles | None:
        """The factors of the unscaled matrix, or None unless they are one accurate pair."""
        (block, *others), (rows, columns, *_) = self._current().blocks, self._current().pivoting
        if others or self._unrefined_error > FIT_TO_HAND_OUT:
            return None
        superlu = block.lu.superlu
        if np.abs(superlu.U.data).max() > MOST_GROWTH * np.abs(self._matrix.data).max():
            return None
        rows, columns = rows[np.argsort(superlu.perm_r)], columns[np.argsort(superlu.perm_c)]
        by_row, by_column = self._scales[0][rows], self._scales[1][columns]
        lower, upper = sp.csc_array(superlu.L, copy=True), sp.csc_array(superlu.U, copy=True)
        rescale(lower, 1 / by_row, by_row)
        rescale(upper, 1 / by_row, 1 / by_column)
        return Triangles(rows, columns, lower, upper)

    def _solve_few(self, b: NDArray[Any], adjoint: bool) -> NDArray[Any]:
        before, after = self._scales[::-1] if adjoint else self._scales
        scaled = np.multiply(b, before[:, None], order="F")  # SuperLU's own layout.
        largest = np.abs(scaled).max(axis=0)
        if not (is_finite := np.isfinite(largest)).all():
            is_finite = np.isfinite(b).all(axis=0)  # An overflow of ours must raise.
        scaled[:, ~is_finite] = 0
        # Each column comes to a size near 1, far from overflow and from subnormal numbers.
        units = np.ldexp(1.0, np.frexp(np.where(is_finite, largest, 1))[1].clip(-1000, 1000))
        scaled /= units
        with np.errstate(all="ignore"):
            while not (solution := self._current().solve(scaled, adjoint)).is_accurate:
                self._factorize_more_safely()
        x = solution.x
        x *= np.where(is_finite, units, np.nan)
        x *= after[:, None]
        return x

    def _current(self) -> Factors:
        assert self._factors
        return self._factors

    def _factorize_more_safely(self, precision: float = DOUBLE) -> int | None:
        """Take the next pivoting that solves a random system, and shows the matrix regular."""
        A, refusal, row = self._matrix, INACCURATE, None
        for pivoting in self._pivotings:
            try:
                factors = Factors(A, pivoting)
            except FactorizationError:  # Growth too can cancel a pivot, so the others are tried.
                refusal = SINGULAR
                continue
            with np.errstate(all="ignore"):
                x, is_accurate, error = factors.solve(probe(A.shape[0]), goal=np.inf)
            found = None
            if is_accurate and self._check_singular:
                found = find_singularity(lambda: A, factors.substitute, x, precision)
            if is_accurate and not (found and found.in_double):
                self._factors, self._pivoting, self._unrefined_error = factors, pivoting, error
                if self._planner.given is None:
                    self.perm = pivoting.columns.astype(np.intp)
                return found.row if found else None
            if found or not np.isfinite(x).all():
                refusal, row = f"{SINGULAR} to working precision", found.row if found else row
            if found and error <= STABLE:
                break
            del factors
        if refusal == SINGULAR and row is None:
            row = _dependent_row(A, pivoting)
        cause = "" if row is None else f": row {row} depends on other rows"
        raise FactorizationError(refusal + cause, row, may_be_singular=refusal != INACCURATE)


def general_reader(graph: Graph, half: str | None) -> Callable[[Values], sp.csc_array]:
    """A function that copies a matrix for `LU.factorize`, and refuses entries outside the graph."""
    if half:
        reader = HermitianReader(graph, np.arange(len(graph.offsets) - 1, dtype=np.int32), half)
        return lambda values: mirrored(reader.read(values).lower)
    edges = adjacency(graph).T

    def read(values: Values) -> sp.csc_array:
        matrix = sp.csc_array(without_repeats(values.matrix))
        rows, columns = (matrix.astype(np.bool_) > edges).nonzero()
        if len(new := np.flatnonzero(rows != columns)):
            raise outside_error(rows[new[0]], columns[new[0]])
        check_size(matrix.nnz)
        return matrix

    return read


def _check_structural_rank(A: sp.csc_array) -> None:
    for line, axis in ("row", 1), ("column", 0):
        if not (counts := (A != 0).sum(axis=axis)).all():
            index = counts.argmin()
            message = f"{SINGULAR}: {line} {index} is all zero"
            raise FactorizationError(message, index, may_be_singular=True)
    if (row := row_without_a_pivot(A)) is not None:
        message = f"the matrix is structurally singular: row {row} cannot be matched to a column"
        raise FactorizationError(message, row, may_be_singular=True)


def _dependent_row(A: sp.csc_array, pivoting: Pivoting) -> int | None:
    """SuperLU does not name the zero pivot, but a left null vector is largest at such a row."""
    try:
        factors = Factors(sp.csc_array(A + SHIFT * sp.eye_array(A.shape[0])), pivoting)
    except FactorizationError:
        return None
    y = np.abs(factors.substitute(probe(A.shape[0]), adjoint=True))
    return int(y.argmax()) if np.isfinite(y).all() else None
