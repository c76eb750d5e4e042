"""Find indistinguishable vertices: neighbours that have the same other neighbours.

Source: Ashcraft (1995).
"""

import numpy as np

from blporder._kernel import Bytes, Ints, fill, inline, kernel, step
from blporder._kernel.random import fibonacci_hash
from blporder.graph.graph import Graph, adjacent, degree, vertex_count


@kernel
def find_twins(graph: Graph, pinned: Bytes) -> Ints:
    """For each vertex, the first of its twins, itself included. Pinned vertices have none.

    The graph's lists must be sorted.
    """
    n = vertex_count(graph)
    leaders = np.empty(n, np.int32)
    _find_leaders(graph, pinned, np.empty(n, np.int32), np.empty(n, np.int32), leaders)
    return leaders


@step
def _find_leaders(graph: Graph, pinned: Bytes, checksums: Ints, marks: Ints, leaders: Ints) -> None:
    fill(marks, -1)
    for v in range(len(leaders)):
        checksum = _hash(v)
        for u in adjacent(graph, v):
            checksum += _hash(u)
        leaders[v], checksums[v] = v, checksum & 0x7FFFFFFF
        for u in adjacent(graph, v):
            if u > v or pinned[v]:
                break
            if checksums[u] == checksums[v] and not pinned[u] and _are_twins(graph, marks, v, u):
                leaders[v] = leaders[u]
                break


@inline
def _hash(v: int) -> int:
    """The shift makes it nonlinear. Otherwise lists with equal sums would get equal checksums."""
    mixed = fibonacci_hash(v)
    return mixed ^ mixed >> 15


@inline
def _are_twins(graph: Graph, marks: Ints, v: int, u: int) -> bool:
    if marks[v] != v:
        marks[v] = v
        for w in adjacent(graph, v):
            marks[w] = v
    shared = 0
    for w in adjacent(graph, u):
        shared += marks[w] == v
    return shared == degree(graph, u) == degree(graph, v)
