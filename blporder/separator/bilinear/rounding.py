"""From a point of the bilinear program to a mostly binary one, a binary one, and a separator.

Fractional and overlapping entries are never settled, so the watch lists hold them all.

Source: Hager, Hungerford and Safro (2016), section 3.
"""

from blporder._kernel import inline, step
from blporder.graph.graph import vertex_count
from blporder.separator.bilinear.program import Point, gradient, move, slack
from blporder.separator.partition import SEPARATOR, Goal, Partition, WeightedGraph, tally

NONE = -1


@step
def round_to_partition(
    graph: WeightedGraph, point: Point, goal: Goal, partition: Partition
) -> None:
    """Write a separator near the point into the partition. It may lie outside the bounds."""
    for side in range(2):
        fractional = make_mostly_binary(graph, point, side)
        if fractional != NONE:
            _round_last(graph, point, goal, side, fractional)
    remove_overlap(graph, point, goal)
    for v in range(vertex_count(graph)):
        partition.labels[v] = (
            SEPARATOR - 2 * (point.values[2 * v] > 0) - (point.values[2 * v + 1] > 0)
        )
    tally(graph, partition)


@step
def make_mostly_binary(graph: WeightedGraph, point: Point, side: int) -> int:
    """Algorithm 3.2: trade weight between fractional entries, without lowering f.

    At most one stays fractional (Proposition 3.4). Returns that one, or NONE.
    """
    held = NONE
    for i in range(point.sides[side].watched):
        v = point.watch[2 * i + side]
        if _is_fractional(point, side, v):
            held = v if held == NONE else _trade(graph, point, side, held, v)
    return held


@inline
def _is_fractional(point: Point, side: int, v: int) -> bool:
    return 0 < point.values[2 * v + side] < 1


@step
def _trade(graph: WeightedGraph, point: Point, side: int, u: int, v: int) -> int:
    """Shift weight to the entry with the better ratio until one is binary, and return the other."""
    weights = graph.weights
    if gradient(graph, point, side, u) * weights[v] < gradient(graph, point, side, v) * weights[u]:
        u, v = v, u
    total = point.values[2 * u + side] * weights[u] + point.values[2 * v + side] * weights[v]
    move(graph, point, side, u, min(total / weights[u], 1.0))
    move(graph, point, side, v, min(max(total - weights[u], 0.0) / weights[v], 1.0))
    return u if _is_fractional(point, side, u) else v if _is_fractional(point, side, v) else NONE


@step
def _round_last(graph: WeightedGraph, point: Point, goal: Goal, side: int, v: int) -> None:
    """Round the last fractional entry in the direction that raises f, unless a bound forbids it."""
    without = point.sides[side].weight - point.values[2 * v + side] * graph.weights[v]
    fits = without + graph.weights[v] <= goal.upper[side] + slack(goal, side)
    needed = without < goal.lower[side] - slack(goal, side)
    uphill = gradient(graph, point, side, v) > 0
    move(graph, point, side, v, 1.0 if fits and (needed or uphill) else 0.0)


@step
def remove_overlap(graph: WeightedGraph, point: Point, goal: Goal) -> None:
    """Algorithm 3.1: drop vertices from the shores of a binary point until xᵀHy = 0.

    The heavier shore goes first, to keep the balance. Only the last turn may take a shore below
    its bound.
    """
    side = 0 if point.sides[0].weight >= point.sides[1].weight else 1
    for turn in range(3):
        least = goal.lower[side] - slack(goal, side)
        for i in range(point.sides[side].watched):
            v = point.watch[2 * i + side]
            overlaps = point.values[2 * v + side] == 1 and point.loads[2 * v + 1 - side] > 0.5
            if overlaps and (turn == 2 or point.sides[side].weight - graph.weights[v] >= least):
                move(graph, point, side, v, 0.0)
        side = 1 - side
