"""A matrix and its factor under several orderings."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.patches import Patch
from numpy.typing import NDArray

from blporder.comparison.methods import check_methods, check_perms, is_installed, order_by
from blporder.comparison.peers import PeerFailedError, missing_notes
from blporder.comparison.problem import Problem
from blporder.comparison.table import Comparison
from blporder.graph.checks import check_integer, check_permutation
from blporder.plot.style import FILL, INK, MUTED, label, panels
from blporder.symbolic.binning import Binned, bin_factor

DEFAULT_METHODS = ("natural", "amd", "metis", "blporder")
# The strength of a pixel with a single entry, where a full one has 1.
FAINTEST = 0.35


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
        _draw_panel(one, bin_factor(problem.pattern, perm, pixels, bool(problem.mode)), problem.n)
        heading = f"{label(name)}\n" if name else ""
        one.set_title(f"{heading}nnz(L) = {problem.stats(perm).nnz:,}", size="medium", color=INK)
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


def _draw_panel(ax: Axes, binned: Binned, n: int) -> None:
    side = max(n, 1) - 0.5
    ax.imshow(_paint(binned), extent=(-0.5, side, side, -0.5), interpolation="antialiased")
    ax.set(xticks=[], yticks=[])
    ax.spines[:].set(color=MUTED, linewidth=0.6)


def _paint(binned: Binned) -> NDArray[np.float64]:
    """An RGB image: L below the diagonal, mixed from the two colours, and the matrix above it."""
    matrix, factor, room = binned
    if matrix.size == 0:
        return np.ones((1, 1, 3))
    above = np.triu(matrix.T, 1)
    entries, room = factor + above, np.maximum(room, room.T)
    fullness = np.log1p(entries) / np.log1p(room)
    strength = np.where(entries > 0, FAINTEST + (1 - FAINTEST) * fullness, 0)[..., None]
    # The root keeps a few entries of the matrix visible among much fill.
    own_share = np.sqrt((matrix + above) / np.maximum(entries, 1))[..., None]
    color = own_share * to_rgb(INK) + (1 - own_share) * to_rgb(FILL)
    return (1 - strength * (1 - color)).clip(0, 1)
