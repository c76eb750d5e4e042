"""Solve the program by one of the paper's three algorithms, of which two perturb it.

Algorithm 4.2, MCA_CP, leaves a saddle point. At a stationary point, μᵢ = ∇ᵢf + λwᵢ is the
multiplier of entry i's bounds in the KKT conditions (4.2). Where it vanishes, a change of ε to cᵢ
can make the point no longer stationary (Proposition 4.1).

Algorithm 4.3, MCA_GR, leaves a local maximum by lowering the penalty γ until the shores overlap.

Source: Hager, Hungerford and Safro (2016), sections 4.2 and 4.3.
"""

import numpy as np

from blporder._kernel import Floats, copy_into, inline, kernel, step
from blporder.graph.graph import vertex_count
from blporder.policy.searches import MCA, MCA_CP
from blporder.separator.bilinear.climbing import climb
from blporder.separator.bilinear.program import (
    TOLERANCE,
    UNPERTURBED,
    Point,
    gradient,
    objective,
    return_to,
    slack,
    watch,
    watch_unsettled,
)
from blporder.separator.bilinear.rounding import round_to_partition
from blporder.separator.partition import Goal, Partition, WeightedGraph

VANISHING = 1e-5  # A multiplier μ smaller than this counts as zero.

DECREMENTS = 10  # γ goes from α1 to 0 in this many equal steps.


@kernel
def solve_program(
    graph: WeightedGraph, point: Point, goal: Goal, algorithm: int, result: Partition
) -> None:
    """Climb from the point, and write the separator that it ends near into `result`."""
    climb_by(graph, point, goal, algorithm)
    round_to_partition(graph, point, goal, result)


@kernel
def climb_by(graph: WeightedGraph, point: Point, goal: Goal, algorithm: int) -> None:
    entries = len(point.values)
    if algorithm == MCA:
        climb(graph, point, goal)
    elif algorithm == MCA_CP:
        climb_perturbing_costs(graph, point, goal, np.empty(entries, np.float64))
    else:
        best, saved = np.empty(entries, np.float64), np.empty(entries, np.float64)
        climb_perturbing_penalty(graph, point, goal, best, saved)


@step
def climb_perturbing_costs(graph: WeightedGraph, point: Point, goal: Goal, saved: Floats) -> None:
    """Climb; then perturb, climb and climb back, for as long as that gains. `saved` is scratch."""
    climb(graph, point, goal)
    while perturb_costs(graph, point, goal):
        before = objective(point)
        copy_into(saved, point.values, 2 * vertex_count(graph))
        climb(graph, point, goal)
        restore_costs(graph, point)
        climb(graph, point, goal)
        if not has_risen(point, before):
            return_to(graph, point, saved)
            return


@inline
def has_risen(point: Point, before: float) -> bool:
    """Whether the objective is higher than before, by more than its rounding errors."""
    return objective(point) > before + 1e-7 + 1e-10 * abs(before) + 1e-12 * point.terms[0].gamma


@step
def perturb_costs(graph: WeightedGraph, point: Point, goal: Goal) -> bool:
    """Where μᵢ is near 0, add ε to cᵢ if xᵢ < 0.5, and subtract it otherwise. Likewise for y.

    Returns whether any cost has changed.
    """
    prices = _price_of_weight(graph, point, goal, 0), _price_of_weight(graph, point, goal, 1)
    perturbed = False
    for v in range(vertex_count(graph)):
        nudge = 0
        for side in range(2):
            mu = gradient(graph, point, side, v) - prices[side] * graph.weights[v]
            if abs(mu) < VANISHING:
                nudge += 1 if point.values[2 * v + side] < 0.5 else -1
        if nudge:
            _set_nudge(point, v, UNPERTURBED + nudge)
            perturbed = True
    return perturbed


@step
def restore_costs(graph: WeightedGraph, point: Point) -> None:
    for v in range(vertex_count(graph)):
        if point.nudges[v] != UNPERTURBED:
            _set_nudge(point, v, UNPERTURBED)


@inline
def _set_nudge(point: Point, v: int, nudge: int) -> None:
    point.nudges[v] = nudge
    watch(point, 0, v)
    watch(point, 1, v)


@step
def _price_of_weight(graph: WeightedGraph, point: Point, goal: Goal, side: int) -> float:
    """−λ, where λ is the multiplier of the bounds on the side's weight.

    It is 0 unless a bound is active. Then it is the gradient over the weight of the best entry
    that the upper bound keeps out, or of the worst that the lower bound keeps in.
    """
    weight, price = point.sides[side].weight, 0.0
    full = weight >= goal.upper[side] - slack(goal, side)
    if full or weight <= goal.lower[side] + slack(goal, side):
        for i in range(point.sides[side].watched):
            v = point.watch[2 * i + side]
            if point.values[2 * v + side] != full:
                ratio = gradient(graph, point, side, v) / graph.weights[v]
                price = max(price, ratio) if full else min(price, ratio)
    return price


@step
def climb_perturbing_penalty(
    graph: WeightedGraph, point: Point, goal: Goal, best: Floats, saved: Floats
) -> None:
    """Climb under ever lower γ and back, starting over at each gain. The arrays are scratch."""
    gamma = point.terms[0].gamma
    climb_perturbing_costs(graph, point, goal, saved)
    improved = True
    while improved:
        before, alpha = objective(point), first_threshold(graph, point, goal)
        copy_into(best, point.values, 2 * vertex_count(graph))
        for remaining in range(DECREMENTS - 1, -1, -1):
            for penalty in (alpha * remaining / DECREMENTS, gamma):
                set_penalty(graph, point, penalty)
                climb_perturbing_costs(graph, point, goal, saved)
            improved = has_risen(point, before)
            if improved:
                break
            return_to(graph, point, best)


@step
def set_penalty(graph: WeightedGraph, point: Point, gamma: float) -> None:
    point.terms[0].gamma = gamma
    watch_unsettled(graph, point)


@step
def first_threshold(graph: WeightedGraph, point: Point, goal: Goal) -> float:
    """α1 of Proposition 4.3: under any lower γ, the point is no longer stationary.

    It is taken over the sides that are under their upper bound, since only those can grow.
    """
    alpha = 0.0
    for side in range(2):
        if point.sides[side].weight < goal.upper[side] - slack(goal, side):
            for v in range(vertex_count(graph)):
                load = point.loads[2 * v + 1 - side]
                if point.values[2 * v + side] < 1 and load > TOLERANCE:
                    alpha = max(alpha, graph.costs[v] / load)
    return min(alpha, point.terms[0].gamma) if alpha > 0 else point.terms[0].gamma
