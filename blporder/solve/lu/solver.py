"""The LU factorisation, in the caller's numbering. It is done again until it is accurate."""

from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from blporder._kernel import Ints
from blporder.graph.convert import adjacency, narrowed
from blporder.graph.graph import Graph
from blporder.solve.errors import FactorizationError
from blporder.solve.hermitian import HermitianReader
from blporder.solve.libraries.superlu import SHIFT, check_size
from blporder.solve.lu.factors import Factors
from blporder.solve.lu.matching import row_without_a_pivot
from blporder.solve.lu.pivoting import Pivoting, pivotings
from blporder.solve.lu.scaling import balance
from blporder.solve.singular import DOUBLE, find_singularity, probe
from blporder.solve.values import Values, mirrored, outside_error, without_repeats

SINGULAR = "the matrix is singular"
INACCURATE = "no pivoting gives an accurate solution: it overflows, or its pivots grow too much"
# Factors with a larger backward error, before refinement, tell nothing of singularity,
STABLE = 1e-14
# or give a poor determinant.
FIT_FOR_DETERMINANT = 1e-11
# Right-hand sides are solved and refined so many at a time, to stay in the cache.
COLUMNS_AT_ONCE = 8


class LU:
    backend = "superlu"

    def __init__(
        self,
        graph: Graph,
        given: Ints | None,
        options: dict[str, Any],
        half: str | None,
        check_singular: bool,
    ) -> None:
        each = np.arange(len(graph.offsets) - 1, dtype=np.int32)
        self._given, self._options, self._check_singular = given, options, check_singular
        self._reader = HermitianReader(graph, each, half) if half else None
        self._edges = adjacency(graph).T
        self._pivoting: Pivoting | None = None
        self._factors: Factors | None = None
        self.perm = (each if given is None else given).astype(np.intp)

    def read(self, values: Values) -> sp.csc_array:
        """A copy, for scaling in place."""
        if self._reader:
            return mirrored(self._reader.read(values).lower)
        matrix = sp.csc_array(without_repeats(values.matrix))
        rows, columns = (matrix.astype(np.bool_) > self._edges).nonzero()
        if len(new := np.flatnonzero(rows != columns)):
            raise outside_error(rows[new[0]], columns[new[0]])
        check_size(matrix.nnz)
        return matrix

    def factorize(self, A: sp.csc_array, precision: float) -> int | None:
        """Returns a row that makes it singular to the `precision` of its values, if any."""
        self._matrix, self._factors = narrowed(A), None
        # Neither the scaling nor SuperLU is safe where a column has no row left to pivot on.
        if not A.diagonal().all():
            _check_structural_rank(A)
        self._scales = balance(A)
        self._pivotings = pivotings(A, self._given, self._options, self._pivoting)
        row = self._factorize_more_safely(precision)
        # A later ordering comes unasked, when the caller's executor may be gone.
        self._options.update(executor=None, progress=None)
        return row

    def solve(self, b: NDArray[Any], adjoint: bool = False) -> NDArray[Any]:
        x = np.empty_like(b)
        for start in range(0, b.shape[1], COLUMNS_AT_ONCE):
            columns = slice(start, start + COLUMNS_AT_ONCE)
            x[:, columns] = self._solve_few(b[:, columns], adjoint)
        return x

    def logdet(self) -> float:
        while self._unrefined_error > FIT_FOR_DETERMINANT:
            self._factorize_more_safely()
        return self._current().logdet() - float(np.log(self._scales).sum())

    def _solve_few(self, b: NDArray[Any], adjoint: bool) -> NDArray[Any]:
        before, after = self._scales[::-1] if adjoint else self._scales
        scaled = np.array(b, order="C")
        is_finite = np.isfinite(scaled).all(axis=0)
        scaled[:, ~is_finite] = 0
        scaled *= before[:, None]
        # Each column comes to a size near 1, far from overflow and from subnormal numbers.
        units = np.ldexp(1.0, np.frexp(np.abs(scaled).max(axis=0))[1].clip(-1000, 1000))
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
                if self._given is None:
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


def _check_structural_rank(A: sp.csc_array) -> None:
    for line, axis in ("row", 1), ("column", 0):
        if not (counts := (A != 0).sum(axis=axis)).all():
            index = counts.argmin()
            message = f"{SINGULAR}: {line} {index} is all zero"
            raise FactorizationError(message, index, may_be_singular=True)
    if (row := row_without_a_pivot(A)) is not None:
        cause = (
            f"row {row} is one of some rows that have entries in fewer columns than their number"
        )
        raise FactorizationError(f"{SINGULAR}: {cause}", row, may_be_singular=True)


def _dependent_row(A: sp.csc_array, pivoting: Pivoting) -> int | None:
    """SuperLU does not name the zero pivot, but a left null vector is largest at such a row."""
    try:
        factors = Factors(sp.csc_array(A + SHIFT * sp.eye_array(A.shape[0])), pivoting)
    except FactorizationError:
        return None
    y = np.abs(factors.substitute(probe(A.shape[0]), adjoint=True))
    return int(y.argmax()) if np.isfinite(y).all() else None
