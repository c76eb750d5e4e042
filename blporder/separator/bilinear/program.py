"""The continuous bilinear program (3.15), and a point in it that is cheap to move.

    maximise    f(x, y) = cᵀ(x + y) − γ xᵀHy,      H = adjacency + identity
    subject to  0 ≤ x, y ≤ 1,   ℓa ≤ wᵀx ≤ ua,   ℓb ≤ wᵀy ≤ ub

At a binary point, xᵀHy counts the vertices in both shores and the edges between them (3.3).

Side 0 is x and side 1 is y. Entry ``2 * v + side`` of an array belongs to vertex v on that side.

Source: Hager, Hungerford and Safro (2016), section 3.
"""

from typing import NamedTuple

import numpy as np

from blporder._kernel import Bytes, Floats, Ints, Records, fill, inline, kernel, record, step
from blporder.graph.graph import adjacent, degree, vertex_count
from blporder.separator.partition import (
    SEPARATOR,
    Goal,
    Partition,
    WeightedGraph,
    new_partition,
    tally,
    total_weight,
)

EPSILON = 1e-6  # ε, the size of a c-perturbation
# Gradients and gains below this count as zero. It must be well under ε.
TOLERANCE = 1e-9

SIDE = record(
    weight=np.float64,  # wᵀx
    watched=np.int64,  # The length of this side's watch list.
    planned=np.int64,  # The length of this side's plan.
)
TERMS = record(
    gamma=np.float64,
    linear=np.float64,  # cᵀ(x + y), without the perturbation
    overlap=np.float64,  # xᵀHy
    lowest_ratio=np.float64,  # No settled member of a shore has a lower gradient / weight.
)
MOVE = record(vertex=np.int32, value=np.float64, key=np.float64)


class Point(NamedTuple):
    """(x, y), with all that the objective and its gradient need kept up to date.

    An entry is *settled* if it is 1 with no neighbour on the other side, or is 0 and gains nothing
    by rising. Every other entry is on its side's *watch list*. The paper's LPs visit all entries.
    Ours visit only the watch list, which is about as long as the separator.
    """

    values: Floats  # x and y
    loads: Floats  # Hx and Hy
    nudges: Bytes  # By vertex: the perturbed cost is c + ε × (this − UNPERTURBED).
    watch: Ints
    is_watched: Bytes
    plan: Records  # The moves of each side's LP solution.
    sides: Records
    terms: Records


UNPERTURBED = 2


@kernel
def point_at(graph: WeightedGraph, partition: Partition) -> Point:
    """x and y on the shores, with γ = max c."""
    entries = 2 * vertex_count(graph)
    point = Point(
        values=np.empty(entries, np.float64),
        loads=np.empty(entries, np.float64),
        nudges=np.empty(vertex_count(graph), np.uint8),
        watch=np.empty(entries, np.int32),
        is_watched=np.empty(entries, np.uint8),
        plan=np.empty(entries, MOVE),
        sides=np.empty(2, SIDE),
        terms=np.empty(1, TERMS),
    )
    _copy_shores(graph, point, partition)
    return point


@kernel
def point_with(graph: WeightedGraph, values: Floats, gamma: float) -> Point:
    """Any x and y, under any γ. All entries are watched, so the cost is that of the whole graph."""
    no_shores = new_partition(vertex_count(graph))
    fill(no_shores.labels, SEPARATOR)
    tally(graph, no_shores)
    point = point_at(graph, no_shores)
    point.terms[0].gamma = gamma
    return_to(graph, point, values)
    return point


@inline
def objective(point: Point) -> float:
    return point.terms[0].linear - point.terms[0].gamma * point.terms[0].overlap


@inline
def gradient(graph: WeightedGraph, point: Point, side: int, v: int) -> float:
    cost = graph.costs[v] + EPSILON * (point.nudges[v] - UNPERTURBED)
    return cost - point.terms[0].gamma * point.loads[2 * v + 1 - side]


@inline
def watch(point: Point, side: int, v: int) -> None:
    if not point.is_watched[2 * v + side]:
        point.is_watched[2 * v + side] = True
        point.watch[2 * point.sides[side].watched + side] = v
        point.sides[side].watched += 1


@inline
def is_settled(point: Point, side: int, v: int, slope: float) -> bool:
    value = point.values[2 * v + side]
    inside = (value == 1) & (point.loads[2 * v + 1 - side] < TOLERANCE) & (slope >= 0)
    return inside | ((value == 0) & (slope <= TOLERANCE))


@step
def watch_unsettled(graph: WeightedGraph, point: Point) -> None:
    """Mend the watch lists after a change of c or γ."""
    for v in range(vertex_count(graph)):
        for side in range(2):
            if not is_settled(point, side, v, gradient(graph, point, side, v)):
                watch(point, side, v)


@step
def move(graph: WeightedGraph, point: Point, side: int, v: int, value: float) -> None:
    """Set one entry of x or y, in time proportional to the degree of v."""
    change = value - point.values[2 * v + side]
    point.values[2 * v + side] = value
    point.sides[side].weight += change * graph.weights[v]
    point.terms[0].linear += change * graph.costs[v]
    point.terms[0].overlap += change * point.loads[2 * v + 1 - side]
    point.loads[2 * v + side] += change
    watch(point, side, v)
    watch(point, 1 - side, v)
    for u in adjacent(graph, v):
        point.loads[2 * u + side] += change
        watch(point, 1 - side, u)


@step
def _copy_shores(graph: WeightedGraph, point: Point, partition: Partition) -> None:
    """Set all of a new point. Only the separator's edges need to be read."""
    linear, gamma, lowest_ratio = 0.0, 0.0, np.inf
    for v in range(vertex_count(graph)):
        label = partition.labels[v]
        for side in range(2):
            point.values[2 * v + side] = label == side
            point.loads[2 * v + side] = (label == side) * (degree(graph, v) + 1)
            point.is_watched[2 * v + side] = False
        point.nudges[v] = UNPERTURBED
        linear += graph.costs[v] * (label != SEPARATOR)
        gamma = max(gamma, graph.costs[v])
        lowest_ratio = min(lowest_ratio, (graph.costs[v] - 2 * EPSILON) / graph.weights[v])
    terms = point.terms[0]
    terms.gamma, terms.linear, terms.overlap = gamma, linear, 0.0
    terms.lowest_ratio = lowest_ratio
    for side in range(2):
        point.sides[side].weight, point.sides[side].watched = partition.totals[side], 0
    for i in range(partition.count[0]):
        v = partition.members[i]
        watch(point, 0, v)
        watch(point, 1, v)
        for u in adjacent(graph, v):
            side = partition.labels[u]
            if side != SEPARATOR:
                point.loads[2 * u + side] -= 1
                point.loads[2 * v + side] += 1


@step
def spread_evenly(graph: WeightedGraph, point: Point, goal: Goal) -> None:
    """Move to the paper's starting guess for the coarsest graph: x = ua / W and y = ub / W."""
    total = total_weight(graph)
    for v in range(vertex_count(graph)):
        for side in range(2):
            move(graph, point, side, v, min(goal.upper[side] / total, 1.0))


@step
def return_to(graph: WeightedGraph, point: Point, values: Floats) -> None:
    """Move back to values that were saved earlier."""
    for entry in range(2 * vertex_count(graph)):
        if point.values[entry] != values[entry]:
            move(graph, point, entry & 1, entry >> 1, values[entry])


@inline
def slack(goal: Goal, side: int) -> float:
    """How far rounding errors may carry a side's weight from where it should be."""
    return 1e-11 * goal.upper[side]
