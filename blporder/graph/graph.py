"""The one graph type that all code below the public functions takes."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

from blporder._kernel import Ints, Longs, inline, step
from blporder._kernel.primitives import prefetch, row

# The standard deviation of a mesh's degrees is at most this share of their mean.
DEGREE_SPREAD = 0.6
# So many lists are read in the time that one takes to arrive from memory.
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
    return float(n) * squares > (1 + DEGREE_SPREAD**2) * float(len(graph.neighbors)) ** 2
