"""SciPy's ``spsolve``, ``splu`` and ``factorized``, under an ordering that leaves less fill.

>>> import numpy as np
>>> from blporder import gallery
>>> from blporder.linalg import spsolve
>>> A, b = gallery.laplacian(20, 20, 20), np.ones(8000)
>>> np.allclose(A @ spsolve(A, b), b)
True

They have SciPy's signatures, results, warnings and errors. A call goes to SciPy's own solver
wherever ours would not gain, or cannot be sure of its answer. The logger ``blporder`` says who
solved each, at the level ``INFO``. Importing this module changes nothing in SciPy.
"""

from contextlib import ExitStack

from blporder.linalg import hook

__all__ = ["factorized", "patch_scipy", "splu", "spsolve"]

spsolve, splu, factorized = hook.hooked_functions()


def patch_scipy(min_rows: int | None = None) -> ExitStack:
    """Make SciPy's own ``spsolve``, ``splu`` and ``factorized`` use our ordering, from now on.

    It reaches all callers in all threads, even those that have imported the names already. It may
    be called again, and the latest call that has not been undone decides.

    Parameters
    ----------
    min_rows : int, optional
        Take every matrix of at least this many rows that can be served, whether or not it gains,
        and no other. By default a matrix is taken if its pattern promises a gain.

    Returns
    -------
    contextlib.ExitStack
        It undoes the patch at the end of a ``with`` block, or when its ``close`` is called.

    Warns
    -----
    RuntimeWarning
        If this version of SciPy calls SuperLU in a way that we do not know. Nothing is changed.

    Examples
    --------
    >>> from scipy.sparse.linalg import eigsh
    >>> from blporder import gallery, linalg
    >>> with linalg.patch_scipy():
    ...     values, _ = eigsh(gallery.laplacian(20, 20, 20), 1, sigma=0)
    >>> round(float(values[0]), 4)
    0.067
    """
    if min_rows is not None:
        from blporder.graph.checks import check_integer

        min_rows = check_integer(min_rows, "min_rows", 0)
    return hook.install(min_rows)
