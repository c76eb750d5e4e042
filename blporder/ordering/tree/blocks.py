"""Cut an elimination tree into blocks: those of the separator tree, or of a binary tree."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from blporder._kernel import Bytes, Ints, fill, inline, kernel, step
from blporder.policy import limits
from blporder.symbolic.trees import first_descendants

NO_PARENT = -1

MOST_LEVELS = 24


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
        parent,
        first_descendants(parent),
        max(limits.MIN_BLOCK_COLUMNS, int(limits.MIN_BLOCK_SHARE * n)),
        is_stop,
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
            if above >= 0 and size >= limits.MIN_BRANCH_SHARE * (above - first[above]):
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


def binary_tree(
    parent: Ints, levels: int, by_level: bool = False
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """An order of the columns with the same fill, and the blocks' sizes. It takes a postorder."""
    n, count = len(parent), 2**levels - 1
    sizes = np.arange(1, n + 1, dtype=np.int32) - first_descendants(parent)
    # Nodes count down from the root, which is 0. Node k has the children 2k + 2 and 2k + 1.
    nodes, is_placed = np.zeros(n, np.int32), np.zeros(n, np.uint8)
    for _ in range(levels - 1):
        rest = np.flatnonzero(is_placed == 0).astype(np.int32)
        # Each forest's columns, with its largest subtrees first.
        rest = rest[np.lexsort((-sizes[rest], nodes[rest]))]
        _bisect_each(parent, sizes, rest, nodes, is_placed)
    blocks = count - 1 - nodes
    places = blocks if by_level else np.argsort(blocks_in_postorder(levels))[blocks]
    return np.argsort(places, kind="stable"), np.bincount(blocks, minlength=count)


def blocks_in_postorder(levels: int) -> NDArray[np.intp]:
    """The blocks, in the order of their columns."""
    heights = np.repeat(np.arange(levels), 2 ** np.arange(levels)[::-1])
    places = np.arange(len(heights)) - (2**levels - 2 ** (levels - heights))
    return np.lexsort((heights, (places + 1) << heights))


@kernel
def _bisect_each(parent: Ints, sizes: Ints, rest: Ints, nodes: Ints, is_placed: Bytes) -> None:
    """Leave each node its separator, and hand its other columns down to its children."""
    sides, start = np.empty(len(parent), np.uint8), 0
    fill(sides, 0)
    while start < len(rest):
        stop = start + 1
        while stop < len(rest) and nodes[rest[stop]] == nodes[rest[start]]:
            stop += 1
        forest, limit, best, fewest = rest[start:stop], float(stop - start), 0, len(parent) + 1
        while limit >= limits.MIN_BINARY_LIMIT_SHARE * len(forest):
            exact = _limit_at_a_fork(parent, sizes, forest, int(limit))
            separator, heavier = _deal(parent, sizes, forest, is_placed, exact, sides)
            if separator + heavier < fewest:
                best, fewest = exact, separator + heavier
            if heavier <= limits.MAX_BINARY_SIDE_SHARE * (len(forest) - separator):
                break
            limit *= limits.BINARY_LIMIT_STEP
        _deal(parent, sizes, forest, is_placed, best, sides)
        for j in forest:
            is_placed[j] = sizes[j] > best
            nodes[j] = nodes[j] if is_placed[j] else 2 * nodes[j] + 2 - sides[j]
        start = stop


@inline
def _limit_at_a_fork(parent: Ints, sizes: Ints, forest: Ints, limit: int) -> int:
    """Raise the limit to the nearest fork, since part of a chain would separate nothing more."""
    exact = len(forest)
    for j in forest:
        is_only_child = parent[j] >= 0 and sizes[parent[j]] == sizes[j] + 1
        if not is_only_child:
            exact = sizes[j]
        if sizes[j] <= limit:
            break
    return exact


@step
def _deal(
    parent: Ints, sizes: Ints, forest: Ints, is_placed: Bytes, limit: int, sides: Bytes
) -> tuple[int, int]:
    """Give each subtree within the limit to the lighter side.

    Returns the columns of the separator, and of the heavier side: what one processor is left with.
    """
    separator, left, right = 0, 0, 0
    for j in forest:
        above = parent[j]
        if sizes[j] > limit:
            separator += 1
        elif above < 0 or is_placed[above] or sizes[above] > limit:
            sides[j] = right < left
            left, right = left + sizes[j] * (right >= left), right + sizes[j] * (right < left)
        else:
            sides[j] = sides[above]
    return separator, max(left, right)
