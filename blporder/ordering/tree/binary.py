"""Fit an elimination tree into a complete binary tree, as solvers on many processors want it.

The blocks are numbered as METIS_NodeNDP lists their sizes: the leaves from left to right, and then
the separators level by level, with the root last. Their columns are in the tree's postorder.
"""

import numpy as np
from numpy.typing import NDArray

from blporder._kernel import Bytes, Ints, fill, inline, kernel, step
from blporder.symbolic.subtrees import first_descendants

MOST_LEVELS = 24
# A separator takes the columns whose subtrees exceed a limit. The limits tried fall by this factor,
# down to this share of the forest.
STEP, LEAST_SHARE = 0.85, 0.1
# The first limit that leaves neither side more than this share wins, as its separator is smallest.
EVEN_ENOUGH = 0.7


def binary_tree(parent: Ints, levels: int) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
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
    blocks, place = count - 1 - nodes, np.argsort(blocks_in_postorder(levels))
    return np.argsort(place[blocks], kind="stable"), np.bincount(blocks, minlength=count)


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
        while limit >= LEAST_SHARE * len(forest):
            exact = _limit_at_a_fork(parent, sizes, forest, int(limit))
            separator, heavier = _deal(parent, sizes, forest, is_placed, exact, sides)
            if separator + heavier < fewest:
                best, fewest = exact, separator + heavier
            if heavier <= EVEN_ENOUGH * (len(forest) - separator):
                break
            limit *= STEP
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
