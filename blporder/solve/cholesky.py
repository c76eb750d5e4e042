"""The Cholesky factorisation, in the caller's numbering, by whichever library is installed."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from blporder._kernel import Floats, Ints
from blporder.graph.graph import Graph
from blporder.solve.errors import FactorizationError
from blporder.solve.hermitian import Gathered, HermitianReader
from blporder.solve.libraries import Factor, best_library
from blporder.solve.singular import HARMLESS_GROWTH, Singularity, find_singularity, probe
from blporder.solve.values import Triangles, Values, mirrored
from blporder.symbolic.trees import postordered

NOT_DEFINITE = "the matrix is not positive definite"
USE_LU = "For an indefinite one, such as a KKT system, pass kind='lu'"


class Cholesky:
    def __init__(
        self,
        graph: Graph,
        perm: Ints,
        is_postorder: bool,
        half: str | None,
        check_singular: bool,
    ) -> None:
        order = perm if is_postorder else postordered(graph, perm)
        self.perm, self.order = perm.astype(np.intp), order.astype(np.intp)
        self._check_singular = check_singular
        self._reader, self._library = HermitianReader(graph, order, half), best_library()
        self.backend = self._library.backend
        self._factors: dict[np.dtype[Any], Factor] = {}  # An analysis holds for one type of value.

    @cached_property
    def nnz(self) -> int:
        return self._reader.triangle.factor_entries()

    def read(self, values: Values) -> Gathered:
        return self._reader.read(values)

    def factorize(self, gathered: Gathered, precision: float) -> int | None:
        """Returns a row that makes it singular to the `precision` of its values, if any."""
        lower = gathered.lower
        diagonal = lower.data[lower.indptr[:-1]].real
        self._check_diagonal(diagonal, gathered.row_sums)
        self._factor = self._factors.get(lower.dtype) or self._library(lower)
        self._factors = {lower.dtype: self._factor}
        # By Gershgorin's theorem, a dominant diagonal proves the matrix safe.
        margin = max(1 / HARMLESS_GROWTH, 4 * precision)
        is_safe = (gathered.row_sums < (1 - margin) * diagonal).all()
        try:
            self._factor.factorize(lower)
            if not is_safe:
                self._factor.check_pivots()
        except FactorizationError as error:
            raise self._pivot_error(error.row) from None
        if is_safe or not (found := self._singularity(lower, diagonal, precision)):
            return None
        row = int(self.order[found.row])
        if found.in_double:
            cause = f"it is singular to working precision, as row {row} depends on other rows"
            raise FactorizationError(f"{NOT_DEFINITE}: {cause}", row, may_be_singular=True)
        return row

    def solve(self, b: NDArray[Any], adjoint: bool = False) -> NDArray[Any]:
        return self._reordered(self._factor.solve, b)

    def solve_factor(self, b: NDArray[Any], transpose: bool) -> NDArray[Any]:
        return self._reordered(partial(self._factor.solve_triangle, transpose=transpose), b)

    def logdet(self) -> float:
        return float(np.log(self._factor.pivots()).sum())

    def triangle(self) -> sp.csc_array:
        factor = self._factor.triangle()
        factor.eliminate_zeros()  # Supernodes are padded with them.
        factor.sort_indices()
        return factor

    def as_lu(self) -> Triangles:
        """The factor as L(DLᴴ), with a unit diagonal in L."""
        factor = self.triangle()
        roots = sp.diags_array(factor.diagonal())
        upper = sp.csc_array(roots @ factor.conj().T)
        factor.data /= np.repeat(factor.diagonal(), np.diff(factor.indptr))
        factor.setdiag(1)  # A complex number over itself may be off by a rounding error.
        return Triangles(self.order, self.order, factor, upper)

    def _reordered(self, solve: Callable[[NDArray[Any]], Any], b: NDArray[Any]) -> NDArray[Any]:
        x = np.empty_like(b)
        x[self.order] = solve(b.take(self.order, axis=0))
        return x

    def _check_diagonal(self, diagonal: Floats, row_sums: Floats) -> None:
        if (diagonal > 0).all():
            return
        if len(empty := self.order[(diagonal == 0) & (row_sums == 0)]):
            row = empty.min()
            cause = f"it is singular, as row {row} is all zero"
        elif (diagonal < 0).all():
            row = 0
            cause = (
                "its whole diagonal is negative, from row 0 on. If it is negative definite, "
                "factorise -A and negate the solutions; if not, pass kind='lu'"
            )
        else:
            row = self.order[diagonal <= 0].min()
            cause = f"the diagonal of row {row} is {diagonal[self.order == row][0]}. {USE_LU}"
        raise FactorizationError(f"{NOT_DEFINITE}: {cause}", row, may_be_singular=len(empty) > 0)

    def _pivot_error(self, position: int | None) -> FactorizationError:
        row = None if position is None else self.order[position]
        pivot = "a pivot" if row is None else f"the pivot of row {row}"
        cause = f"{pivot} is not positive, so it is indefinite, or singular to working precision"
        return FactorizationError(f"{NOT_DEFINITE}: {cause}. {USE_LU}", row, may_be_singular=True)

    def _singularity(
        self, lower: sp.csc_array, diagonal: Floats, precision: float
    ) -> Singularity | None:
        if not self._check_singular:  # An overflow still leaves no factor.
            if not (is_finite := np.isfinite(self._factor.pivots())).all():
                raise self._pivot_error(int(is_finite.argmin()))
            return None
        scale = np.sqrt(diagonal)[:, None].astype(lower.dtype)

        def scaled() -> sp.csc_array:
            units = sp.diags_array(1 / scale.ravel())
            return mirrored(units @ lower @ units)

        def solve(b: NDArray[Any], adjoint: bool = False) -> NDArray[Any]:
            return scale * self._factor.solve(scale * b)

        return find_singularity(scaled, solve, solve(probe(len(scale))), precision)
