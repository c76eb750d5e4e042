"""Find vertices that are almost twins, as a node's unknowns are once cancelled entries are dropped.

Their neighbours differ, and they may not even be adjacent, but they reach the same vertices in
two steps. To compare those sets cheaply, a sample of the vertices each get a bit of a word. A
vertex's *signature* is the OR of the bits within its reach.
"""

import numpy as np

from blporder._kernel import Bytes, Ints, Longs, fill, inline, kernel, step
from blporder._kernel.random import scramble
from blporder._scheduler import Task
from blporder.graph.graph import Graph, adjacent, degree, vertex_count
from blporder.graph.pieces import in_pieces

# So many of a vertex's neighbours set a bit, which fills about half of a signature on a mesh.
BITS_PER_LIST = 8
# Near twins share at least this much of the longer list, and come in sets no larger than this.
LEAST_SHARED = 0.5
LARGEST_SET = 8


def find_near_twins(graph: Graph, pinned: Bytes) -> Task[Ints]:
    """For each vertex, the first of its near twins, itself included. Pinned vertices have none."""
    signatures, nearby = np.empty((2, len(pinned)), np.int64)
    _draw_bits(graph, signatures)
    yield from in_pieces(graph.offsets, _gather_bits, graph, signatures, nearby)
    yield from in_pieces(graph.offsets, _gather_bits, graph, nearby, signatures)
    return _match_signatures(graph, pinned, signatures)


@kernel
def _match_signatures(graph: Graph, pinned: Bytes, signatures: Longs) -> Ints:
    n = vertex_count(graph)
    leaders = np.empty(n, np.int32)
    table, marks, counts = np.empty(2 * n, np.int32), np.empty(n, np.int32), np.empty(n, np.uint8)
    fill(table, -1)
    fill(marks, -1)
    for v in range(n):
        leaders[v], counts[v] = v, 1
        if pinned[v]:
            continue
        slot = int(np.int64(scramble(np.uint64(signatures[v])) >> np.uint64(33))) * len(table) >> 31
        while table[slot] >= 0 and signatures[table[slot]] != signatures[v]:
            slot = slot + 1 if slot + 1 < len(table) else 0
        first = table[slot]
        if first >= 0 and counts[first] < LARGEST_SET and _share_most(graph, marks, first, v):
            leaders[v] = first
            counts[first] += 1
        else:
            table[slot] = v
    return leaders


@step
def _draw_bits(graph: Graph, signatures: Longs) -> None:
    for v in range(len(signatures)):
        draw = np.int64(scramble(np.uint64(v)) >> np.uint64(32))
        sets_a_bit = (draw >> 6) * degree(graph, v) < BITS_PER_LIST << 26
        signatures[v] = sets_a_bit << (draw & 63)


@step
def _gather_bits(graph: Graph, source: Longs, target: Longs, start: int, stop: int) -> None:
    for v in range(start, stop):
        bits = source[v]
        for u in adjacent(graph, v):
            bits |= source[u]
        target[v] = bits


@inline
def _share_most(graph: Graph, marks: Ints, v: int, u: int) -> bool:
    shared = 0
    for w in adjacent(graph, v):
        marks[w] = u
    for w in adjacent(graph, u):
        shared += marks[w] == u
    return shared >= LEAST_SHARED * max(degree(graph, v), degree(graph, u), 1)


@kernel
def union_graph(graph: Graph, set_of: Ints, count: int) -> Graph:
    """The graph of the sets, each with the neighbours of all its vertices."""
    first, following = np.empty(count, np.int32), np.empty(len(set_of), np.int32)
    fill(first, -1)
    for v in range(len(set_of)):
        following[v], first[set_of[v]] = first[set_of[v]], v
    offsets, neighbors = np.empty(count + 1, np.int64), np.empty(len(graph.neighbors) + 1, np.int32)
    seen_from = np.empty(count, np.int32)
    fill(seen_from, -1)
    end = offsets[0] = 0
    for k in range(count):
        v, seen_from[k] = first[k], k
        while v >= 0:
            for u in adjacent(graph, v):
                neighbors[end] = set_of[u]
                end += seen_from[set_of[u]] != k
                seen_from[set_of[u]] = k
            v = following[v]
        offsets[k + 1] = end
    return Graph(offsets, neighbors[:end])
