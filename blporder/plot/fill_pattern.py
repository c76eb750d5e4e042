"""A matrix and its factor under several orderings."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch
from numpy.typing import NDArray

from blporder.comparison.peers import PeerFailedError, missing_notes
from blporder.comparison.problem import Problem, check_methods, check_perms, is_installed, order_by
from blporder.comparison.table import Comparison
from blporder.drawing.factor import draw_factor
from blporder.drawing.style import FILL, INK, panels
from blporder.graph.checks import check_integer, check_permutation
from blporder.symbolic.binning import bin_factor

DEFAULT_METHODS = ("natural", "amd", "metis", "blporder")


def fill(
    A: Any,
    perms: Any = None,
    *,
    mode: str | None = None,
    weights: Any = None,
    pixels: int = 256,
    ax: Any = None,
) -> Any:
    """Draw the reordered matrix and its Cholesky factor L, one panel an ordering.

    The entries of the matrix are dark, and the fill that L adds below the diagonal is orange.
    Where a pixel holds many rows, its strength grows with the logarithm of its exact number of
    entries. L is never formed, so its size does not matter.

    Parameters
    ----------
    A : sparse matrix, array_like, (xadj, adjncy) or NetworkX graph
        The matrix in its own order.
    perms : dict, Comparison, list of str or array_like of int, optional
        Permutations by name (None is the natural order), the result of `blporder.compare`, names
        of its methods, or one permutation. The default is those of "natural", "amd", "metis"
        and "blporder" that are installed.
    mode : {None, "ata", "aat"}
        Draw AᵀA or AAᵀ and its factor.
    weights : array_like of int, optional
        Block sizes. They count in nnz(L), but each block is drawn as one row.
    pixels : int
        The most pixels along a panel's side.
    ax : matplotlib.axes.Axes or a sequence of them, optional
        One for each ordering.

    Returns
    -------
    numpy.ndarray of matplotlib.axes.Axes
        Or the one axes, where `ax` or `perms` is a single one.

    Examples
    --------
    >>> from blporder import gallery, plot
    >>> axes = plot.fill(gallery.laplacian(30, 30), ["natural", "blporder"])
    >>> print(axes[0].get_title())
    natural
    nnz(L) = 27,029
    """
    pixels = check_integer(pixels, "pixels", 1)
    problem = Problem(A, mode, weights)
    named = _named_permutations(perms, problem)
    if not named:
        raise ValueError("there is no ordering to draw")
    axes = panels(ax, len(named), (3.1, 3.9))
    for one, (name, perm) in zip(axes, named.items(), strict=True):
        binned = bin_factor(problem.pattern, perm, pixels, bool(problem.mode))
        draw_factor(one, binned, problem.n, name, problem.stats(perm).nnz)
    if ax is None:
        matrix = {None: "A", "ata": "$A^TA$", "aat": "$AA^T$"}[mode]
        keys = [
            Patch(color=INK, label=f"entries of {matrix}"),
            Patch(color=FILL, label="fill in L"),
        ]
        axes[0].figure.legend(
            handles=keys, loc="outside lower center", ncols=2, frameon=False, handlelength=0.8
        )
    return axes[0] if isinstance(ax, Axes) or [*named] == [""] else np.array(axes, object)


def _named_permutations(perms: Any, problem: Problem) -> dict[str, NDArray[np.intp]]:
    if perms is None:
        perms = dict(_default_permutations(problem))
    if isinstance(perms, Comparison):
        perms = {method: row.perm for method, row in perms.items()}
    if isinstance(perms, Mapping):
        return check_perms(perms, problem.n)
    if isinstance(perms, Iterator):
        perms = list(perms)
    if not isinstance(perms, Iterable) or not isinstance(next(iter(perms), None), str):
        return {"": check_permutation(perms, problem.n).astype(np.intp)}
    methods = check_methods(perms)
    if notes := missing_notes(methods):
        raise ImportError(" ".join(notes))
    return {method: order_by(method, problem)[0] for method in methods}


def _default_permutations(problem: Problem) -> Iterator[tuple[str, NDArray[np.intp]]]:
    for method in filter(is_installed, DEFAULT_METHODS):
        try:
            yield method, order_by(method, problem)[0]
        except PeerFailedError as error:
            warnings.warn(f"Left out: {method}. {error}.", RuntimeWarning, stacklevel=4)
