"""Recognise the kinds of graph that the driver treats differently: see docs/method.md."""

import math

import numpy as np

from blporder._kernel import Bytes, fill, kernel
from blporder.graph.breadth_first import new_bfs, visit
from blporder.graph.graph import Adjacency, Graph, has_uneven_degrees, vertex_count

# Rows are long if they are few, and this many times as long as all others.
LENGTH_GAP = 4
MOST_LONG_ROWS = 0.05

SMALLEST_BULKY = 5000
# A graph is thin if a breadth-first search takes more steps than this many times √n.
THIN_DEPTH = 2.0


def long_rows(graph: Adjacency) -> Bytes | None:
    """A flag for each long row, or None. A network has none: its degrees rise without a gap."""
    lengths = np.diff(graph.offsets)
    present = np.flatnonzero(np.bincount(lengths))
    for shortest in present[1:][present[1:] >= LENGTH_GAP * np.maximum(present[:-1], 2)]:
        is_long = lengths >= shortest
        if is_long.sum() <= MOST_LONG_ROWS * len(lengths):
            return is_long.view(np.uint8)
    return None


def is_bulky_mesh(vertices: int, depth: int) -> bool:
    """Whether a graph of this `mesh_depth` is large and not thin, so that dissection will win."""
    return vertices >= SMALLEST_BULKY and 0 < depth <= THIN_DEPTH * math.sqrt(vertices)


def is_network(graph: Adjacency) -> bool:
    """Whether its degrees vary widely, and not through a few long rows alone."""
    return has_uneven_degrees(Graph(graph.offsets, graph.neighbors)) and long_rows(graph) is None


def mesh_depth(graph: Adjacency) -> int:
    """The levels of a breadth-first search, or 0 for a graph of uneven degrees or a small world."""
    lists = Graph(graph.offsets, graph.neighbors)
    depth = 0 if has_uneven_degrees(lists) else _search_depth(lists)
    return depth if depth >= (len(graph.offsets) - 1).bit_length() else 0


@kernel
def _search_depth(graph: Graph) -> int:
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
