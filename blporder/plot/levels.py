"""The top levels of a separator tree, as the pictures of the tree and of the mesh need them."""

from __future__ import annotations

from typing import Any, NamedTuple

import matplotlib
import numpy as np
from numpy.typing import NDArray

from blporder.graph.checks import check_integer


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
