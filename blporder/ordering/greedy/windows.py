"""Cut an elimination tree into windows, and reorder a window by exact minimum fill.

A *window* is a connected piece of the tree. Whatever the order within the others, it sees the same
graph: its own edges, a clique from each window just below it, and its halo above. So each window
can keep its own cheapest order.
"""

from typing import NamedTuple

import numpy as np

from blporder._kernel import Floats, Ints, Longs, copy_into, fill, inline, kernel, step
from blporder._kernel.buckets import MOST_KEYS
from blporder._kernel.primitives import float_bits
from blporder._kernel.random import Rng, below, new_rng
from blporder.graph.graph import Graph, adjacent, degree
from blporder.ordering.greedy.elimination import UNUSED_BITS, Budget
from blporder.ordering.greedy.exact_fill import (
    BitGraph,
    Scoring,
    join_all,
    new_bit_graph,
    order_by_exact_fill,
    score_all,
    set_bit,
)
from blporder.policy import limits
from blporder.symbolic.trees import subtree_sums

NONE = -1
# A window's first try has the scoring that does best on average. The others draw one at random.
FIRST_SCORING = Scoring(size_roots=2, degree_weight=0.0, noise=0)


class Windows(NamedTuple):
    """Each window comes after those below it, so all their members in turn are an ordering."""

    members: Graph  # These three have a list for each window.
    halos: Graph
    children: Graph
    flops: Floats


@kernel
def cut_windows(
    graph: Graph, order: Ints, parent: Ints, counts: Longs, flops: Floats, most: int
) -> Windows:
    """Windows of at most this many columns. The costliest columns share the windows at the top."""
    window_of, roots = _assign_columns(parent, subtree_sums(parent, flops), most)
    count, room = len(roots), 0
    above, costs = np.empty(count, np.int32), np.empty(count, np.float64)
    for w, root in enumerate(roots):
        above[w], costs[w] = window_of[parent[root]] if parent[root] >= 0 else count, 0.0
        room += counts[root]
    members = _lists_by_key(window_of, count)
    for i, j in enumerate(members.neighbors):
        members.neighbors[i] = order[j]
        costs[window_of[j]] += flops[j]
    halos = Graph(np.empty(count + 1, np.int64), np.empty(room, np.int32))
    windows = Windows(members, halos, _lists_by_key(above, count + 1), costs)
    _find_halos(graph, windows, np.empty(len(graph.offsets), np.int32))
    return windows


@kernel
def _assign_columns(parent: Ints, subtree_flops: Floats, most: int) -> tuple[Ints, Ints]:
    """Each column's window, and each window's root.

    From the costliest subtree down, a column joins its parent's window while that has room.
    """
    n = len(parent)
    keys, root_of, sizes = np.empty(n, np.int32), np.empty(n, np.int32), np.empty(n, np.int32)
    for j in range(n):
        logarithm = float_bits(subtree_flops[j] + 1) - float_bits(1.0) >> UNUSED_BITS
        keys[j], sizes[j] = min(logarithm, MOST_KEYS - 1), 0
    by_cost = _lists_by_key(keys, MOST_KEYS).neighbors
    for i in range(n - 1, -1, -1):
        j = by_cost[i]
        has_room = parent[j] >= 0 and sizes[root_of[parent[j]]] < most
        root_of[j] = root_of[parent[j]] if has_room else j
        sizes[root_of[j]] += 1
    roots, numbers, count = by_cost, keys, 0
    for j in range(n):
        if sizes[j]:
            roots[count], numbers[j], count = j, count, count + 1
    for j in range(n):
        root_of[j] = numbers[root_of[j]]
    return root_of, roots[:count]


@kernel
def _lists_by_key(keys: Ints, count: int) -> Graph:
    """For each key, the indices that have it, in increasing order."""
    offsets, indices = np.empty(count + 1, np.int64), np.empty(len(keys), np.int32)
    fill(offsets, 0)
    for key in keys:
        offsets[key] += 1
    for key in range(count):
        offsets[key + 1] += offsets[key]
    for i in range(len(keys) - 1, -1, -1):
        offsets[keys[i]] -= 1
        indices[offsets[keys[i]]] = i
    return Graph(offsets, indices)


@step
def _find_halos(graph: Graph, windows: Windows, seen_from: Ints) -> None:
    """A halo is what the members and the halos below reach, of the vertices still to come."""
    halos, count = windows.halos, len(windows.flops)
    fill(seen_from, NONE)
    end = halos.offsets[0] = 0
    for w in range(count):
        for v in adjacent(windows.members, w):
            seen_from[v] = count
        for lists, sources in ((graph, windows.members), (halos, windows.children)):
            for source in adjacent(sources, w):
                for u in adjacent(lists, source):
                    if seen_from[u] < w:
                        seen_from[u], halos.neighbors[end] = w, u
                        end += 1
        halos.offsets[w + 1] = end


@kernel
def improve_windows(
    graph: Graph, sizes: Ints, windows: Windows, chosen: Ints, rate: float, tries: int, seed: int
) -> tuple[float, int]:
    """Reorder the chosen windows in place. Each may take `rate` steps of work for each flop.

    Returns the flops saved, and the work.
    """
    local, rng, saved, work = np.empty(len(sizes), np.int32), new_rng(seed), 0.0, 0
    fill(local, NONE)
    for w in chosen:
        own, before = degree(windows.members, w), windows.flops[w]
        total, allowed = own + degree(windows.halos, w), rate * before
        if own > 2 and allowed > total * total / 64 + before / limits.WINDOW_FLOPS_PER_STEP:
            bits = new_bit_graph(own, total)
            _set_edges(graph, sizes, windows, w, local, bits)
            members = windows.members.neighbors[windows.members.offsets[w] :]
            after, more = _try_scorings(bits, members, Budget(allowed, before), tries, rng)
            saved, work = saved + before - after, work + more
    return saved, work


@step
def _set_edges(
    graph: Graph, sizes: Ints, windows: Windows, w: int, local: Ints, bits: BitGraph
) -> None:
    """`local` is scratch: NONE for each vertex, before and after."""
    count = 0
    for lists in (windows.members, windows.halos):
        for v in adjacent(lists, w):
            local[v], bits.vertices[count].size = count, sizes[v]
            count += 1
    for v in adjacent(windows.members, w):
        for u in adjacent(graph, v):
            if local[u] != NONE:
                set_bit(bits, local[v], local[u])
                set_bit(bits, local[u], local[v])
    for child in adjacent(windows.children, w):
        count = 0
        for v in adjacent(windows.halos, child):
            bits.around[count], count = local[v], count + 1
        join_all(bits, count)
    for lists in (windows.members, windows.halos):
        for v in adjacent(lists, w):
            local[v] = NONE


@kernel
def _try_scorings(
    bits: BitGraph, members: Ints, budget: Budget, tries: int, rng: Rng
) -> tuple[float, int]:
    """Put the first members in the best order found, and return its flops and the work."""
    given, order = np.empty(bits.own, np.int32), np.empty(bits.own, np.int32)
    copy_into(given, members, bits.own)
    fewest, work = budget.flops, len(bits.bits) + score_all(bits, budget.work)
    for attempt in range(tries):
        if work > budget.work:
            break
        scoring = _random_scoring(rng) if attempt else FIRST_SCORING
        left = Budget(budget.work - work, fewest)
        flops, more = order_by_exact_fill(bits, scoring, rng, left, order)
        work += more
        if flops <= fewest:  # An equal order is taken too, as it gives the next round a new start.
            fewest = flops
            for i in range(bits.own):
                members[i] = given[order[i]]
    return fewest, work


@inline
def _random_scoring(rng: Rng) -> Scoring:
    return Scoring(
        below(rng, 4), 0.5 * below(rng, 3), below(rng, limits.WINDOW_NOISE << below(rng, 4))
    )
