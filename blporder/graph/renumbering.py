"""Number a graph anew: in breadth-first order, so that neighbours lie close in memory."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from blporder._kernel import Ints, Longs, kernel, step
from blporder._scheduler import Task
from blporder.graph.graph import Graph, adjacent, degree, look_ahead
from blporder.graph.pieces import in_pieces
from blporder.graph.region import components


def inverted(order: NDArray[Any]) -> NDArray[Any]:
    """The position of each index in a permutation."""
    position = np.empty_like(order)
    position[order] = np.arange(len(order), dtype=order.dtype)
    return position


def renumber(graph: Graph) -> Task[tuple[Graph, Ints]]:
    """The new graph, and the new number of each old vertex. Only the search itself is serial."""
    order = components(graph, np.zeros(len(graph.offsets) - 1, np.uint8)).vertices
    offsets, numbers = _lay_out(graph, order)
    new = Graph(offsets, np.empty_like(graph.neighbors))
    yield from in_pieces(offsets, copy_whole_lists, graph, new, order, numbers)
    return new, numbers


@kernel
def _lay_out(graph: Graph, order: Ints) -> tuple[Longs, Ints]:
    offsets, numbers = np.empty(len(order) + 1, np.int64), np.empty(len(order), np.int32)
    offsets[0] = 0
    for i, v in enumerate(order):
        offsets[i + 1], numbers[v] = offsets[i] + degree(graph, v), i
    return offsets, numbers


@step
def copy_whole_lists(
    old: Graph, new: Graph, order: Ints, numbers: Ints, start: int, stop: int
) -> None:
    """Fill the lists of a run of new vertices. Those that have lost an entry are left alone."""
    for i in range(start, stop):
        look_ahead(old, order, i, stop)
        if degree(new, i) == degree(old, order[i]):
            end = new.offsets[i]
            for u in adjacent(old, order[i]):
                new.neighbors[end] = numbers[u]
                end += 1
