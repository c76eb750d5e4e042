"""Cut an elimination tree into the blocks of the separator tree."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from blporder._kernel import Bytes, Ints, fill, kernel, step
from blporder.symbolic.subtrees import first_descendants

NO_PARENT = -1
# A subtree is no block of its own unless it has so many columns, and this share of all.
SMALLEST_BLOCK, BLOCK_SHARE = 30, 1 / 2000
# A chain of columns runs on past a branch of less than this share, which keeps the tree shallow.
SIDE_BRANCH = 1 / 16


@dataclass(frozen=True, eq=False)
class Tree:
    """The separator tree. Its blocks tile the columns in postorder.

    L links a block only to itself and to its ancestors.

    Attributes
    ----------
    start, stop : ndarray of int
        Block k is the columns ``start[k]:stop[k]`` of the reordered matrix.
    parent : ndarray of int
        The parent of each block, or -1 at a root. There may be several roots.
    """

    start: NDArray[np.intp]
    stop: NDArray[np.intp]
    parent: NDArray[np.intp]


def block_stops(parent: Ints) -> NDArray[np.intp]:
    """Where the blocks end, in an elimination tree that is numbered as `postorder` does."""
    n = len(parent)
    is_stop = np.zeros(n + 1, np.uint8)
    _mark_forks(
        parent, first_descendants(parent), max(SMALLEST_BLOCK, int(BLOCK_SHARE * n)), is_stop
    )
    is_stop[n], is_stop[0] = True, False
    return np.flatnonzero(is_stop)


@step
def _mark_forks(parent: Ints, first: Ints, smallest: int, is_stop: Bytes) -> None:
    """Mark both ends of each large side branch, and of the main branch beside it."""
    for j, above in enumerate(parent):
        size = j + 1 - first[j]
        if size >= smallest and above != j + 1:
            is_stop[first[j]] = is_stop[j + 1] = True
            if above >= 0 and size >= SIDE_BRANCH * (above - first[above]):
                is_stop[first[above - 1]] = is_stop[above] = True


def tree_of(etree: Ints) -> Tree:
    return tree_over(block_stops(etree), etree)


def tree_over(stops: NDArray[np.intp], etree: Ints) -> Tree:
    """The tree for blocks that end at these columns, whichever order the columns are in."""
    widths = np.diff(stops, prepend=0)
    blocks = np.repeat(np.arange(len(stops), dtype=np.int32), widths)
    return Tree(stops - widths, stops, _link_blocks(blocks, len(stops), etree).astype(np.intp))


@kernel
def _link_blocks(blocks: Ints, count: int, etree: Ints) -> Ints:
    """Each block's parent. A block becomes the ancestor of all from its earliest descendant on."""
    parents, roots, top = np.empty(count, np.int32), np.empty(count, np.int32), 0
    earliest = np.empty(count, np.int32)
    fill(earliest, count)
    for j in range(len(etree)):
        if etree[j] >= 0:
            earliest[blocks[etree[j]]] = min(earliest[blocks[etree[j]]], blocks[j])
    for block in range(count):
        while top and roots[top - 1] >= earliest[block]:
            top -= 1
            parents[roots[top]] = block
        parents[block], roots[top] = NO_PARENT, block
        top += 1
    return parents
