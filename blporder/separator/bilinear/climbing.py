"""Algorithm 4.1, MCA (mountain climbing): solve the LPs in x and in y by turns.

Each LP is a fractional knapsack. An entry goes to 1 if its gradient is positive, and to 0 if it is
negative. If that breaks a bound on the weight, the entries that lose least per unit of weight are
changed. The paper sorts by that ratio. A selection finds the same entries in linear time. A *plan*
is the LP's solution, as a list of the entries that it changes.

Two things differ from the paper's listing. After a step in one side alone, that side is at its
optimum, so later steps solve one LP and not two. And the climb ends at gains under ε / 100, since
a coarser test would hide the gain of every c-perturbation.

Source: Hager, Hungerford and Safro (2016), section 4.1.
"""

from blporder._kernel import Records, inline, step
from blporder.graph.graph import adjacent, vertex_count
from blporder.separator.bilinear.program import (
    EPSILON,
    TOLERANCE,
    Point,
    gradient,
    is_settled,
    move,
    slack,
)
from blporder.separator.partition import INFEASIBLE, Goal, Partition, WeightedGraph, score

ETA = 1e-5  # η: what a step in both x and y must gain over the better single step.
# A point is stationary if no LP gains this much. The gain from a c-perturbation must count.
LEAST_GAIN = EPSILON / 100
# Only rounding errors in extreme costs could make a climb this long.
MOST_STEPS = 10_000


@step
def plan_best_response(graph: WeightedGraph, point: Point, goal: Goal, side: int) -> None:
    """Write the moves that solve one side's LP into its plan."""
    weight = _plan_without_bounds(graph, point, side)
    if weight > goal.upper[side] + slack(goal, side):
        excess = weight - goal.upper[side]
        if not _plan_at_bound(graph, point, side, excess, False):
            _plan_at_bound(graph, point, side, excess, True)
    elif weight < goal.lower[side] - slack(goal, side):
        _plan_at_bound(graph, point, side, weight - goal.lower[side], True)


@step
def planned_gain(graph: WeightedGraph, point: Point, side: int) -> float:
    """By how much the side's plan would raise the objective now."""
    gain, plan = 0.0, _plan_of(point, side)
    for i in range(plan, plan + point.sides[side].planned):
        v = point.plan[i].vertex
        gain += gradient(graph, point, side, v) * (point.plan[i].value - point.values[2 * v + side])
    return gain


@step
def follow_plan(graph: WeightedGraph, point: Point, side: int) -> None:
    plan = _plan_of(point, side)
    for i in range(plan, plan + point.sides[side].planned):
        move(graph, point, side, point.plan[i].vertex, point.plan[i].value)


@inline
def _plan_of(point: Point, side: int) -> int:
    """Where the side's plan begins."""
    return side * len(point.nudges)


@inline
def _preferred(value: float, slope: float) -> float:
    return 1.0 if slope > TOLERANCE else 0.0 if slope < -TOLERANCE else value


@step
def _plan_without_bounds(graph: WeightedGraph, point: Point, side: int) -> float:
    """Follow the gradient, and return the weight that gives. Settled entries are unlisted."""
    state = point.sides[side]
    weight, kept, end = state.weight, 0, _plan_of(point, side)
    for i in range(state.watched):
        v = point.watch[2 * i + side]
        slope = gradient(graph, point, side, v)
        unsettled = not is_settled(point, side, v, slope)
        point.is_watched[2 * v + side] = unsettled
        point.watch[2 * kept + side] = v
        kept += unsettled
        value = point.values[2 * v + side]
        target = _preferred(value, slope)
        point.plan[end].vertex, point.plan[end].value = v, target
        end += target != value
        weight += (target - value) * graph.weights[v]
    state.watched, state.planned = kept, end - _plan_of(point, side)
    return weight


@step
def _plan_at_bound(
    graph: WeightedGraph, point: Point, side: int, excess: float, everywhere: bool
) -> bool:
    """Plan to shed an excess of weight, or to make up a lack if it is negative.

    Unless told to look everywhere, it tries the watched entries alone, and fails if a settled one
    might be as good to give up.
    """
    plan, begin = point.plan, _plan_of(point, side)
    sign, yielded = (1.0, 0.0) if excess > 0 else (-1.0, 1.0)
    end = begin
    for i in range(vertex_count(graph) if everywhere else point.sides[side].watched):
        v = i if everywhere else point.watch[2 * i + side]
        slope, value = gradient(graph, point, side, v), point.values[2 * v + side]
        plan[end].vertex, plan[end].value = v, _preferred(value, slope)
        plan[end].key = sign * slope / graph.weights[v]
        end += (plan[end].value != yielded) | (value != yielded)

    first, last, left = _select(graph, plan, begin, end, yielded, abs(excess))
    if not everywhere and (first == last or plan[first].key >= point.terms[0].lowest_ratio):
        return False
    # The LP has many optima. The best keeps the vertices with most neighbours in their own shore.
    for i in range(first, last):
        plan[i].key = sign * point.loads[2 * plan[i].vertex + side]
    first, last, left = _select(graph, plan, first, last, yielded, left)

    planned = begin
    for i in range(begin, end):
        v, target = plan[i].vertex, plan[i].value
        if i < first:
            target = yielded
        elif i < last and left > 0:
            share = abs(target - yielded) * graph.weights[v]
            whole = left > share - TOLERANCE * share
            target = yielded if whole else target - sign * left / graph.weights[v]
            left = left - share if left - share > TOLERANCE * share else 0.0
        plan[planned].vertex, plan[planned].value = v, target
        planned += target != point.values[2 * v + side]
    point.sides[side].planned = planned - begin
    return True


@step
def _select(
    graph: WeightedGraph, plan: Records, begin: int, end: int, yielded: float, amount: float
) -> tuple[int, int, float]:
    """Quickselect: bring forward the lowest keys, until their weight covers the amount.

    Returns the range of equal keys in which that happens, and the amount left at its start. The
    range is empty if all of them cannot cover it.
    """
    while begin < end:
        pivot = plan[(begin + end) // 2].key
        less, weight_less = _bring_forward(graph, plan, begin, end, pivot, False, yielded)
        if weight_less >= amount:
            end = less
            continue
        amount -= weight_less
        equal, weight_equal = _bring_forward(graph, plan, less, end, pivot, True, yielded)
        if weight_equal >= amount:
            return less, equal, amount
        begin, amount = equal, amount - weight_equal
    return end, end, amount


@step
def _bring_forward(
    graph: WeightedGraph,
    plan: Records,
    begin: int,
    end: int,
    pivot: float,
    or_equal: bool,
    yielded: float,
) -> tuple[int, float]:
    """Swap the keys below the pivot to the front. Returns their end, and the weight they yield."""
    weight = 0.0
    for i in range(begin, end):
        v, value, key = plan[i].vertex, plan[i].value, plan[i].key
        chosen = (key < pivot) | (or_equal & (key == pivot))
        front, here = plan[begin], plan[i]
        here.vertex, here.value, here.key = front.vertex, front.value, front.key
        front.vertex, front.value, front.key = v, value, key
        weight += chosen * abs(value - yielded) * graph.weights[v]
        begin += chosen
    return begin, weight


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
