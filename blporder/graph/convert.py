"""Turn a square matrix into the Graph of A + Aᵀ, and a Graph into a matrix."""

import secrets
from typing import Any

import numpy as np
import scipy.sparse as sp

from blporder._kernel import Ints, Longs, step
from blporder._kernel.random import scramble
from blporder.graph.graph import Graph
from blporder.graph.pattern import Entries, Lists, as_entries, read_pattern
from blporder.graph.structure import check_square


def as_graph(A: Any) -> Graph:
    """The pattern of A + Aᵀ less the diagonal, as sorted lists in arrays of its own.

    A is a SciPy sparse matrix, a dense one, METIS's ``(xadj, adjncy)`` or a NetworkX graph.
    """
    return graph_of(read_pattern(A))


def graph_of(pattern: Entries | Lists) -> Graph:
    check_square(pattern.shape)
    if isinstance(pattern, Lists):
        n = pattern.shape[0]
        graph = _empty_graph(n, len(pattern.indices))
        if _copy_if_symmetric(pattern.offsets, pattern.indices, graph, secrets.randbits(63)):
            return Graph(graph.offsets, graph.neighbors[: graph.offsets[-1]])
    return symmetrize(as_entries(pattern))


def adjacency(graph: Graph) -> sp.csr_array:
    """The graph's symmetric matrix, with nothing on the diagonal."""
    n, ones = len(graph.offsets) - 1, np.ones(len(graph.neighbors), np.bool_)
    offsets = graph.offsets.astype(np.int32) if len(ones) < 2**31 else graph.offsets
    return sp.csr_array((ones, graph.neighbors, offsets), shape=(n, n))


def as_lists(matrix: Any) -> Graph:
    """The lists of a CSR or CSC matrix as they stand, in the types that kernels take."""
    return Graph(matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32, copy=False))


def narrowed(matrix: Any) -> Any:
    """Give a CSR or CSC matrix 32-bit indices where they fit, as SciPy's solvers insist."""
    if max(matrix.nnz, *matrix.shape) < 2**31:
        matrix.indptr = matrix.indptr.astype(np.int32, copy=False)
        matrix.indices = matrix.indices.astype(np.int32, copy=False)
    return matrix


def symmetrize(entries: Entries) -> Graph:
    """The graph with an edge for each entry off the diagonal."""
    n = entries.shape[0]
    graph = _empty_graph(n, 2 * len(entries.rows))
    _list_from_both_ends(entries.rows, entries.columns, graph)
    _drop_repeats(graph, np.full(n, -1, np.int32))
    return sort_lists(graph)


def sort_lists(graph: Graph) -> Graph:
    """The same graph with each list in increasing order, and no spare room after the last."""
    neighbors = np.empty(graph.offsets[-1], np.int32)
    _transpose(graph, graph.offsets.copy(), neighbors)
    return Graph(graph.offsets, neighbors)


def _empty_graph(n: int, room: int) -> Graph:
    return Graph(np.zeros(n + 1, np.int64), np.empty(room, np.int32))


@step
def _copy_if_symmetric(offsets: Longs, indices: Ints, graph: Graph, key: int) -> bool:
    """Copy all but the diagonal, or give up on lists that are not sorted and symmetric.

    Looking up each entry's mirror image would miss the cache. So an entry and its image add the
    same 64-bit hash with opposite signs. Under a random key, no other pattern is likely ever to
    sum to zero.
    """
    size, balance = 0, np.uint64(0)
    for v in range(len(offsets) - 1):
        previous = -1
        for k in range(offsets[v], offsets[v + 1]):
            u = indices[k]
            if u <= previous:
                return False
            pair = scramble(np.uint64((min(u, v) << 32 | max(u, v)) ^ key))
            balance += pair * np.uint64(int(u > v) - int(u < v))
            graph.neighbors[size], previous = u, u
            size += u != v
        graph.offsets[v + 1] = size
    return bool(balance == 0)


@step
def _list_from_both_ends(rows: Ints, columns: Ints, graph: Graph) -> None:
    """Fill a graph whose offsets are all zero. Its lists may then hold loops and repeats."""
    offsets, neighbors = graph
    for k in range(len(rows)):
        offsets[rows[k]] += 1
        offsets[columns[k]] += 1
    for v in range(1, len(offsets)):
        offsets[v] += offsets[v - 1]
    # Each list fills from its end, which leaves its offset at its start.
    for k in range(len(rows)):
        u, v = rows[k], columns[k]
        offsets[u] -= 1
        neighbors[offsets[u]] = v
        offsets[v] -= 1
        neighbors[offsets[v]] = u


@step
def _drop_repeats(graph: Graph, seen_from: Ints) -> None:
    """Close up the lists over their loops and repeated neighbours."""
    offsets, neighbors = graph
    size = 0
    start = 0
    for v in range(len(seen_from)):
        seen_from[v] = v
        for k in range(start, offsets[v + 1]):
            u = neighbors[k]
            neighbors[size] = u
            size += seen_from[u] != v
            seen_from[u] = v
        start = offsets[v + 1]
        offsets[v + 1] = size


@step
def _transpose(graph: Graph, cursor: Longs, neighbors: Ints) -> None:
    """A symmetric pattern is its own transpose, and transposing sorts the lists."""
    for v in range(len(cursor) - 1):
        for k in range(graph.offsets[v], graph.offsets[v + 1]):
            u = graph.neighbors[k]
            neighbors[cursor[u]] = v
            cursor[u] += 1
