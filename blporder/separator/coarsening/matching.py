"""Choose which vertices merge in one step of coarsening.

Source: Karypis and Kumar (1998), for heavy-edge matching.
"""

import numpy as np

from blporder._kernel import Bytes, Ints, fill, inline, kernel, step
from blporder._kernel.random import Rng, below, shuffle
from blporder.graph.graph import adjacent, degree, vertex_count
from blporder.policy import limits
from blporder.policy.searches import Search
from blporder.separator.partition import WeightedGraph

UNMATCHED = -1


@kernel
def match(graph: WeightedGraph, labels: Bytes, heaviest: float, search: Search, rng: Rng) -> Ints:
    """Groups of vertices, as rings: each vertex's next mate, which may be itself.

    Mates share a label, and weigh at most `heaviest` together.
    """
    n = vertex_count(graph)
    mates, order = np.empty(n, np.int32), np.empty(n, np.int32)
    fill(mates, UNMATCHED)
    shuffle(order, limits.SHUFFLED_RUN_VERTICES if search.local else n, rng)
    if search.by_degree:
        order = _sorted_by_degree(graph, order)
    if search.group > 2 and n > search.largest_in_pairs:
        single = _gather_stars(graph, labels, heaviest, search.group, order, mates)
    else:
        single = _match_neighbors(graph, labels, heaviest, search, order, mates, rng)
    if single > limits.MAX_UNMATCHED_SHARE * n:
        _match_two_steps_apart(graph, labels, heaviest, mates)
    return mates


@kernel
def _sorted_by_degree(graph: WeightedGraph, order: Ints) -> Ints:
    """Ties keep their order."""
    n = len(order)
    starts, result = np.empty(n + 1, np.int32), np.empty(n, np.int32)
    fill(starts, 0)
    for v in range(n):
        starts[degree(graph, v) + 1] += 1
    for k in range(n):
        starts[k + 1] += starts[k]
    for v in order:
        result[starts[degree(graph, v)]] = v
        starts[degree(graph, v)] += 1
    return result


@step
def _match_neighbors(
    graph: WeightedGraph,
    labels: Bytes,
    heaviest: float,
    search: Search,
    order: Ints,
    mates: Ints,
    rng: Rng,
) -> int:
    """Match each vertex with its best free neighbour, and count those that have none."""
    single, by_weight = 0, search.heavy_edge and len(graph.edge_weights) > 0
    for v in order:
        if mates[v] != UNMATCHED:
            continue
        mates[v], room, noise = v, heaviest - graph.weights[v], below(rng, 1 << 30) | 1
        mate = _best_mate(graph, labels, mates, v, room, by_weight, noise)
        if mate == UNMATCHED:
            single += 1
        else:
            mates[v], mates[mate] = mate, v
    return single


@step
def _gather_stars(
    graph: WeightedGraph, labels: Bytes, heaviest: float, group: int, order: Ints, mates: Ints
) -> int:
    """Give each vertex its first free neighbours on heavy edges, and count those that have none."""
    single, weighted = 0, len(graph.edge_weights) > 0
    for v in order:
        if mates[v] != UNMATCHED:
            continue
        best = _heaviest_free_edge(graph, mates, v) if weighted else 0
        ring, room, wanted = v, heaviest - graph.weights[v], group - 1
        for edge in range(graph.offsets[v], graph.offsets[v + 1]):
            u = graph.neighbors[edge]
            mate, weight = mates[u], graph.weights[u]
            joins = (mate == UNMATCHED) & (weight <= room) & (labels[u] == labels[v])
            if weighted:
                joins &= 2 * graph.edge_weights[edge] >= best
            mates[u], ring = ring if joins else mate, u if joins else ring
            room, wanted = room - weight * joins, wanted - joins
            if wanted == 0:
                break
        mates[v] = ring
        single += ring == v
    return single


@inline
def _heaviest_free_edge(graph: WeightedGraph, mates: Ints, v: int) -> int:
    best = 0
    for edge in range(graph.offsets[v], graph.offsets[v + 1]):
        best = max(best, graph.edge_weights[edge] * (mates[graph.neighbors[edge]] == UNMATCHED))
    return best


@inline
def _best_mate(
    graph: WeightedGraph,
    labels: Bytes,
    mates: Ints,
    v: int,
    room: float,
    by_weight: bool,
    noise: int,
) -> int:
    """The free neighbour on the heaviest edge. A hash of it and the noise breaks ties."""
    mate, best = UNMATCHED, 0
    for edge in range(graph.offsets[v], graph.offsets[v + 1]):
        u = graph.neighbors[edge]
        is_free = (mates[u] == UNMATCHED) & (graph.weights[u] <= room) & (labels[u] == labels[v])
        weight = max(graph.edge_weights[edge], 1) if by_weight else 1
        appeal = is_free * (weight << 16 | ((u + 1) * noise >> 14) & 0xFFFF)
        mate = u if appeal > best else mate
        best = max(best, appeal)
    return mate


@step
def _match_two_steps_apart(
    graph: WeightedGraph, labels: Bytes, heaviest: float, mates: Ints
) -> None:
    """Pair the single vertices that share a neighbour, like a star's leaves, or have none."""
    isolated = UNMATCHED
    for hub in range(vertex_count(graph)):
        if degree(graph, hub) == 0:
            isolated = _pair_or_wait(graph, labels, heaviest, mates, isolated, hub)
        waiting = UNMATCHED
        for v in adjacent(graph, hub):
            waiting = _pair_or_wait(graph, labels, heaviest, mates, waiting, v)


@inline
def _pair_or_wait(
    graph: WeightedGraph, labels: Bytes, heaviest: float, mates: Ints, waiting: int, v: int
) -> int:
    """Pair v with the waiting vertex if they fit, and return the vertex that waits now."""
    if mates[v] != v or 2 * graph.weights[v] > heaviest:
        return waiting
    if waiting == UNMATCHED or labels[waiting] != labels[v]:
        return v
    mates[v], mates[waiting] = waiting, v
    return UNMATCHED
