"""Find vertices that can be eliminated at once, before any dissection.

*Peeling* takes simplicial vertices, and some of low degree. A chordal graph can be taken whole and
without any fill, in the order of a maximum cardinality search.

Source: Ost, Schulz and Strash (2020), for reducing a graph before it is dissected.
Source: Tarjan and Yannakakis (1984).
"""

import numpy as np

from blporder._kernel import Bytes, Ints, fill, inline, kernel, step
from blporder._kernel.buckets import MOST_KEYS, NOTHING, Buckets, new_buckets, pop, push, remove
from blporder._scheduler import Task
from blporder.graph.graph import Graph, adjacent, degree, vertex_count
from blporder.graph.pieces import in_pieces
from blporder.policy import limits

# The fate of a vertex. A bridged one leaves the graph too, but its neighbours become a clique.
KEPT, DROPPED, BRIDGED = 0, 1, 2

UNVISITED = -1


def peel(graph: Graph, sizes: Ints, pinned: Bytes) -> Task[tuple[Ints, Bytes]]:
    """Vertices to eliminate, in order, and the fate of all.

    First come simplicial ones, whose neighbours are a clique. Then come some of low degree, no
    two adjacent, which no smallest separator needs.
    """
    is_suspect = np.empty(len(sizes), np.uint8)
    yield from in_pieces(graph.offsets, _flag_suspects, graph, is_suspect)
    # No smallest separator needs a vertex of degree 3 or less: one shore holds at most one of its
    # neighbours, and that neighbour can replace it. But vertices of degree 3 can part three dense
    # blocks at once, so they stay unless they hold enough of the entries.
    entries = 2 * 3 * np.count_nonzero(np.diff(graph.offsets) == 3)
    largest_bridge = 3 if entries >= limits.MIN_BRIDGED_SHARE * len(graph.neighbors) else 2
    return _peel_from(graph, sizes, pinned, is_suspect, largest_bridge)


@step
def _flag_suspects(graph: Graph, is_suspect: Bytes, start: int, stop: int) -> None:
    for v in range(start, stop):
        is_suspect[v] = degree(graph, v) <= limits.MAX_SIMPLICIAL_DEGREE and _may_be_simplicial(
            graph, v
        )


@inline
def _may_be_simplicial(graph: Graph, v: int) -> bool:
    """Whether its neighbour with the shortest list is adjacent to all the others."""
    lowest = limits.MAX_PEELING_LIST + 1 << 32
    for u in adjacent(graph, v):
        if degree(graph, u) < degree(graph, v):
            return False
        lowest = min(lowest, degree(graph, u) << 32 | u)
    if lowest >> 32 > limits.MAX_PEELING_LIST:
        return True
    for u in adjacent(graph, v):
        is_found = u == lowest & 0xFFFFFFFF
        for w in adjacent(graph, lowest & 0xFFFFFFFF):
            is_found |= w == u
        if not is_found:
            return False
    return True


@kernel
def _peel_from(
    graph: Graph, sizes: Ints, pinned: Bytes, is_suspect: Bytes, largest_bridge: int
) -> tuple[Ints, Bytes]:
    n = vertex_count(graph)
    fates, order, degrees = np.empty(n, np.uint8), np.empty(n, np.int32), np.empty(n, np.int32)
    for v in range(n):
        fates[v], degrees[v] = KEPT, degree(graph, v)
    scratch = np.empty(n, np.int32), np.empty(n, np.int32)
    count = _drop_simplicial(graph, pinned, degrees, fates, order, *scratch, is_suspect)
    for limit in range(2, largest_bridge + 1):
        for v in range(n):
            if (
                degrees[v] == limit
                and fates[v] == KEPT
                and not pinned[v]
                and _may_bridge(graph, sizes, fates, v)
            ):
                fates[v], order[count] = BRIDGED, v
                count += 1
    return order[:count], fates


@step
def _drop_simplicial(
    graph: Graph,
    pinned: Bytes,
    degrees: Ints,
    fates: Bytes,
    order: Ints,
    marks: Ints,
    stack: Ints,
    waiting: Bytes,
) -> int:
    fill(marks, -1)
    count = 0
    for root in range(len(fates)):
        stack[0], top = root, int(waiting[root])
        while top:
            top -= 1
            v = stack[top]
            waiting[v] = False
            if pinned[v] or not _is_simplicial(graph, degrees, fates, marks, v):
                continue
            fates[v], order[count] = DROPPED, v
            count += 1
            for u in adjacent(graph, v):
                degrees[u] -= 1
                if fates[u] == KEPT and not waiting[u]:
                    stack[top], waiting[u] = u, True
                    top += 1
    return count


@inline
def _is_simplicial(graph: Graph, degrees: Ints, fates: Bytes, marks: Ints, v: int) -> bool:
    if degrees[v] <= 1 or degrees[v] > limits.MAX_SIMPLICIAL_DEGREE:
        return degrees[v] <= 1
    for u in adjacent(graph, v):
        if (fates[u] == KEPT) & (degrees[u] < degrees[v]):
            return False
        marks[u] = v
    unread = 0  # One neighbour's list may be skipped: the other lists show all its edges.
    for u in adjacent(graph, v):
        if fates[u] != KEPT:
            continue
        if degree(graph, u) > limits.MAX_PEELING_LIST:
            unread += 1
            continue
        shared = 0
        for w in adjacent(graph, u):
            shared += (marks[w] == v) & (fates[w] == KEPT)
        if shared < degrees[v] - 1:
            return False
    return unread <= 1


@inline
def _may_bridge(graph: Graph, sizes: Ints, fates: Bytes, v: int) -> bool:
    for u in adjacent(graph, v):
        if fates[u] == BRIDGED or (fates[u] == KEPT and sizes[u] > sizes[v]):
            return False
    return True


@kernel
def remaining_graph(graph: Graph, fates: Bytes) -> Graph:
    """The graph of the kept vertices, in their order, with the edges that bridged ones leave."""
    n, count = vertex_count(graph), 0
    local = np.empty(n, np.int32)
    for v in range(n):
        local[v] = count if fates[v] == KEPT else -1
        count += fates[v] == KEPT
    # A bridged vertex has at most three neighbours, so it adds no more edges than it takes.
    left = Graph(np.empty(count + 1, np.int64), np.empty(len(graph.neighbors) + 1, np.int32))
    _copy_remaining(graph, fates, local, np.empty(n, np.int32), left)
    return Graph(left.offsets, left.neighbors[: left.offsets[count]])


@step
def _copy_remaining(graph: Graph, fates: Bytes, local: Ints, marks: Ints, left: Graph) -> None:
    fill(marks, -1)
    end = left.offsets[0] = 0
    for v in range(len(fates)):
        if fates[v] != KEPT:
            continue
        marks[v] = v
        for u in adjacent(graph, v):
            if fates[u] == BRIDGED:
                for w in adjacent(graph, u):
                    end = _append(left, local, marks, v, w, end)
            else:
                end = _append(left, local, marks, v, u, end)
        left.offsets[local[v] + 1] = end


@inline
def _append(left: Graph, local: Ints, marks: Ints, v: int, u: int, end: int) -> int:
    left.neighbors[end] = local[u]
    end += (local[u] >= 0) & (marks[u] != v)
    marks[u] = v
    return end


@kernel
def perfect_order(graph: Graph) -> Ints:
    """An order that causes no fill, or an empty one. The graph's lists must be sorted."""
    n = vertex_count(graph)
    order, positions, counts = np.empty(n, np.int32), np.empty(n, np.int32), np.empty(n, np.int32)
    fill(positions, UNVISITED)
    fill(counts, 0)
    is_chordal = _search(graph, new_buckets(n, MOST_KEYS), counts, positions, order)
    return order[: n * is_chordal]


@step
def _search(graph: Graph, queue: Buckets, counts: Ints, positions: Ints, order: Ints) -> bool:
    """Number from the end, always a vertex with most numbered neighbours. A mesh fails at once."""
    root = 0
    for position in range(len(order) - 1, -1, -1):
        v = pop(queue)
        if v == NOTHING:
            while positions[root] != UNVISITED:
                root += 1
            v = root
        if not _causes_no_fill(graph, positions, order, v):
            return False
        positions[v], order[position] = position, v
        for u in adjacent(graph, v):
            if positions[u] == UNVISITED:
                if counts[u]:
                    remove(queue, u)
                counts[u] += 1
                push(queue, u, max(MOST_KEYS - counts[u], 0))
    return True


@inline
def _causes_no_fill(graph: Graph, positions: Ints, order: Ints, v: int) -> bool:
    """Whether the first of v's later neighbours is adjacent to the others."""
    first = len(order)
    for u in adjacent(graph, v):
        if positions[u] != UNVISITED:
            first = min(first, positions[u])
    for u in adjacent(graph, v):
        if positions[u] > first and not _has_edge(graph, order[first], u):
            return False
    return True


@inline
def _has_edge(graph: Graph, v: int, u: int) -> bool:
    low, high = graph.offsets[v], graph.offsets[v + 1]
    while high - low > 1:
        middle = (low + high) >> 1
        low, high = (middle, high) if graph.neighbors[middle] <= u else (low, middle)
    return graph.neighbors[low] == u
