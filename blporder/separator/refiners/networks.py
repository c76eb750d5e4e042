"""Two refiners for networks, whose separators are large and lie among many of nearly equal cost.

*Repacking* moves whole components from the fuller shore to the other, which costs nothing. Removing
a network's hubs leaves one giant component and many small ones. No move of a single vertex can
carry those across, and in the giant's shore they waste that shore's bound.

In *simulated annealing*, a random separator vertex joins a shore and pushes its neighbours out.

Source: Kirkpatrick, Gelatt and Vecchi (1983).
"""

import math

from blporder._kernel import Floats, inline, step
from blporder._kernel.random import Rng, below
from blporder.graph.graph import Bfs, adjacent, gather_component, vertex_count
from blporder.policy import limits
from blporder.separator.partition import SEPARATOR, Goal, Partition, WeightedGraph

DRAWS = 1 << 30


@step
def repack(graph: WeightedGraph, partition: Partition, goal: Goal, bfs: Bfs) -> int:
    """Move each component that evens out the room under the upper bounds. The score never rises.

    Returns how many vertices moved: they begin `bfs.queue`.
    """
    n, labels, totals = vertex_count(graph), partition.labels, partition.totals
    full = 0 if goal.upper[0] - totals[0] < goal.upper[1] - totals[1] else 1
    other, moved = 1 - full, 0
    for v in range(n):
        bfs.seen[v] = labels[v] != full
    for root in range(n):
        if bfs.seen[root]:
            continue
        end, weight = gather_component(graph, bfs, root, moved), 0.0
        for i in range(moved, end):
            weight += graph.weights[bfs.queue[i]]
        evens_out = goal.upper[other] - totals[other] - weight > goal.upper[full] - totals[full]
        if evens_out and totals[full] - weight >= goal.lower[full]:
            for i in range(moved, end):
                labels[bfs.queue[i]] = other
            totals[full] -= weight
            totals[other] += weight
            moved = end
    return moved


@step
def anneal(
    graph: WeightedGraph,
    partition: Partition,
    goal: Goal,
    sweeps: int,
    pulls: Floats,
    bfs: Bfs,
    rng: Rng,
) -> None:
    """Cool down, trying one move per separator vertex and sweep. The result may be worse.

    ``pulls[2 * v + shore]`` is kept at the cost of v's neighbours in that shore.
    """
    n, mean_cost = vertex_count(graph), 0.0
    for v in range(n):
        pulls[2 * v] = pulls[2 * v + 1] = 0.0
        mean_cost += graph.costs[v] / n
    for v in range(n):
        if partition.labels[v] != SEPARATOR:
            _add_pull(graph, pulls, v, partition.labels[v], graph.costs[v])
    tried = 0
    for done in range(sweeps):
        temperature = mean_cost * (
            limits.FIRST_TEMPERATURE
            + (limits.LAST_TEMPERATURE - limits.FIRST_TEMPERATURE) * (done + 1) / sweeps
        )
        tried += partition.count[0]
        _sweep(graph, partition, goal, temperature, pulls, rng)
        if tried >= n:  # Repacking takes time in proportion to n, so it waits for n moves.
            tried = 0
            for i in range(repack(graph, partition, goal, bfs)):
                v = bfs.queue[i]
                _add_pull(graph, pulls, v, partition.labels[v], graph.costs[v])
                _add_pull(graph, pulls, v, 1 - partition.labels[v], -graph.costs[v])


@inline
def _sweep(
    graph: WeightedGraph,
    partition: Partition,
    goal: Goal,
    temperature: float,
    pulls: Floats,
    rng: Rng,
) -> None:
    for _ in range(partition.count[0]):
        draw = below(rng, 2 * partition.count[0])
        position, shore = draw >> 1, draw & 1
        v = partition.members[position]
        loss = pulls[2 * v + 1 - shore] - graph.costs[v]
        if loss > limits.MAX_LOSS_OVER_TEMPERATURE * temperature:
            continue
        if partition.totals[shore] + graph.weights[v] > goal.upper[shore]:
            continue
        if loss > 0 and below(rng, DRAWS) >= DRAWS * math.exp(-loss / temperature):
            continue
        if _leaves_enough(graph, partition, goal, v, 1 - shore):
            _join(graph, partition, pulls, position, shore)


@inline
def _add_pull(graph: WeightedGraph, pulls: Floats, v: int, shore: int, cost: float) -> None:
    for u in adjacent(graph, v):
        pulls[2 * u + shore] += cost


@inline
def _leaves_enough(
    graph: WeightedGraph, partition: Partition, goal: Goal, v: int, shore: int
) -> bool:
    """Whether a shore keeps its lower bound without v's neighbours, or has none to lose."""
    lost = 0.0
    for u in adjacent(graph, v):
        lost += graph.weights[u] * (partition.labels[u] == shore)
    return lost == 0 or partition.totals[shore] - lost >= goal.lower[shore]


@inline
def _join(
    graph: WeightedGraph, partition: Partition, pulls: Floats, position: int, shore: int
) -> None:
    labels, members, totals = partition.labels, partition.members, partition.totals
    v, other, count = members[position], 1 - shore, partition.count[0] - 1
    members[position], labels[v] = members[count], shore
    totals[shore] += graph.weights[v]
    totals[SEPARATOR] -= graph.costs[v]
    for u in adjacent(graph, v):
        pulls[2 * u + shore] += graph.costs[v]
        if labels[u] == other:
            members[count], labels[u] = u, SEPARATOR
            count += 1
            totals[other] -= graph.weights[u]
            totals[SEPARATOR] += graph.costs[u]
            _add_pull(graph, pulls, u, other, -graph.costs[u])
    partition.count[0] = count
