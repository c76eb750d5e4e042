"""The problem (a weighted graph and a goal) and its solutions (partitions)."""

import math
from typing import NamedTuple

import numpy as np

from blporder._kernel import Bytes, Floats, Ints, Longs, copy_into, inline, kernel, step
from blporder.graph.graph import vertex_count

SEPARATOR = 2  # The shores are 0 and 1.
# Every score of a partition that breaks a bound is at least this.
INFEASIBLE = 1e100
# Lets balance decide between separators of equal cost, and nothing more.
TIE_BREAK = 1e-10
UNIT_EDGES: Ints = np.empty(0, np.int32)  # The edge weights of a graph whose edges all weigh 1.


class WeightedGraph(NamedTuple):
    """A graph whose vertices have a cost in the separator, and a weight in a shore."""

    offsets: Longs
    neighbors: Ints
    edge_weights: Ints
    costs: Floats
    weights: Floats


class Goal(NamedTuple):
    """The bounds on each shore's weight, and how much an even split is worth."""

    lower: tuple[float, float]
    upper: tuple[float, float]
    # score = cost / balance ** evenness, where balance = 2√(|A||B|) / (|A| + |B|) is at most 1.
    evenness: int


class Partition(NamedTuple):
    """Two shores that no edge joins, and the separator. The arrays may be longer than the graph."""

    labels: Bytes
    totals: Floats  # By label: the weight of each shore, and the cost of the separator.
    members: Ints  # The separator's vertices are ``members[:count[0]]``.
    count: Longs  # type: ignore[assignment]


@kernel
def new_partition(capacity: int) -> Partition:
    labels, members = np.empty(capacity, np.uint8), np.empty(capacity + 1, np.int32)
    partition = Partition(labels, np.empty(3, np.float64), members, np.empty(1, np.int64))
    forget(partition)
    return partition


@step
def total_weight(graph: WeightedGraph) -> float:
    total = 0.0
    for weight in graph.weights:
        total += weight
    return total


@step
def adopt_labels(graph: WeightedGraph, partition: Partition, labels: Bytes) -> None:
    copy_into(partition.labels, labels, vertex_count(graph))
    tally(graph, partition)


@step
def tally(graph: WeightedGraph, partition: Partition) -> None:
    """Derive the totals and the members from the labels."""
    first, second, cost, count = 0.0, 0.0, 0.0, 0
    for v in range(vertex_count(graph)):
        label = partition.labels[v]
        first += graph.weights[v] * (label == 0)
        second += graph.weights[v] * (label == 1)
        if label == SEPARATOR:
            cost += graph.costs[v]
            partition.members[count] = v
            count += 1
    set_totals(partition, first, second, cost)
    partition.count[0] = count


@inline
def set_totals(partition: Partition, first: float, second: float, cost: float) -> None:
    partition.totals[0], partition.totals[1], partition.totals[SEPARATOR] = first, second, cost


@step
def copy_partition(graph: WeightedGraph, target: Partition, source: Partition) -> None:
    copy_into(target.labels, source.labels, vertex_count(graph))
    copy_into(target.members, source.members, source.count[0])
    copy_into(target.totals, source.totals, 3)
    target.count[0] = source.count[0]


@inline
def rate(goal: Goal, first: float, second: float, cost: float) -> float:
    """The score of shores of these weights around a separator of this cost. Lower is better."""
    excess = max(first - goal.upper[0], goal.lower[0] - first, 0.0)
    excess += max(second - goal.upper[1], goal.lower[1] - second, 0.0)
    if excess > 0:
        return INFEASIBLE * (1 + excess)
    if first <= 0 or second <= 0:
        return cost * (1 + TIE_BREAK)
    balance = 2 * math.sqrt(first * second) / (first + second)
    divisor = 1 - TIE_BREAK * (1 - balance)
    for _ in range(goal.evenness):
        divisor *= balance
    return cost / divisor


@step
def score(goal: Goal, partition: Partition) -> float:
    return rate(goal, partition.totals[0], partition.totals[1], partition.totals[SEPARATOR])


@step
def keep_better(graph: WeightedGraph, goal: Goal, best: Partition, other: Partition) -> bool:
    """Copy the other partition into the best if it scores lower, and say whether it did."""
    better = score(goal, other) < score(goal, best)
    if better:
        copy_partition(graph, best, other)
    return better


@step
def forget(partition: Partition) -> None:
    """Make it score worse than any real partition."""
    set_totals(partition, np.inf, np.inf, np.inf)
