"""Breadth-first search, the step that components and level sets share."""

from typing import NamedTuple

import numpy as np

from blporder._kernel import Bytes, Ints, fill, inline, kernel
from blporder.graph.graph import Adjacency, Graph, adjacent, look_ahead, vertex_count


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
    """So many vertices around the first, or all of its component if that has fewer."""
    bfs, head, end = new_bfs(vertex_count(graph)), 0, 1
    fill(bfs.seen, False)
    bfs.queue[0], bfs.seen[0] = 0, True
    while head < end < count:
        end = visit(graph, bfs, head, end)
        head += 1
    return bfs.queue[: min(end, count)]
