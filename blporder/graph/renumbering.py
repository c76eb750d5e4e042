"""Number a graph anew: in breadth-first order, so that neighbours lie close in memory."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from blporder._kernel import Ints, fill, inline, kernel, step
from blporder._kernel.primitives import prefetch
from blporder.graph.graph import Graph, adjacent, look_ahead, vertex_count

UNNUMBERED = -1
# Each pass handles so many vertices, whose misses of the cache then overlap.
BATCH = 128


def inverted(order: NDArray[Any]) -> NDArray[Any]:
    """The position of each index in a permutation."""
    position = np.empty_like(order)
    position[order] = np.arange(len(order), dtype=order.dtype)
    return position


@kernel
def renumber(graph: Graph) -> tuple[Graph, Ints, Ints]:
    """The new graph, the old number of each new vertex, and the new number of each old one."""
    n = vertex_count(graph)
    new = Graph(np.empty(n + 1, np.int64), np.empty(len(graph.neighbors), np.int32))
    queue, numbers = np.empty(n + 1, np.int32), np.empty(n, np.int32)
    _search(graph, new, queue, numbers)
    return new, queue[:n], numbers


@step
def _search(graph: Graph, new: Graph, queue: Ints, numbers: Ints) -> None:
    fill(numbers, UNNUMBERED)
    head = end = new.offsets[0] = 0
    for root in range(len(numbers)):
        if numbers[root] == UNNUMBERED:
            numbers[root], queue[end] = end, root
            end += 1
        while head < end:
            stop = min(end, head + BATCH)
            _copy_lists(graph, new, queue, numbers, head, stop, end)
            for k in range(new.offsets[head], new.offsets[stop]):
                u = queue[end] = new.neighbors[k]
                is_new = numbers[u] == UNNUMBERED
                new.neighbors[k] = numbers[u] = end if is_new else numbers[u]
                end += is_new
            head = stop


@inline
def _copy_lists(
    graph: Graph, new: Graph, queue: Ints, numbers: Ints, head: int, stop: int, end: int
) -> None:
    k = new.offsets[head]
    for i in range(head, stop):
        look_ahead(graph, queue, i, end)
        for u in adjacent(graph, queue[i]):
            prefetch(numbers, u)
            new.neighbors[k] = u
            k += 1
        new.offsets[i + 1] = k
