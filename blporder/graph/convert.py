"""Turn a square matrix into the Graph of A + Aᵀ, and a Graph into a matrix."""

from __future__ import annotations

import secrets
from functools import partial
from itertools import accumulate
from typing import Any

import numpy as np
import scipy

from blporder._kernel import Ints, Longs, step
from blporder._kernel.random import scramble
from blporder._scheduler import Task, run
from blporder.graph.graph import Graph, adjacent, vertex_count
from blporder.graph.pattern import Entries, Lists, as_entries, read_pattern
from blporder.graph.pieces import in_pieces, pieces
from blporder.graph.structure import check_square
from blporder.policy import limits

UNSORTED = -1


def as_graph(A: Any, workers: int = 1) -> Graph:
    """The pattern of A + Aᵀ less the diagonal, as sorted lists in arrays of its own.

    A is a SciPy sparse matrix, a dense one, METIS's ``(xadj, adjncy)`` or a NetworkX graph.
    """
    return graph_of(read_pattern(A), workers)


def graph_of(pattern: Entries | Lists, workers: int = 1) -> Graph:
    check_square(pattern.shape)
    if isinstance(pattern, Lists):
        lists, key = Graph(pattern.offsets, pattern.indices), secrets.randbits(63)
        if workers > 1 and len(pattern.indices) >= limits.MIN_THREADED_ENTRIES:
            graph, is_copied = run(copy_in_pieces(lists, key), workers)
        else:
            graph = _empty_graph(pattern.shape[0], len(pattern.indices))
            is_copied = _copy_if_symmetric(lists, graph, key)
        if is_copied:
            return Graph(graph.offsets, graph.neighbors[: graph.offsets[-1]])
    return symmetrize(as_entries(pattern))


def adjacency(graph: Graph) -> scipy.sparse.csr_array:
    """The graph's symmetric matrix, with nothing on the diagonal."""
    n, ones = len(graph.offsets) - 1, np.ones(len(graph.neighbors), np.bool_)
    offsets = graph.offsets.astype(np.int32) if len(ones) < 2**31 else graph.offsets
    return scipy.sparse.csr_array((ones, graph.neighbors, offsets), shape=(n, n))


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
def _copy_if_symmetric(lists: Graph, graph: Graph, key: int) -> bool:
    """Copy all but the diagonal, and say whether the lists are sorted and symmetric."""
    count, balance = _check_symmetry(lists, key, 0, vertex_count(lists))
    is_clean = count != UNSORTED and bool(balance == 0)
    _copy_off_diagonal(lists, graph, 0, 0, vertex_count(lists) * is_clean)
    return is_clean


def copy_in_pieces(lists: Graph, key: int) -> Task[tuple[Graph, bool]]:
    """As `_copy_if_symmetric`, in pieces that run side by side."""
    checks = yield from in_pieces(lists.offsets, _check_symmetry, lists, key)
    counts, balances = zip(*checks, strict=True)
    if UNSORTED in counts or sum(balances) % 2**64:
        return lists, False
    *firsts, total = accumulate(counts, initial=0)
    graph = _empty_graph(len(lists.offsets) - 1, total)
    places = zip(firsts, pieces(lists.offsets), strict=True)
    yield [partial(_copy_off_diagonal, lists, graph, first, *piece) for first, piece in places]
    return graph, True


@step
def _check_symmetry(lists: Graph, key: int, start: int, stop: int) -> tuple[int, np.uint64]:
    """The number of entries off the diagonal in these lists, or UNSORTED; and their balance.

    Looking up each entry's mirror image would miss the cache. So an entry and its image add the
    same 64-bit hash with opposite signs. Under a random key, no other pattern is likely ever to
    sum to zero.
    """
    count, balance = 0, np.uint64(0)
    for v in range(start, stop):
        previous = -1
        for u in adjacent(lists, v):
            if u <= previous:
                return UNSORTED, balance
            pair = scramble(np.uint64((min(u, v) << 32 | max(u, v)) ^ key))
            balance += pair * np.uint64(int(u > v) - int(u < v))
            count, previous = count + (u != v), u
    return count, balance


@step
def _copy_off_diagonal(lists: Graph, graph: Graph, end: int, start: int, stop: int) -> None:
    for v in range(start, stop):
        for u in adjacent(lists, v):
            if u != v:
                graph.neighbors[end], end = u, end + 1
        graph.offsets[v + 1] = end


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
