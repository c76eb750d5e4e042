"""`factorize`, and the factor that it returns, which solves in the caller's own numbering."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, Self

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike, NDArray
from scipy.linalg import LinAlgWarning
from scipy.sparse.linalg import LinearOperator

from blporder._forks import ProcessLock
from blporder._memory import SMALLEST_TRIMMED_FOR_A_FACTOR, release_freed
from blporder._options import check_switch
from blporder.graph.checks import check_integer, check_permutation
from blporder.graph.convert import graph_of
from blporder.graph.pattern import compressed_lists
from blporder.ordering.api import order_matrix
from blporder.solve.cholesky import Cholesky
from blporder.solve.errors import FactorizationError
from blporder.solve.lu.pivoting import Planner
from blporder.solve.lu.solver import LU, general_reader
from blporder.solve.singular import components_hint
from blporder.solve.values import Values, read_right_hand_side, read_values

OPTIONS_BY_INDEX = ("last", "weights", "mode", "stages", "previous", "origin")
UNCHECKED = "check_singular=False accepts a singular matrix, unless it has no factor at all"


def factorize(
    A: Any,
    perm: ArrayLike | None = None,
    *,
    kind: str = "cholesky",
    triangle: str | None = None,
    check_singular: bool = True,
    **options: Any,
) -> Factorization:
    """Order a matrix and factorise it, ready to solve Ax = b.

    Cholesky uses CHOLMOD where scikit-sparse or CVXOPT is installed, and otherwise SciPy's SuperLU
    under the same ordering. Both work in double precision.

    Parameters
    ----------
    A : sparse matrix or array_like
        Square, and real or complex.
    perm : array_like of int, optional
        The ordering to use. By default `nested_dissection` makes one. For "lu" the pivots are
        chosen first, and the ordering respects them.
    kind : {"cholesky", "lu"}
        "cholesky" is for a symmetric or Hermitian positive definite matrix. "lu" is SuperLU,
        for KKT and other indefinite or unsymmetric systems. Each of its solutions has a backward
        error near rounding, for which it factorises again with safer pivots where it must.
    triangle : {None, "lower", "upper"}
        A stores only this half of a symmetric or Hermitian matrix.
    check_singular : bool
        False accepts a matrix that is singular to working precision, if it can be factorised.
    **options
        Passed to `nested_dissection`. With no ``preset``, ``factorizations`` is 1: for a loop
        over ``refactorize``, say how many will follow.

    Returns
    -------
    Factorization
        With ``solve(b)``, ``logdet()``, ``refactorize(A2)``, and the factor itself.

    Raises
    ------
    numpy.linalg.LinAlgError
        If A is singular or not finite, or for "cholesky" not symmetric or not positive definite.
        Its attribute ``row`` is a row at fault, or None.

    Warns
    -----
    scipy.linalg.LinAlgWarning
        If A has values of less than double precision, and is singular to theirs.

    Notes
    -----
    The pattern is ordered and analysed once. ``refactorize`` repeats only the numerical part.

    "lu" scales the matrix, and plans its pivots on the diagonal, in pairs [1]_, or by a matching.
    It falls back to partial pivoting where the backward error shows that it must.

    References
    ----------
    .. [1] I. S. Duff and S. Pralet, "Strategies for scaling and pivoting for sparse symmetric
       indefinite problems", SIAM J. Matrix Anal. Appl. 27(2), 2005.

    Examples
    --------
    >>> import numpy as np
    >>> from blporder import factorize, gallery
    >>> A = gallery.laplacian(20, 20)
    >>> b = np.ones(400)
    >>> F = factorize(A, factorizations=2)
    >>> np.allclose(A @ F.solve(b), b)
    True
    >>> np.allclose(2 * A @ F.refactorize(2 * A).solve(b), b)
    True
    """
    if not isinstance(kind, str) or kind not in ("cholesky", "lu"):
        raise ValueError(f"kind must be 'cholesky' or 'lu', not {kind!r}")
    if not isinstance(triangle, str | None) or triangle not in (None, "lower", "upper"):
        raise ValueError(f"triangle must be None, 'lower' or 'upper', not {triangle!r}")
    if check_switch(check_singular, "check_singular") is None:
        raise TypeError("check_singular must be True or False, not None")
    if perm is not None and options:
        raise TypeError(f"perm is given, so nothing is ordered and {min(options)}= has no use")
    return Factorization(A, perm, kind, triangle, options, bool(check_singular))


class Factorization:
    """A factorised matrix, as `factorize` returns it.

    Any method may be called from several threads. Calls on one factor take turns.

    Attributes
    ----------
    perm : numpy.ndarray
        The ordering that was given, or else the one in use. With ``kind="lu"`` it is that of the
        columns, and may change when new values need other pivots.
    shape : tuple of int
        The shape of the matrix.
    backend : {"cholmod", "superlu"}
        The library that holds the factor.
    nnz : int
        The entries of L, or with ``kind="lu"`` those that SuperLU stores for L and U.
    """

    def __init__(
        self,
        A: Any,
        perm: ArrayLike | None,
        kind: str,
        triangle: str | None,
        options: Any,
        check_singular: bool = True,
    ) -> None:
        values = read_values(A)
        self._lock = ProcessLock()
        self.shape: tuple[int, int] = values.matrix.shape
        self._check_singular = check_singular
        self._solver, self._read = _new_solver(
            values.matrix, perm, kind, triangle, options, check_singular
        )
        self.backend: str = self._solver.backend
        self._factorize(values, stacklevel=4)

    @property
    def perm(self) -> NDArray[np.intp]:
        return self._solver.perm

    @property
    def nnz(self) -> int:
        with self._using_factor():
            return self._solver.nnz if self.shape[0] else 0

    def __repr__(self) -> str:
        kind = type(self._solver).__name__
        return f"<{kind} factorization of {self.shape[0]:,} rows, by {self.backend}>"

    def solve(self, b: ArrayLike, trans: str = "N") -> NDArray[Any]:
        """Solve Ax = b, with both b and x in the original numbering. ``F(b)`` does the same.

        Parameters
        ----------
        b : array_like or sparse matrix
            Real or complex, of shape (n,) or (n, k).
        trans : {"N", "T", "H"}
            Solve with A, with its transpose, or with its conjugate transpose.

        Returns
        -------
        numpy.ndarray
            Of the shape of `b`, in double precision.
        """
        if not isinstance(trans, str) or trans.upper() not in ("N", "T", "H"):
            raise ValueError(f"trans must be 'N', 'T' or 'H', not {trans!r}")
        return self._apply(partial(solve_as, self._solver, trans.upper()), b)

    __call__ = solve

    def logdet(self) -> float:
        """The natural logarithm of the determinant, or with ``kind="lu"`` of its absolute value."""
        with self._using_factor():
            return self._solver.logdet() if self.shape[0] else 0.0

    def refactorize(self, A: Any) -> Self:
        """Factorise new values in place, under the same ordering.

        With ``kind="lu"``, it orders again if the old pivots no longer serve.

        If they are singular or not positive definite, the old factor is gone too, and `solve`
        raises until a later call succeeds. Any other error leaves the old factor as it was.

        Parameters
        ----------
        A : sparse matrix or array_like
            Read with the same ``triangle`` as the first matrix. It may be nonzero on the
            diagonal, and wherever the first or its transpose stored an entry, even a zero.

        Returns
        -------
        Factorization
            This same object.
        """
        values = read_values(A)
        if (shape := values.matrix.shape) != self.shape:
            raise ValueError(f"the matrix has shape {shape}, but the first had {self.shape}")
        self._factorize(values, stacklevel=3)
        return self

    def triangular_factor(self) -> tuple[sp.csc_array, NDArray[np.intp]]:
        """A copy of the Cholesky factor, with its numbering.

        Returns
        -------
        L : scipy.sparse.csc_array
            Lower triangular, with a positive diagonal: ``L @ L.conj().T`` is ``A[q][:, q]``.
        q : numpy.ndarray
            It has the same fill as ``perm``, but need not equal it.
        """
        solver = self._cholesky("triangular_factor")
        with self._using_factor():
            factor = solver.triangle() if self.shape[0] else sp.csc_array((0, 0), dtype=self._dtype)
        return factor, solver.order.copy()

    def solve_factor(self, b: ArrayLike, transpose: bool = False) -> NDArray[Any]:
        """Solve with one half of A = R Rᴴ, where ``R[q][:, q]`` is `triangular_factor`'s L.

        Parameters
        ----------
        b : array_like or sparse matrix
            As for `solve`, and in the original numbering too.
        transpose : bool
            False gives R⁻¹b, which whitens data of covariance A. True gives R⁻ᴴb, which turns
            white noise into a sample of precision A.
        """
        transpose = bool(check_switch(transpose, "transpose"))
        solver = self._cholesky("solve_factor")
        return self._apply(partial(solver.solve_factor, transpose=transpose), b)

    def as_operator(self) -> LinearOperator:
        """A⁻¹, for ``eigsh``'s ``OPinv`` or ``cg``'s ``M``. It follows `refactorize`."""
        adjoint = partial(self.solve, trans="H")
        products = {"matmat": self.solve, "rmatvec": adjoint, "rmatmat": adjoint}
        return LinearOperator(self.shape, self.solve, dtype=self._dtype, **products)

    def _factorize(self, values: Values, stacklevel: int) -> None:
        with self._lock():
            checked = self._read(values)
            self._has_factor, self._dtype = False, values.matrix.dtype
            # No library takes an empty matrix.
            try:
                row = self._solver.factorize(checked, values.precision) if self.shape[0] else None
            except FactorizationError as error:
                if not error.may_be_singular:
                    raise
                hint = components_hint(values.matrix, error.row)
                hints = [hint, UNCHECKED if self._check_singular else None]
                message = ". ".join([str(error), *filter(None, hints)])
                raise FactorizationError(message, error.row, may_be_singular=True) from None
            self._has_factor = True
        if row is not None:
            warnings.warn(
                f"the matrix is singular to the precision of its values ({values.precision:.0e}): "
                f"row {row} nearly depends on other rows, so solutions may be noise",
                LinAlgWarning,
                stacklevel=stacklevel,
            )

    def _apply(self, solve: Callable[[NDArray[Any]], NDArray[Any]], b: ArrayLike) -> NDArray[Any]:
        """A solver takes columns of the matrix's own type."""
        with self._using_factor():
            b = read_right_hand_side(b, self.shape[0])
            dtype = np.result_type(b, self._dtype)
            if not b.size:
                return np.empty(b.shape, dtype)
            columns = b.reshape(len(b), -1).astype(dtype, copy=False)
            if dtype == self._dtype:
                return solve(columns).reshape(b.shape)
            return (solve(columns.real) + 1j * solve(columns.imag)).reshape(b.shape)

    def _cholesky(self, method: str) -> Cholesky:
        if not isinstance(self._solver, Cholesky):
            raise ValueError(f"{method} is for a Cholesky factor, and this one has kind='lu'")
        return self._solver

    @contextmanager
    def _using_factor(self) -> Iterator[None]:
        """Even a solve can change the factor: its form in CHOLMOD, or its pivots in LU."""
        with self._lock():
            if not self._has_factor:
                raise FactorizationError(
                    "the last refactorize failed or did not finish, so there is no factor to use; "
                    "call refactorize again"
                )
            yield


def solve_as(solver: Cholesky | LU, trans: str, columns: NDArray[Any]) -> NDArray[Any]:
    """Solve with the matrix ("N"), its transpose ("T") or its conjugate transpose ("H")."""
    if trans == "T":
        return solver.solve(columns.conj(), adjoint=True).conj()
    return solver.solve(columns, adjoint=trans == "H")


def _new_solver(
    A: Any, perm: Any, kind: str, half: str | None, options: Any, check_singular: bool
) -> tuple[Any, Callable[[Values], Any]]:
    """The solver, and what brings each matrix of this pattern into the form that it takes."""
    n, graph = A.shape[0], graph_of(compressed_lists(A))
    if (count := options.get("factorizations")) is not None:
        options = options | {"factorizations": check_integer(count, "factorizations", 1)}
    elif options.get("preset") is None and options.get("separator") is None:
        options = options | {"factorizations": 1}
    is_postorder = False
    # LU orders for its pivots, unless an option speaks of the caller's own indices.
    by_index = {name: options.get(name) for name in OPTIONS_BY_INDEX}
    if perm is None and (kind == "cholesky" or any(v is not None for v in by_index.values())):
        pattern = graph if by_index["mode"] is None else A
        dissection = order_matrix(pattern, keeps_pattern=False, **options)
        # Blocks keep a multisection's columns together, which would split its supernodes.
        perm, is_postorder = dissection.perm, len(dissection.tree.parent) == 1
        del dissection  # With previous=, it holds a copy of the pattern.
        release_freed(n, SMALLEST_TRIMMED_FOR_A_FACTOR)
    if kind == "cholesky":
        cholesky = Cholesky(graph, check_permutation(perm, n), is_postorder, half, check_singular)
        return cholesky, cholesky.read
    given = None if perm is None else check_permutation(perm, n)
    rest = {name: value for name, value in options.items() if name not in by_index}
    return LU(n, Planner(given, rest), check_singular), general_reader(graph, half)
