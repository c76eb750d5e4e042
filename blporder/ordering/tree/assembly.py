"""Put the core's ordering and the vertices set aside together, as a permutation and its tree."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from blporder._kernel import Flags, Ints, Longs, fill, kernel, step
from blporder._scheduler import Task
from blporder.graph.graph import Graph
from blporder.ordering.dissection.blocks import Ordering
from blporder.ordering.reductions.core import Core, Merged
from blporder.symbolic.counts import column_counts
from blporder.symbolic.etree import add_columns, elimination_tree, new_forest
from blporder.symbolic.paths import costliest_path, flops_by_block
from blporder.symbolic.postorder import postorder

NO_PARENT = -1
# The elimination tree grows in subtrees of at most this share of the columns, or of this many.
ETREE_SHARE, ETREE_COLUMNS = 1 / 32, 5000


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


def costs(merged: Merged, core: Core, ordering: Ordering) -> tuple[float, float]:
    """The flops of the whole ordering, the vertices set aside included, and its critical flops."""
    order = full_order(merged, core, ordering)
    etree = elimination_tree(merged.graph, order)
    counts = column_counts(merged.graph, order, etree, merged.sizes.astype(np.int64))
    flops = flops_by_block(counts, merged.sizes[order].astype(np.int64))
    return math.fsum(flops.tolist()), math.fsum(flops[costliest_path(etree, flops)].tolist())


def full_order(merged: Merged, core: Core, ordering: Ordering) -> Ints:
    return np.concatenate([core.early, core.vertices.take(ordering.order), core.dense, merged.late])


def assemble(merged: Merged, core: Core, ordering: Ordering) -> Task[tuple[NDArray[np.intp], Tree]]:
    """The matrix's rows in their order, and the tree of blocks."""
    order, early = full_order(merged, core, ordering), len(core.early)
    # The first block starts empty. It takes the peeled vertices that have no ancestor in the core.
    widths = np.concatenate([[0], ordering.widths, [len(core.dense) + len(merged.late)]])
    depths = np.concatenate([[1], ordering.depths + 1, [0]], dtype=np.int32)
    etree = yield from _elimination_tree(merged.graph, order, early + np.cumsum(widths), depths)
    blocks = np.concatenate([core.early, np.repeat(np.arange(len(widths), dtype=np.int32), widths)])
    free = early + len(ordering.order)  # The columns from here on keep their order.
    _join_parents(blocks, etree, early, free)

    # CHOLMOD's supernodes are runs of columns, so each block is put in the postorder of its rows.
    columns = postorder(etree)
    if free < len(order):
        columns = np.append(columns[columns < free], np.arange(free, len(order), dtype=np.int32))
    perm, rows = np.empty(len(merged.vertex_of), np.int64), np.zeros(len(widths), np.int64)
    _place_rows(merged.vertex_of, order, blocks, columns, perm, rows)
    stop = np.cumsum(rows[rows > 0], dtype=np.intp)
    start, parent = stop - rows[rows > 0].astype(np.intp), _parents(depths, rows > 0)
    return perm.astype(np.intp, copy=False), Tree(start, stop, parent.astype(np.intp))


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


def _elimination_tree(graph: Graph, order: Ints, stops: Longs, depths: Ints) -> Task[Ints]:
    """Subtrees of blocks share no descendants, so the small ones grow side by side."""
    forest = new_forest(order)
    grow = partial(add_columns, graph, forest)
    is_top = _subtree_widths(stops, depths) > max(ETREE_SHARE * len(order), ETREE_COLUMNS)
    is_top[-1] = True
    tops = [(int(stops[k - 1]), int(stops[k])) for k in np.flatnonzero(is_top)]
    early = int(stops[0])
    grow(0, early)
    between = pairwise([(0, early), *tops])
    yield [partial(grow, start, stop) for (_, start), (stop, _) in between if start < stop]
    for start, stop in tops:
        grow(start, stop)
    return forest.parent


@kernel
def _subtree_widths(stops: Longs, depths: Ints) -> Longs:
    """The columns of each block and all below it. The first block is empty."""
    widths, below = np.empty(len(stops), np.int64), np.empty(len(stops) + 1, np.int64)
    fill(below, 0)  # By depth, in the subtrees that wait for their parent.
    for block, depth in enumerate(depths):
        widths[block] = stops[block] - stops[max(block - 1, 0)] + below[depth + 1]
        below[depth] += widths[block]
        below[depth + 1] = 0
    return widths


@kernel
def _place_rows(
    vertex_of: Ints, order: Ints, blocks: Ints, columns: Ints, perm: Longs, rows: Longs
) -> None:
    """Sort the rows by block and then as their columns are listed, and count each block's."""
    cursors, ends = np.empty(len(order), np.int32), np.empty(len(rows), np.int32)
    fill(cursors, 0)  # First the number of each vertex's rows, then the place of its next one.
    for v in vertex_of:
        cursors[v] += 1
    for j in range(len(order)):
        rows[blocks[j]] += cursors[order[j]]
    end = 0
    for block in range(len(rows)):
        ends[block], end = end, end + rows[block]
    for j in columns:
        v, block = order[j], blocks[j]
        cursors[v], ends[block] = ends[block], ends[block] + cursors[v]
    for row, v in enumerate(vertex_of):
        perm[cursors[v]] = row
        cursors[v] += 1


@kernel
def _parents(depths: Ints, is_kept: Flags) -> Ints:
    """For each kept block, the nearest kept one above it, in the numbering of the kept."""
    count = 0
    for kept in is_kept:
        count += kept
    parents, above = np.empty(count, np.int32), np.empty(len(depths) + 1, np.int32)
    above[0] = NO_PARENT  # By depth, on the path from the root to the block at hand.
    for block in range(len(depths) - 1, -1, -1):
        nearest = above[depths[block]]
        if is_kept[block]:
            count -= 1
            parents[count], nearest = nearest, count
        above[depths[block] + 1] = nearest
    return parents


@step
def _join_parents(blocks: Ints, etree: Ints, early: int, free: int) -> None:
    """Put each peeled column in the block of its parent in the elimination tree, or the first."""
    for j in range(early - 1, -1, -1):
        blocks[j] = blocks[etree[j]] if 0 <= etree[j] < free else 0
