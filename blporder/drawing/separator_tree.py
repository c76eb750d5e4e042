"""The separator tree, and its top levels, which the picture of a mesh needs too."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from numpy.typing import NDArray

from blporder.drawing.style import FAINT, INK, MUTED, open_frame, panels
from blporder.graph.checks import check_integer
from blporder.ordering.result import Dissection
from blporder.ordering.tree.blocks import tree_of

# As shares of the columns: a subtree too narrow to see, and the room that a digit needs.
NARROWEST_SUBTREE = 1 / 2000
DIGIT_WIDTH = 1 / 90


def tree(dissection: Any, *, levels: int = 4, ax: Axes | None = None) -> Axes:
    """Draw the top of the separator tree.

    Each separator is a dot that grows with its rows, above the columns that its subtree takes
    in the reordered matrix. What is not split further in the picture is a grey bar. The figures
    count rows.

    Parameters
    ----------
    dissection : Dissection
        The result of `blporder.dissect`. A greedy ordering shows where its elimination tree forks.
    levels : int
        How many levels of separators to draw.
    ax : matplotlib.axes.Axes, optional
        Where to draw.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> from blporder import dissect, gallery, plot
    >>> ax = plot.tree(dissect(gallery.laplacian(40, 40), hybrid=False, balanced=True))
    >>> ax.get_xlabel()
    'column of the reordered matrix'
    """
    if isinstance(dissection, Dissection) and dissection.method == "greedy":
        dissection = replace(dissection, tree=tree_of(dissection._elimination_tree()))
    found = top_levels(dissection, levels)
    n = max(len(dissection.perm), 1)
    largest = max(
        (int((one.stop - one.start)[one.is_separator].max(initial=1)) for one in found), default=1
    )
    (ax,) = panels(ax, 1, (8.0, 1.0 + 0.55 * max(len(found), 1)))
    colors = level_colors(min(levels, len(found)))
    above = np.empty(0)
    for depth, level in enumerate(found):
        width, middle = level.stop - level.first, (level.first + level.stop) / 2
        seen = width >= NARROWEST_SUBTREE * n
        split, whole = seen & level.is_separator & (depth < levels), seen.copy()
        whole[split] = False
        if depth > 0:
            _draw_links(ax, above[level.parent[seen]], middle[seen], depth)
        ax.barh(
            depth, width[whole], 0.42, level.first[whole], color=FAINT, edgecolor="white", zorder=2
        )
        for x, rows in _with_room(middle[whole], width[whole], width[whole] / n):
            ax.text(x, depth, rows, ha="center", va="center_baseline", size="x-small", color=INK)
        if split.any():
            sizes = (level.stop - level.start)[split]
            _draw_separators(ax, middle[split], depth, sizes, largest, colors[depth])
            for x, rows in _with_room(middle[split], sizes, width[split] / n / 2):
                ax.annotate(
                    rows, (x, depth), (9, 2), textcoords="offset points", size="small", color=INK
                )
        above = middle

    ax.set(xlim=(0, n), ylim=(max(len(found), 1) - 0.6, -0.5), ylabel="level")
    ax.set_yticks(range(len(found)), [str(depth + 1) for depth in range(len(found))])
    ax.set_xlabel("column of the reordered matrix")
    ax.locator_params("x", integer=True, nbins=6)
    ax.xaxis.set_major_formatter("{x:,.0f}")
    open_frame(ax)
    return ax


def _draw_links(ax: Axes, parents: NDArray[Any], children: NDArray[Any], depth: int) -> None:
    x = np.column_stack([parents, parents, children, children])
    y = np.broadcast_to(depth - np.array([1, 0.55, 0.55, 0]), x.shape)
    ax.add_collection(LineCollection(list(np.dstack([x, y])), color=MUTED, linewidth=0.9, zorder=1))


def _draw_separators(
    ax: Axes, x: NDArray[Any], depth: int, sizes: NDArray[Any], largest: int, color: Any
) -> None:
    area = 12 + 200 * sizes / largest
    ax.scatter(x, np.full(len(x), depth), area, color=color, edgecolors="white", zorder=3)


def _with_room(
    x: NDArray[Any], figures: NDArray[Any], room: NDArray[Any]
) -> list[tuple[float, str]]:
    """The place and text of each figure that fits in its share of the picture's width."""
    texts = (f"{figure:,}" for figure in figures)
    return [
        (place, text)
        for place, text, share in zip(x, texts, room, strict=True)
        if len(text) * DIGIT_WIDTH <= share
    ]


class Level(NamedTuple):
    """The blocks at one depth of the tree, from left to right."""

    first: NDArray[np.intp]  # The first column of each block's subtree.
    start: NDArray[np.intp]  # Its own first column.
    stop: NDArray[np.intp]
    parent: NDArray[np.intp]  # Its parent's place in the level above.

    @property
    def is_separator(self) -> NDArray[np.bool_]:
        return self.first < self.start


def top_levels(dissection: Any, count: int) -> list[Level]:
    """The first `count` levels of the tree and the one below them, as far as it has any."""
    if not hasattr(dissection, "tree"):
        raise TypeError(f"expected the result of dissect, not {type(dissection).__name__}")
    count = check_integer(count, "levels", 1)
    tree = dissection.tree
    levels: list[Level] = []
    above, first_above = np.array([-1]), np.array([0])
    while len(levels) <= count and len(blocks := np.flatnonzero(np.isin(tree.parent, above))):
        parent = np.searchsorted(above, tree.parent[blocks])
        stop = tree.stop[blocks]
        # In postorder a subtree begins where its left sibling ends, or else with its parent's.
        has_sibling = np.diff(parent, prepend=-1) == 0
        first = np.where(has_sibling, np.roll(stop, 1), first_above[parent])
        levels.append(Level(first, tree.start[blocks], stop, parent))
        above, first_above = blocks, first
    return levels


def level_colors(count: int) -> NDArray[np.float64]:
    """From dark at the top of the tree to light further down."""
    return matplotlib.colormaps["inferno"](np.linspace(0.12, 0.84, count))
