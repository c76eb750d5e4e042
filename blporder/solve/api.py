"""The public function that factorises a matrix."""

from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike

from blporder._options import check_switch
from blporder.solve.factorization import Factorization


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
