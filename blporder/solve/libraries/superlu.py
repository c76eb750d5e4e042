"""SciPy's SuperLU, kept to the order in which the matrix comes."""

from functools import partial
from typing import Any, ClassVar

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray
from scipy.sparse.linalg import splu

from blporder._forks import openmp_helper, with_working_openmp
from blporder.graph.convert import narrowed
from blporder.solve import OwnSpec
from blporder.solve.errors import FactorizationError, failed_pivot
from blporder.solve.values import mirrored

# It guesses at the factors' size as 30 times the matrix's, in 32 bits.
MOST_ENTRIES = (2**31 - 1) // 30
# Its defaults pad small supernodes and keep a wider dense panel, for memory and no speed.
LEAN = {"relax": 1, "panel_size": 4}
# Partial pivoting leaves narrow supernodes, which are faster when small subtrees are merged.
RELAXED = {"relax": 4, "panel_size": 4}
# A shift of the diagonal that gives an exactly singular matrix a factor, to find a row at fault.
SHIFT = 2.0**-40


class Decomposition:
    """A pivot leaves the diagonal only if it is under the threshold, as a share of its column.

    With no threshold it is always the column's largest entry.
    """

    def __init__(self, A: sp.csc_array, threshold: float | None) -> None:
        self._helper, self._held = openmp_helper(), list[Any]()
        check_size(A.nnz)
        A, mode = narrowed(sp.csc_array(A)), {"SymmetricMode": threshold is not None}
        try:
            share, sizes = (1.0, RELAXED) if threshold is None else (threshold, LEAN)
            factor = partial(splu, A, OwnSpec("NATURAL"), share, options=mode, **sizes)
            self._held.append(with_working_openmp(factor))  # Its BLAS may use OpenMP.
        except RuntimeError as error:
            if "malloc" in str(error).lower():
                raise MemoryError("the LU factors do not fit in memory") from None
            raise FactorizationError("the matrix is singular") from None
        self._pivots: NDArray[Any] | None = None

    def __del__(self) -> None:
        # SciPy frees a factor's memory only in the thread that made it.
        if self._helper:
            self._helper.put(self._held.clear)

    @property
    def superlu(self) -> Any:
        return self._held[0]

    def solve(self, b: NDArray[Any], adjoint: bool = False) -> NDArray[Any]:
        return with_working_openmp(partial(self.superlu.solve, b, "H" if adjoint else "N"))

    def swapped(self) -> NDArray[np.intp]:
        """The indices whose pivots left the diagonal."""
        return np.flatnonzero(self.superlu.perm_r != self.superlu.perm_c)

    def pivots(self) -> NDArray[Any]:
        """U's diagonal. To show it, SciPy keeps copies of both factors, which are emptied here."""
        if self._pivots is None:
            self._pivots = self.superlu.U.diagonal()
            for copy in self.superlu.L, self.superlu.U:
                copy.data, copy.indices = copy.data[:0].copy(), copy.indices[:0].copy()
                copy.indptr = np.zeros_like(copy.indptr)
        return self._pivots


class Factor:
    """LU with every pivot on the diagonal, which for a positive definite matrix is L(DLᴴ)."""

    backend: ClassVar[str] = "superlu"

    def __init__(self, lower: sp.csc_array) -> None:
        check_size(2 * lower.nnz - lower.shape[0])

    def factorize(self, lower: sp.csc_array) -> None:
        self._lower, self._lu = lower, None
        self._triangle_lu: Decomposition | None = None
        try:
            self._lu = Decomposition(mirrored(lower), threshold=0.0)
        except FactorizationError:
            raise failed_pivot(_zero_pivot(lower)) from None
        # SuperLU swaps rows at a pivot of exactly zero, whatever the threshold.
        if len(swapped := self._lu.swapped()):
            raise failed_pivot(swapped[0])

    def check_pivots(self) -> None:
        if not (is_positive := self.pivots() > 0).all():
            raise failed_pivot(is_positive.argmin())

    def pivots(self) -> NDArray[Any]:
        assert self._lu
        return self._lu.pivots().real

    def solve(self, b: NDArray[Any]) -> NDArray[Any]:
        assert self._lu
        return self._lu.solve(b)

    def solve_triangle(self, b: NDArray[Any], transpose: bool) -> NDArray[Any]:
        if self._triangle_lu is None:  # A triangle is its own factor.
            self._triangle_lu = Decomposition(self.triangle(), threshold=0.0)
        return self._triangle_lu.solve(b, adjoint=transpose)

    def triangle(self) -> sp.csc_array:
        spare = Decomposition(mirrored(self._lower), 0.0)  # Its copies go when it does.
        return sp.csc_array(
            spare.superlu.L @ sp.diags_array(np.sqrt(spare.superlu.U.diagonal().real))
        )


def _zero_pivot(lower: sp.csc_array) -> int | None:
    """SuperLU does not name it, but a slightly smaller diagonal makes it negative."""
    shift = sp.diags_array(SHIFT * lower.diagonal())
    try:
        is_negative = Decomposition(mirrored(lower) - shift, 0.0).pivots().real < 0
    except FactorizationError:
        return None
    return int(is_negative.argmax()) if is_negative.any() else None


def check_size(entries: int) -> None:
    if entries > MOST_ENTRIES:
        raise ValueError(
            f"SuperLU takes at most {MOST_ENTRIES:,} entries, but the matrix has {entries:,}. "
            "For a positive definite one, CHOLMOD has no such limit: pip install cvxopt"
        )
