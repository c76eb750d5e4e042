"""Both perturbations unsettle a stationary point where the paper says, and never lose ground."""

import numpy as np
import pytest

from blporder.separator.bilinear.climbing import climb
from blporder.separator.bilinear.solving import (
    climb_perturbing_costs,
    climb_perturbing_penalty,
    first_threshold,
    perturb_costs,
    restore_costs,
    set_penalty,
)
from blporder.separator.partition import Goal
from tests.support import programs as dense


def problem_of(edges, n, upper):
    mask = np.zeros((n, n), bool)
    mask[tuple(np.transpose(edges))] = True
    goal = Goal((1.0, 1.0), (upper, upper), 0)
    return dense.Problem(dense.weighted(mask), goal, (mask | mask.T) + np.eye(n), None)


def point_on(problem, labels):
    return dense.point_with(problem, np.equal(labels, 0), np.equal(labels, 1))


def test_a_cost_perturbation_leaves_a_saddle_point():
    # Vertices 2 and 3 share their one neighbour in shore 1, which would be the better separator.
    problem = problem_of(
        [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 4), (3, 4), (4, 5), (5, 6)], 7, 6.0
    )
    point = point_on(problem, [0, 0, 2, 2, 1, 1, 1])
    assert dense.is_stationary(problem, point)
    assert perturb_costs(problem.graph, point, problem.goal)
    assert list(np.flatnonzero(dense.current_costs(problem, point) > 1)) == [2, 3]
    assert not dense.is_stationary(problem, point)

    restore_costs(problem.graph, point)
    assert dense.is_stationary(problem, point)
    climb_perturbing_costs(problem.graph, point, problem.goal, np.empty(14))
    assert dense.dense_objective(problem, point) == 6


def test_a_cost_perturbation_trades_entries_at_an_active_bound():
    # Shore 0 is full, and the free vertex 2 is as good as its members: all have μ = 0.
    problem = problem_of([(3, 4)], 5, 2.0)
    point = point_on(problem, [0, 0, 2, 1, 1])
    assert dense.is_stationary(problem, point)
    assert perturb_costs(problem.graph, point, problem.goal)
    assert not dense.is_stationary(problem, point)


def test_no_cost_is_perturbed_at_a_strict_maximum():
    problem = problem_of([(0, 1), (0, 2), (1, 2), (2, 3), (2, 4), (3, 4)], 5, 4.0)
    assert not perturb_costs(problem.graph, point_on(problem, [0, 0, 2, 1, 1]), problem.goal)


@pytest.mark.parametrize("seed", range(10))
def test_a_point_stays_stationary_down_to_the_first_threshold_and_no_further(seed):
    problem = dense.random_problem(seed, upper=1.0)
    graph, point = problem.graph, point_on(problem, dense.random_labels(problem))
    climb(graph, point, problem.goal)
    alpha = first_threshold(graph, point, problem.goal)
    set_penalty(graph, point, alpha * 1.001)
    assert dense.is_stationary(problem, point)
    set_penalty(graph, point, alpha * 0.999)
    assert not dense.is_stationary(problem, point)


def test_each_perturbation_ends_no_lower_and_on_the_whole_higher():
    heights = []
    for seed in range(20):
        problem = dense.random_problem(seed, 60, unit=True)
        graph, goal, point = problem.graph, problem.goal, dense.random_point(problem)
        scratch = np.empty(120), np.empty(120)
        for count, climber in enumerate([climb, climb_perturbing_costs, climb_perturbing_penalty]):
            climber(graph, point, goal, *scratch[:count])
            assert dense.is_stationary(problem, point)
            assert point.terms["gamma"][0] == 1
            heights.append(dense.dense_objective(problem, point))
    gains = np.diff(np.reshape(heights, (-1, 3)))
    assert gains.min() > -1e-9
    assert (gains.sum(axis=0) >= 1).all()
