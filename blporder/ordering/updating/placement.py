"""Find places in the old elimination tree for *loose* rows, around which all others stay fixed.

The fixed neighbours of a connected set of loose rows may lie in different subtrees. Then a minimum
vertex cut through the set joins the separator between those subtrees, and each side is placed in
its turn. So an old separator is continued through a changed region, grows where new edges bypass
it, and shrinks where edges have gone. Where the loose rows are a large part of a subtree, or touch
only one path of the tree, they are left to be dissected afresh.
"""

from typing import NamedTuple

import numpy as np

from blporder._kernel import Bytes, Ints, fill, inline, kernel, step
from blporder.graph.graph import Graph, adjacent, degree, vertex_count
from blporder.policy import limits
from blporder.separator.refiners.band import ENTRY_DRAINS, EXIT_DRAINS, ON_SINK, ON_SOURCE, Band
from blporder.separator.refiners.minimum_cut import find_flow

NO_COLUMN, AFRESH = -1, -2
SETTLED, WAITING = -2, -1  # Any other state of a row is its place in the set at hand.


class OldTree(NamedTuple):
    """By column, in postorder. The subtree of column j is the columns from ``first[j]`` to j."""

    parent: Ints
    first: Ints


class Places(NamedTuple):
    # By row: its old column. A loose row gets the column that it is to precede, or AFRESH.
    columns: Ints
    turns: Ints  # By row: 0 if it is fixed, or else the number of its cut. Later cuts lie lower.
    is_renewed: Bytes  # By column: whether its subtree is to be dissected afresh.


@kernel
def place(graph: Graph, sizes: Ints, tree: OldTree, loose: Ints, places: Places) -> None:
    """At the start, a row that is neither fixed nor loose has NO_COLUMN, and counts for nothing."""
    states, entries = np.empty(vertex_count(graph), np.int32), 0
    fill(states, SETTLED)
    for v in loose:
        states[v], entries = WAITING, entries + degree(graph, v)
    k = len(loose)
    offsets, neighbors = np.empty(k + 1, np.int64), np.empty(entries + 1, np.int32)
    costs, marks, rows = np.empty(k, np.float64), np.empty(k, np.uint8), np.empty(k, np.int32)
    roomy = Band(offsets, neighbors, costs, marks, rows)
    budget, turn = limits.MAX_PLACEMENT_READS * entries, 0
    for root in loose:
        while states[root] == WAITING:
            k, turn = _gather(graph, sizes, root, states, roomy), turn + 1
            band = Band(offsets[: k + 1], neighbors[: offsets[k]], costs[:k], marks[:k], rows[:k])
            child, fork = _highest_fork(graph, tree, band.vertices, places)
            is_cut, budget = False, budget - offsets[k]
            if fork == NO_COLUMN or _renews(tree, fork, k, places.is_renewed):
                fork = AFRESH
            elif budget > 0:
                _mark_shores(graph, tree, band, places, child, fork)
                is_cut = find_flow(band)
            for i, v in enumerate(band.vertices):
                if is_cut and marks[i] & (ENTRY_DRAINS | EXIT_DRAINS) != EXIT_DRAINS:
                    states[v] = WAITING
                else:
                    states[v], places.columns[v], places.turns[v] = SETTLED, fork, turn


@step
def _gather(graph: Graph, sizes: Ints, root: int, states: Ints, band: Band) -> int:
    """Fill in the graph of the root's component among the waiting rows, and return its size."""
    band.vertices[0], states[root], band.offsets[0] = root, 0, 0
    head, size, end = 0, 1, 0
    while head < size:
        v = band.vertices[head]
        for u in adjacent(graph, v):
            if states[u] == WAITING:
                band.vertices[size], states[u] = u, size
                size += 1
            band.neighbors[end] = states[u]
            end += states[u] >= 0
        band.costs[head], band.offsets[head + 1] = sizes[v], end
        head += 1
    return size


@inline
def _fixed_column(places: Places, v: int) -> int:
    return NO_COLUMN if places.turns[v] else places.columns[v]


@step
def _highest_fork(graph: Graph, tree: OldTree, rows: Ints, places: Places) -> tuple[int, int]:
    """The column where the paths up from the rows' fixed neighbours last join, or NO_COLUMN.

    With it comes its child on the path from the earliest of them. Column n stands above all roots.
    """
    n = len(tree.parent)
    earliest = n
    for v in rows:
        for u in adjacent(graph, v):
            column = _fixed_column(places, u)
            if column >= 0:
                earliest = min(earliest, column)
    latest = NO_COLUMN  # Of those that are no ancestor of the earliest.
    for v in rows:
        for u in adjacent(graph, v):
            column = _fixed_column(places, u)
            if column > latest and tree.first[column] > earliest:
                latest = column
    if latest == NO_COLUMN:
        return NO_COLUMN, NO_COLUMN
    child = earliest
    while 0 <= tree.parent[child] < latest:
        child = tree.parent[child]
    return child, tree.parent[child] if tree.parent[child] >= 0 else n


@inline
def _size(tree: OldTree, column: int) -> int:
    return column + 1 - tree.first[column]


@step
def _renews(tree: OldTree, fork: int, loose: int, is_renewed: Bytes) -> bool:
    """Mark the fork's subtree for a fresh dissection, if it is small beside its `loose` rows."""
    if fork == len(tree.parent) or _size(tree, fork) > max(
        limits.UPDATE_LEAF_VERTICES, loose / limits.MAX_PLACED_SHARE
    ):
        return False
    top, most = fork, (1 + limits.MAX_ROOT_SEPARATOR_SHARE) * _size(tree, fork)
    while tree.parent[top] >= 0 and _size(tree, tree.parent[top]) <= most:
        top = tree.parent[top]
    is_renewed[top] = True
    return True


@step
def _mark_shores(
    graph: Graph, tree: OldTree, band: Band, places: Places, child: int, fork: int
) -> None:
    """Separate the child's subtree from its later siblings. The larger side is the sink."""
    is_larger = _size(tree, child) > fork - 1 - child
    first, second = (ON_SINK, ON_SOURCE) if is_larger else (ON_SOURCE, ON_SINK)
    for i in range(len(band.vertices)):
        band.marks[i] = 0
        for u in adjacent(graph, band.vertices[i]):
            column = _fixed_column(places, u)
            if 0 <= column < fork:
                band.marks[i] |= first if column <= child else second
