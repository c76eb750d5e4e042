"""The quotient graph, which holds a partly eliminated matrix in the space of the original.

A *variable*, or supervariable, is a set of indistinguishable rows that are still to be eliminated.
An *element* is the clique that a pivot left behind. A variable's list holds its elements and then
its adjacent variables. It never moves or grows. An element's list holds its variables. It lies in
the *arena*, which follows the variables' lists in the same array.

Source: Amestoy, Davis and Duff (1996).
"""

from typing import NamedTuple

import numpy as np

from blporder._kernel import Ints, Longs, Records, fill, kernel, record, step
from blporder.graph.graph import adjacent, vertex_count
from blporder.graph.region import Region
from blporder.policy import limits

NONE = -1
STALE = -1  # In place of a variable's count of elements, while its update is postponed.
NODE = record(
    start=np.int64,
    length=np.int32,
    elements=np.int32,  # How much of a variable's list is elements.
    size=np.int32,  # A variable's rows: negated while in the pivot's element, 0 once it is gone.
    degree=np.int32,  # An element's rows; a bound on the rows that a variable touches.
    stage=np.int32,  # NONE in the halo, whose nodes are never pivots.
    absorbed_by=np.int32,  # The element or supervariable that took it in, or else itself.
)
EXTRA = record(
    next_row=np.int32,  # The vertices that one variable stands for form a ring.
    clique=np.int32,  # Its neighbours in its newest element, among which it adds no fill.
    same_hash=np.int32,
    hash=np.int32,
    is_listed=np.bool_,
    is_clique=np.bool_,  # A clique vertex (see Region), which is an element from the start.
)


class Quotient(NamedTuple):
    nodes: Records
    # Of a live element: the round's stamp plus its rows outside the pivot's element. 0 if absorbed.
    marks: Longs
    extras: Records  # What the innermost loops do not need.
    hash_heads: Ints
    lists: Ints
    arena: int  # Where the elements' lists begin.
    spare: int  # How far the arena may grow before it is compacted again.
    long_list: int


@kernel
def new_quotient(region: Region, order: Ints, widths: Ints) -> Quotient:
    total = len(region.sizes)
    arena = len(region.neighbors) + 2 * len(region.halo.neighbors)
    spare = arena // 4 + total
    # Live elements never hold more than the original lists did, and a new one at most all nodes.
    lists = np.empty(2 * arena + spare + total + 1, np.int32)
    nodes, extras = np.empty(total, NODE), np.empty(total, EXTRA)
    long_list = max(limits.LONG_LIST_ENTRIES, limits.LONG_LIST_OVER_MEAN * arena // max(total, 1))
    marks, hash_heads = np.empty(total, np.int64), np.empty(total, np.int32)
    fill(hash_heads, NONE)
    quotient = Quotient(nodes, marks, extras, hash_heads, lists, arena, spare, long_list)
    _copy_region(region, quotient)
    _list_cliques_first(quotient)
    first = 0
    for stage in range(len(widths)):
        for i in range(first, first + widths[stage]):
            nodes[order[i]].stage = stage
        first += widths[stage]
    return quotient


@step
def _copy_region(region: Region, quotient: Quotient) -> None:
    nodes, lists = quotient.nodes, quotient.lists
    for v in range(len(nodes)):
        node, extra = nodes[v], quotient.extras[v]
        node.start, quotient.marks[v], node.length, node.elements = 0, 1, 0, 0
        node.size, node.degree, node.stage, node.absorbed_by = region.sizes[v], 0, NONE, v
        extra.next_row, extra.clique, extra.is_listed, extra.is_clique = v, 0, False, not node.size
    end = len(region.neighbors) + len(region.halo.neighbors)
    for h in region.halo.neighbors:
        nodes[h].start += 1
    for h in range(vertex_count(region), len(nodes)):
        nodes[h].start, end = end, end + nodes[h].start
    end = 0
    for v in range(vertex_count(region)):
        start, rows = end, 0
        for u in adjacent(region, v):
            lists[end] = u
            end += 1
            rows += region.sizes[u]
        for h in adjacent(region.halo, v):
            lists[end], lists[nodes[h].start + nodes[h].length] = h, v
            end += 1
            rows += region.sizes[h]
            nodes[h].length += 1
        nodes[v].start, nodes[v].length, nodes[v].degree = start, end - start, rows


@step
def _list_cliques_first(quotient: Quotient) -> None:
    """Move each clique vertex to the elements of its members' lists, and into their degrees."""
    nodes, lists, total, has_cliques = quotient.nodes, quotient.lists, 0, False
    for v in range(len(nodes)):
        total, has_cliques = total + nodes[v].size, has_cliques or nodes[v].size == 0
    for v in range(len(nodes) if has_cliques else 0):
        node, extra = nodes[v], quotient.extras[v]
        for i in range(node.start, node.start + node.length):
            e, front = lists[i], node.start + node.elements
            if nodes[e].size == 0:
                lists[i], lists[front], node.elements = lists[front], e, node.elements + 1
                node.degree = min(node.degree + nodes[e].degree, total) - node.size
                extra.clique = max(extra.clique, nodes[e].degree - node.size)


@step
def drop_dense_rows(quotient: Quotient, longest_list: float) -> None:
    """Mark them as eliminated. Other lists still name them, until those are pruned."""
    for v in range(len(quotient.nodes) if longest_list < len(quotient.nodes) else 0):
        if quotient.nodes[v].length > longest_list and quotient.nodes[v].size:
            quotient.nodes[v].size = quotient.marks[v] = 0


@step
def compact_arena(quotient: Quotient, eliminated: Ints) -> int:
    """Close the gaps between the live elements, and return the arena's new end."""
    end = quotient.arena
    for e in eliminated:
        element = quotient.nodes[e]
        if element.start >= quotient.arena and quotient.marks[e]:
            for i in range(element.length):
                quotient.lists[end + i] = quotient.lists[element.start + i]
            element.start = end
            end += element.length
    return end
