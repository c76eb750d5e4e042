"""The bilinear program, its LPs and mountain climbing, against dense arithmetic and HiGHS."""

import numpy as np
import pytest

from blporder.separator.bilinear import program
from blporder.separator.bilinear.climbing import (
    climb,
    follow_plan,
    is_plainly_stationary,
    plan_best_response,
    planned_gain,
)
from blporder.separator.bilinear.solving import set_penalty
from tests.support import programs as dense

BOUNDS = {"slack": (0.0, 1.0), "upper": (0.0, 0.15), "lower": (0.6, 0.9), "paper": (0.0, 0.6)}
seeds = pytest.mark.parametrize("seed", range(8))


@seeds
def test_objective_and_gradients_follow_each_move(seed):
    problem = dense.random_problem(seed)
    graph, rng = problem.graph, problem.rng
    point = program.point_at(graph, dense.partition_of(graph, dense.random_labels(problem)))
    for _ in range(40):
        assert program.objective(point) == pytest.approx(dense.dense_objective(problem, point))
        for side in (0, 1):
            slopes = [program.gradient(graph, point, side, v) for v in range(30)]
            assert slopes == pytest.approx(dense.dense_gradient(problem, point, side))
        assert point.sides["weight"] == pytest.approx(dense.sides(point) @ graph.weights)
        value = float(rng.choice([0, 1, rng.random()]))
        program.move(graph, point, int(rng.integers(2)), int(rng.integers(30)), value)


@seeds
@pytest.mark.parametrize("unit", [False, True])
@pytest.mark.parametrize("bounds", BOUNDS)
def test_the_greedy_lp_equals_linprog(seed, bounds, unit):
    problem = dense.random_problem(seed, 30, *BOUNDS[bounds], unit)
    graph, goal, point = problem.graph, problem.goal, dense.random_point(problem)
    weights_met = set()
    for turn, gamma in enumerate([4.0, 4.0, 4.0, 0.3, 0.3, 0.0, 4.0, 4.0]):
        side = turn % 2
        set_penalty(graph, point, gamma)
        expected, before = dense.best_gain(problem, point, side), program.objective(point)
        plan_best_response(graph, point, goal, side)
        assert planned_gain(graph, point, side) == pytest.approx(expected, abs=1e-7)
        follow_plan(graph, point, side)
        assert dense.dense_objective(problem, point) - before == pytest.approx(expected, abs=1e-7)
        weight = round(dense.sides(point)[side] @ graph.weights, 7)
        assert goal.lower[side] <= weight <= goal.upper[side]
        assert 0 <= point.values.min() <= point.values.max() <= 1
        weights_met.add(weight)
    if bounds in ("lower", "upper"):
        assert getattr(goal, bounds)[0] in weights_met


def test_a_tie_at_the_bound_keeps_the_vertices_with_most_neighbours_in_their_shore():
    edges = np.zeros((8, 8), bool)
    edges[[4, 4, 5], [5, 6, 6]] = True
    problem = dense.random_problem(0, 8, upper=3 / 8, unit=True)
    problem = problem._replace(graph=dense.weighted(edges))
    point = dense.point_with(problem, np.ones(8), np.zeros(8))
    plan_best_response(problem.graph, point, problem.goal, 0)
    follow_plan(problem.graph, point, 0)
    assert list(np.flatnonzero(dense.sides(point)[0])) == [4, 5, 6]


@seeds
@pytest.mark.parametrize("bounds", BOUNDS)
def test_climbing_never_descends_and_ends_at_a_stationary_point(seed, bounds):
    problem = dense.random_problem(seed, 30, *BOUNDS[bounds])
    point = dense.random_point(problem)
    assert not dense.is_stationary(problem, point)
    for gamma in (4.0, 0.5, 4.0, 4.0):
        set_penalty(problem.graph, point, gamma)
        before = dense.dense_objective(problem, point)
        climb(problem.graph, point, problem.goal)
        assert dense.dense_objective(problem, point) >= before - 1e-9
        assert dense.is_stationary(problem, point)


def test_climbing_first_comes_within_the_bounds():
    problem = dense.random_problem(0, lower=0.1, upper=0.4)
    point = dense.point_with(problem, np.ones(30), np.zeros(30))
    climb(problem.graph, point, problem.goal)
    for weight in (dense.sides(point) @ problem.graph.weights).round(7):
        assert problem.goal.lower[0] <= weight <= problem.goal.upper[0]


def test_a_summit_is_a_stationary_point():
    summits = 0
    for seed in range(20):
        problem = dense.random_problem(seed, upper=1.0)
        graph, labels = problem.graph, dense.random_labels(problem)
        assert not is_plainly_stationary(graph, dense.partition_of(graph, labels), problem.goal)
        for shore in (0, 1):
            labels[(labels == 2) & (problem.H @ (labels == 1 - shore) == 0)] = shore
        partition = dense.partition_of(graph, labels)
        if is_plainly_stationary(graph, partition, problem.goal):
            summits += 1
            assert dense.is_stationary(problem, program.point_at(graph, partition))
    assert summits >= 10
