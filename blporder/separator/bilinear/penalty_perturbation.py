"""Algorithm 4.3, MCA_GR: leave a local maximum by lowering the penalty γ until the shores overlap.

Source: Hager, Hungerford and Safro (2016), section 4.3.
"""

from blporder._kernel import Floats, copy_into, step
from blporder.graph.graph import vertex_count
from blporder.separator.bilinear.cost_perturbation import climb_perturbing_costs, has_risen
from blporder.separator.bilinear.program import (
    TOLERANCE,
    Point,
    objective,
    return_to,
    slack,
    watch_unsettled,
)
from blporder.separator.partition import Goal, WeightedGraph

DECREMENTS = 10  # γ goes from α1 to 0 in this many equal steps.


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
