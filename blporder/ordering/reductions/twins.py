"""Find indistinguishable vertices: neighbours that have the same other neighbours.

Source: Ashcraft (1995).
"""

import numpy as np

from blporder._kernel import Bytes, Ints, inline, step
from blporder._kernel.random import fibonacci_hash
from blporder._scheduler import Task
from blporder.graph.graph import Graph, adjacent, degree
from blporder.graph.pieces import in_pieces


def find_twins(graph: Graph, pinned: Bytes) -> Task[Ints]:
    """For each vertex, the first of its twins, itself included. Pinned vertices have none.

    The graph's lists must be sorted.
    """
    checksums, leaders = np.empty((2, len(pinned)), np.int32)
    yield from in_pieces(graph.offsets, _sum_up_lists, graph, checksums)
    yield from in_pieces(graph.offsets, _find_leaders, graph, pinned, checksums, leaders)
    return leaders


@step
def _sum_up_lists(graph: Graph, checksums: Ints, start: int, stop: int) -> None:
    for v in range(start, stop):
        checksum = _hash(v)
        for u in adjacent(graph, v):
            checksum += _hash(u)
        checksums[v] = checksum & 0x7FFFFFFF


@step
def _find_leaders(
    graph: Graph, pinned: Bytes, checksums: Ints, leaders: Ints, start: int, stop: int
) -> None:
    for v in range(start, stop):
        leaders[v] = v
        for u in adjacent(graph, v):
            if u > v or pinned[v]:
                break
            if checksums[u] == checksums[v] and not pinned[u] and _are_twins(graph, v, u):
                leaders[v] = u
                break


@inline
def _hash(v: int) -> int:
    """The shift makes it nonlinear. Otherwise lists with equal sums would get equal checksums."""
    mixed = fibonacci_hash(v)
    return mixed ^ mixed >> 15


@inline
def _are_twins(graph: Graph, v: int, u: int) -> bool:
    """Whether two neighbours' lists are the same, but for each other."""
    if degree(graph, u) != degree(graph, v):
        return False
    k = graph.offsets[u]
    for w in adjacent(graph, v):
        if w != u:
            k += graph.neighbors[k] == v
            if graph.neighbors[k] != w:
                return False
            k += 1
    return True
