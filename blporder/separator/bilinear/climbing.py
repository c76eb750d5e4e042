"""Algorithm 4.1, MCA (mountain climbing): solve the LPs in x and in y by turns.

Two things differ from the paper's listing. After a step in one side alone, that side is at its
optimum, so later steps solve one LP and not two. And the climb ends at gains under ε / 100, since
a coarser test would hide the gain of every c-perturbation.

Source: Hager, Hungerford and Safro (2016), section 4.1.
"""

from blporder._kernel import inline, step
from blporder.graph.graph import adjacent
from blporder.separator.bilinear.linear_program import follow_plan, plan_best_response, planned_gain
from blporder.separator.bilinear.program import EPSILON, Point, slack
from blporder.separator.partition import INFEASIBLE, Goal, Partition, WeightedGraph, score

ETA = 1e-5  # η: what a step in both x and y must gain over the better single step.
# A point is stationary if no LP gains this much. The gain from a c-perturbation must count.
LEAST_GAIN = EPSILON / 100
# Only rounding errors in extreme costs could make a climb this long.
MOST_STEPS = 10_000


@step
def climb(graph: WeightedGraph, point: Point, goal: Goal) -> None:
    """Move to a stationary point. From within the bounds, no step lowers the objective."""
    for side in range(2):
        if _is_out_of_bounds(point, goal, side):
            plan_best_response(graph, point, goal, side)
            follow_plan(graph, point, side)
    for _ in range(MOST_STEPS):
        plan_best_response(graph, point, goal, 0)
        plan_best_response(graph, point, goal, 1)
        gain_x, gain_y = planned_gain(graph, point, 0), planned_gain(graph, point, 1)
        if max(gain_x, gain_y) <= LEAST_GAIN:
            return
        side = 0 if gain_x > gain_y else 1
        follow_plan(graph, point, side)
        if planned_gain(graph, point, 1 - side) <= ETA:
            _alternate(graph, point, goal, 1 - side)
            return
        follow_plan(graph, point, 1 - side)


@step
def is_plainly_stationary(graph: WeightedGraph, partition: Partition, goal: Goal) -> bool:
    """Whether the separator's own edges prove it stationary. Then MCA would not move.

    With γ = max c, a vertex gains by joining a shore only if it has no neighbour in the other.
    """
    for i in range(partition.count[0]):
        touched = 0
        for u in adjacent(graph, partition.members[i]):
            touched |= 1 << partition.labels[u]
        if touched & 0b11 != 0b11:
            return False
    return score(goal, partition) < INFEASIBLE


@inline
def _alternate(graph: WeightedGraph, point: Point, goal: Goal, side: int) -> None:
    """After a single step the other side is at its optimum, so each step needs one LP."""
    for _ in range(MOST_STEPS):
        plan_best_response(graph, point, goal, side)
        if planned_gain(graph, point, side) <= LEAST_GAIN:
            return
        follow_plan(graph, point, side)
        side = 1 - side


@inline
def _is_out_of_bounds(point: Point, goal: Goal, side: int) -> bool:
    weight, margin = point.sides[side].weight, slack(goal, side)
    return weight > goal.upper[side] + margin or weight < goal.lower[side] - margin
