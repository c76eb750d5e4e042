"""The one graph type that all code below the public functions takes, and searches of it."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from blporder._kernel import Bytes, Ints, Longs, fill, inline, kernel, step
from blporder._kernel.primitives import prefetch, row
from blporder.policy import limits

# This many lists are read in the time that one takes to arrive from memory.
LEAD = 12


class Graph(NamedTuple):
    """Adjacency lists, end to end: those of v are ``neighbors[offsets[v]:offsets[v + 1]]``.

    Each edge is listed once from either end, and there are no loops.
    """

    offsets: Longs
    neighbors: Ints


class Adjacency(Protocol):
    """A Graph, or any named tuple that begins with the same two fields."""

    @property
    def offsets(self) -> Longs: ...
    @property
    def neighbors(self) -> Ints: ...


# For compiled code only: ``for u in adjacent(graph, v)``.
adjacent: Callable[[Adjacency, int], Ints] = row


@inline
def vertex_count(graph: Adjacency) -> int:
    return len(graph.offsets) - 1


@inline
def degree(graph: Adjacency, v: int) -> int:
    return graph.offsets[v + 1] - graph.offsets[v]


@inline
def look_ahead(graph: Adjacency, vertices: Ints, i: int, end: int) -> None:
    """Prefetch lists that the hardware cannot predict, for a loop over ``vertices[i:end]``."""
    if i + 2 * LEAD < end:
        prefetch(graph.offsets, vertices[i + 2 * LEAD])
        prefetch(graph.neighbors, graph.offsets[vertices[i + LEAD]])


@step
def has_uneven_degrees(graph: Adjacency) -> bool:
    """Whether they vary more than a mesh's do."""
    n, squares = vertex_count(graph), 0
    for v in range(n):
        squares += degree(graph, v) * degree(graph, v)
    return (
        float(n) * squares
        > (1 + limits.MAX_DEGREE_SPREAD_OVER_MEAN**2) * float(len(graph.neighbors)) ** 2
    )


class Bfs(NamedTuple):
    """The scratch memory of a search."""

    queue: Ints  # With an entry to spare, so that a write need not wait for its test.
    seen: Bytes


@kernel
def new_bfs(capacity: int) -> Bfs:
    return Bfs(np.empty(capacity + 1, np.int32), np.empty(capacity, np.uint8))


@inline
def visit(graph: Adjacency, bfs: Bfs, head: int, end: int) -> int:
    """Append the unseen neighbours of the vertex at the queue's head, and return its new end."""
    look_ahead(graph, bfs.queue, head, end)
    for u in adjacent(graph, bfs.queue[head]):
        bfs.queue[end] = u
        end += bfs.seen[u] == 0
        bfs.seen[u] = True
    return end


@inline
def gather_component(graph: Adjacency, bfs: Bfs, root: int, head: int) -> int:
    """Write all unseen vertices that the root reaches to the queue at `head`. Returns their end."""
    bfs.queue[head], bfs.seen[root], end = root, True, head + 1
    while head < end:
        end = visit(graph, bfs, head, end)
        head += 1
    return end


@kernel
def nearest_vertices(graph: Graph, count: int) -> Ints:
    """This many vertices around the first, or all of its component if that has fewer."""
    bfs, head, end = new_bfs(vertex_count(graph)), 0, 1
    fill(bfs.seen, False)
    bfs.queue[0], bfs.seen[0] = 0, True
    while head < end < count:
        end = visit(graph, bfs, head, end)
        head += 1
    return bfs.queue[: min(end, count)]


@kernel
def search_depth(graph: Graph) -> int:
    """The levels of a breadth-first search, over all components."""
    n = vertex_count(graph)
    bfs, levels, head = new_bfs(n), 0, 0
    fill(bfs.seen, False)
    for root in range(n):
        if bfs.seen[root]:
            continue
        bfs.queue[head], bfs.seen[root], end = root, True, head + 1
        while head < end:
            level_end, levels = end, levels + 1
            for i in range(head, level_end):
                end = visit(graph, bfs, i, end)
            head = level_end
    return levels
