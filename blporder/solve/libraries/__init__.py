"""The libraries that hold a Cholesky factor, one a file, behind one interface."""

from importlib import import_module
from typing import Any, ClassVar, Protocol

import scipy.sparse as sp
from numpy.typing import NDArray

from blporder._forks import delaying_forks

HOW_TO_INSTALL = "For CHOLMOD and AMD, with no compiler: pip install cvxopt"


class Factor(Protocol):
    """The factor L of A = LLᴴ, for one pattern and one type of value, in the order given.

    It takes lower triangles with sorted columns that begin at a positive diagonal, and dense
    right-hand sides of the same type with at least one column.
    """

    backend: ClassVar[str]

    def __init__(self, lower: sp.csc_array) -> None:
        """Analyse the pattern."""

    def factorize(self, lower: sp.csc_array) -> None:
        """A pivot that is not positive raises `failed_pivot`, here or in `check_pivots`."""

    def check_pivots(self) -> None:
        """What a matrix that is known to be definite can do without. It may pass a NaN."""

    def pivots(self) -> NDArray[Any]:
        """The squares of L's diagonal."""

    def solve(self, b: NDArray[Any]) -> NDArray[Any]:
        """A⁻¹b."""

    def solve_triangle(self, b: NDArray[Any], transpose: bool) -> NDArray[Any]:
        """L⁻¹b, or L⁻ᴴb."""

    def triangle(self) -> sp.csc_array:
        """A copy of L."""


def best_library() -> type[Factor]:
    """CHOLMOD through scikit-sparse or else through CVXOPT, and failing both SuperLU."""
    with delaying_forks():
        from blporder.solve.libraries import cvxopt, sksparse, superlu

    if is_importable("sksparse.cholmod"):
        return sksparse.NewFactor if sksparse.has_new_interface() else sksparse.OldFactor
    return cvxopt.Factor if is_importable("cvxopt.cholmod") else superlu.Factor


def has_cholmod() -> bool:
    return best_library().backend == "cholmod"


def is_importable(module: str) -> bool:
    """A module may be installed, and still miss the libraries that it was built for."""
    try:
        with delaying_forks():
            import_module(module)
    except ImportError:
        return False
    return True
