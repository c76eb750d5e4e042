"""Minimum fill with exact scores, on a graph that is small enough to hold as rows of bits.

A vertex's *fill* is the number of entries that are missing among its neighbours. Each new edge
changes the fill of its two ends and their common neighbours alone, so all scores stay exact.

Source: Tinney and Walker (1967), for minimum fill.
"""

import math
from typing import NamedTuple

import numpy as np

from blporder._kernel import Ints, Longs, Records, copy_into, fill, inline, kernel, record, step
from blporder._kernel.buckets import MOST_KEYS, Buckets, new_buckets, pop, push, remove
from blporder._kernel.primitives import float_bits, lowest_set_bit
from blporder._kernel.random import Rng, below, scramble
from blporder.ordering.greedy.elimination import UNUSED_BITS, Budget
from blporder.symbolic.counts import block_flops

VERTEX = record(
    fill=np.int64,
    tag=np.int64,  # Random. A supervariable has the sum of its vertices'.
    checksum=np.int64,  # The sum of its own tag and its neighbours'. Twins have the same.
    size=np.int32,  # Its rows, or 0 once it is gone.
    degree=np.int32,  # The rows of its neighbours.
    next_twin=np.int32,  # The vertices of a supervariable form a ring.
    bias=np.int16,  # Added to its key.
    is_stale=np.bool_,  # Its key must be found again.
)


class Scoring(NamedTuple):
    """score = (fill + degree_weight × degree) / size ** (size_roots / 4), times a random factor."""

    size_roots: int
    degree_weight: float
    noise: int  # The factor is up to 2 ** (noise / 64).


class BitGraph(NamedTuple):
    bits: Longs  # Vertex v's neighbours, and v itself, are in `words` words from ``v * words``.
    words: int
    vertices: Records
    own: int  # The vertices from here on are the halo, which is a clique.
    stale: Ints  # Their number, and then the stale vertices.
    around: Ints  # The pivot's neighbours.


@kernel
def new_bit_graph(own: int, total: int) -> BitGraph:
    """With no edges but the halo's. The halo ends as a clique under every order."""
    words = (total + 63) >> 6
    bits, vertices = np.empty(total * words, np.int64), np.empty(total, VERTEX)
    graph = BitGraph(
        bits, words, vertices, own, np.empty(total + 2, np.int32), np.empty(total, np.int32)
    )
    fill(bits, 0)
    for v in range(total):
        vertex = vertices[v]
        vertex.next_twin, vertex.is_stale, vertex.fill = v, False, 0
        vertex.tag = np.int64(scramble(np.uint64(v)))
        set_bit(graph, v, v)
        graph.around[v] = own + v
    join_all(graph, total - own)
    return graph


@step
def join_all(graph: BitGraph, count: int) -> None:
    """Make a clique of the first `count` vertices of `around`."""
    bits, words, around = graph.bits, graph.words, graph.around
    for i in range(count):
        for j in range(count if count <= words else 0):
            set_bit(graph, around[i], around[j])
    for k in range(words if count > words else 0):
        word = 0
        for i in range(count):
            word |= (around[i] >> 6 == k) << (around[i] & 63)
        for i in range(count):
            bits[around[i] * words + k] |= word


@inline
def set_bit(graph: BitGraph, v: int, u: int) -> None:
    graph.bits[v * graph.words + (u >> 6)] |= 1 << (u & 63)


@kernel
def order_by_exact_fill(
    given: BitGraph, scoring: Scoring, rng: Rng, budget: Budget, order: Ints
) -> tuple[float, int]:
    """Write the order, and return its flops and the work. Over budget, the flops are infinite."""
    bits, vertices = np.empty(len(given.bits), np.int64), np.empty(len(given.vertices), VERTEX)
    copy_into(bits, given.bits, len(bits))
    copy_into(vertices, given.vertices, len(vertices))
    for v in range(given.own):
        vertices[v].bias = below(rng, scoring.noise + 1)
    graph = BitGraph(bits, given.words, vertices, given.own, given.stale, given.around)
    return _eliminate_all(graph, new_buckets(given.own, MOST_KEYS), scoring, budget, order)


@inline
def _clear(graph: BitGraph, v: int, u: int) -> None:
    graph.bits[v * graph.words + (u >> 6)] &= ~(1 << (u & 63))


@inline
def _list_row(graph: BitGraph, v: int, found: Ints) -> int:
    """Write v's neighbours to the array, and return their number."""
    count = 0
    for k in range(graph.words):
        word = graph.bits[v * graph.words + k]
        while word:
            found[count] = u = 64 * k + lowest_set_bit(word)
            count, word = count + (u != v), word & word - 1
    return count


@step
def _eliminate_all(
    graph: BitGraph, queue: Buckets, scoring: Scoring, budget: Budget, order: Ints
) -> tuple[float, int]:
    vertices, around, flops = graph.vertices, graph.around, 0.0
    work, done, graph.stale[0] = len(graph.bits) // 4 + 8 * graph.own, 0, 0
    for v in range(graph.own):
        if vertices[v].size:
            push(queue, v, _key(graph, scoring, v))
    while done < graph.own:
        if work > budget.work or flops > budget.flops:
            return math.inf, work
        pivot = v = pop(queue)
        center, count = vertices[pivot], _list_row(graph, pivot, around)
        flops += block_flops(center.size, center.degree)
        for i in range(count if center.fill else 0):
            work += _join_to_later_neighbors(graph, around[i], pivot)
        for i in range(count):  # The pivot's neighbours are a clique now.
            vertex = vertices[around[i]]
            outside = vertex.degree + vertex.size - center.degree - center.size
            vertex.fill -= center.size * np.int64(outside)
            vertex.degree -= center.size
            vertex.checksum -= center.tag
            _clear(graph, around[i], pivot)
            _mark_stale(graph, around[i])
        center.size = 0
        work += graph.words + 4 * count + count * count // 4
        _merge_twins(graph, queue, count)
        for i in range(1, graph.stale[0] + 1):
            u = graph.stale[i]
            vertices[u].is_stale = False
            if u < graph.own and vertices[u].size:
                remove(queue, u)
                push(queue, u, _key(graph, scoring, u))
        work, graph.stale[0] = work + 2 * graph.stale[0], 0
        while True:
            order[done], done, v = v, done + 1, vertices[v].next_twin
            if v == pivot:
                break
    return flops, work


@step
def score_all(graph: BitGraph, most_work: float) -> int:
    """Find the degrees, merge the twins, and find the fills. Returns the work."""
    vertices, around, work = graph.vertices, graph.around, 0
    for v in range(graph.own):
        vertex = vertices[v]
        vertex.degree, vertex.checksum = 0, vertex.tag
        count = _list_row(graph, v, around)
        for i in range(count):
            vertex.degree += vertices[around[i]].size
            vertex.checksum += vertices[around[i]].tag
        for i in range(count):
            u = around[i]
            if u < v and vertices[u].checksum == vertex.checksum:
                _merge(graph, u, v)
                break
        work += graph.words + count
    for v in range(graph.own):
        vertex = vertices[v]
        for i in range(_list_row(graph, v, around) if vertex.size and work < most_work else 0):
            u, missing = around[i], 0
            for k in range(u >> 6, graph.words):
                word = graph.bits[v * graph.words + k] & ~graph.bits[u * graph.words + k]
                word &= -1 << (u & 63) if k == u >> 6 else -1
                while word:
                    missing += vertices[64 * k + lowest_set_bit(word)].size
                    work, word = work + 1, word & word - 1
            vertex.fill += missing * vertices[u].size
            work += graph.words // 2
    return work


@inline
def _join_to_later_neighbors(graph: BitGraph, v: int, pivot: int) -> int:
    """Add the edges from v to those of the pivot's neighbours that have higher numbers."""
    work = graph.words // 2
    for k in range(v >> 6, graph.words):
        word = graph.bits[pivot * graph.words + k] & ~graph.bits[v * graph.words + k]
        while word:
            work += _add_edge(graph, v, 64 * k + lowest_set_bit(word))
            word &= word - 1
    return work


@inline
def _add_edge(graph: BitGraph, v: int, u: int) -> int:
    vertices, first, second = graph.vertices, graph.vertices[v], graph.vertices[u]
    entries, shared, work = np.int64(first.size) * second.size, 0, graph.words // 2 + 4
    for k in range(graph.words):
        word = graph.bits[v * graph.words + k] & graph.bits[u * graph.words + k]
        while word:
            common = 64 * k + lowest_set_bit(word)
            vertices[common].fill -= entries
            shared += vertices[common].size
            _mark_stale(graph, common)
            work, word = work + 1, word & word - 1
    first.fill += second.size * np.int64(first.degree - shared)
    second.fill += first.size * np.int64(second.degree - shared)
    first.degree, first.checksum = first.degree + second.size, first.checksum + second.tag
    second.degree, second.checksum = second.degree + first.size, second.checksum + first.tag
    set_bit(graph, v, u)
    set_bit(graph, u, v)
    return work


@inline
def _mark_stale(graph: BitGraph, v: int) -> None:
    graph.stale[graph.stale[0] + 1] = v
    graph.stale[0] += not graph.vertices[v].is_stale
    graph.vertices[v].is_stale = True


@inline
def _merge_twins(graph: BitGraph, queue: Buckets, count: int) -> None:
    """Only the pivot's neighbours can have become twins."""
    vertices, around = graph.vertices, graph.around
    for i in range(count):
        v = around[i]
        for j in range(i if v < graph.own else 0):
            if vertices[around[j]].checksum == vertices[v].checksum and vertices[around[j]].size:
                _merge(graph, around[j], v)
                remove(queue, v)
                break


@step
def _merge(graph: BitGraph, v: int, twin: int) -> None:
    kept, gone = graph.vertices[v], graph.vertices[twin]
    for k in range(graph.words):
        word = graph.bits[twin * graph.words + k]
        while word:
            _clear(graph, 64 * k + lowest_set_bit(word), twin)
            word &= word - 1
    kept.size += gone.size
    kept.degree -= gone.size
    kept.tag += gone.tag
    kept.next_twin, gone.next_twin, gone.size = gone.next_twin, kept.next_twin, 0


@inline
def _key(graph: BitGraph, scoring: Scoring, v: int) -> int:
    """The logarithm of the score, as in elimination.py. A vertex with no fill comes first."""
    vertex = graph.vertices[v]
    logarithm = float_bits(vertex.fill + scoring.degree_weight * vertex.degree + 1.0)
    logarithm -= (float_bits(float(vertex.size)) - float_bits(1.0)) // 4 * scoring.size_roots
    key = (logarithm - float_bits(1 / 256) >> UNUSED_BITS) + vertex.bias
    return min(max(key, 1), MOST_KEYS - 1) if vertex.fill else 0
