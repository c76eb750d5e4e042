"""Algorithm 4.2, MCA_CP: leave a saddle point by a tiny change to the costs.

At a stationary point, μᵢ = ∇ᵢf + λwᵢ is the multiplier of entry i's bounds in the KKT conditions
(4.2). Where it vanishes, a change of ε to cᵢ can make the point no longer stationary
(Proposition 4.1).

Source: Hager, Hungerford and Safro (2016), section 4.2.
"""

from blporder._kernel import Floats, copy_into, inline, step
from blporder.graph.graph import vertex_count
from blporder.separator.bilinear.climbing import climb
from blporder.separator.bilinear.program import (
    UNPERTURBED,
    Point,
    gradient,
    objective,
    return_to,
    slack,
    watch,
)
from blporder.separator.partition import Goal, WeightedGraph

VANISHING = 1e-5  # A multiplier μ smaller than this counts as zero.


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
    return objective(point) > before + 1e-7 + 1e-10 * abs(before)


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
