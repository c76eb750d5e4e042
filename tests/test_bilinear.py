"""The public program, against dense arithmetic, SciPy's linear programs and brute force."""

from itertools import pairwise, product

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.optimize import linprog

from blporder import NoSeparatorError, gallery
from blporder.bilinear import Program, coarsen
from tests.support.programs import assert_separates

PERTURBATIONS = [None, "costs", "penalty"]


class Reference:
    """A random program in dense NumPy, with its costs and weights in these units."""

    def __init__(self, seed, n=24, cost_unit=1.0, weight_unit=1.0):
        self.rng = rng = np.random.default_rng(seed)
        self.A = np.triu(rng.random((n, n)) < 2.5 / n, 1)
        self.H = (self.A | self.A.T) + np.eye(n)
        self.c, self.w = cost_unit * rng.integers(1, 6, n), weight_unit * rng.integers(1, 4, n)
        self.bounds = np.array([[0.1, 0.55], [0.05, 0.65]]) * self.w.sum()
        self.program = Program(self.A, self.c, self.w, self.bounds)

    def start(self):
        return self.rng.uniform(0.2, 0.5, (2, len(self.c)))

    def value(self, x, y, gamma):
        return self.c @ (x + y) - gamma * x @ self.H @ y

    def best_gain(self, side, mine, other, gamma):
        slope, (lower, upper) = self.c - gamma * self.H @ other, self.bounds[side] / self.w.max()
        rows = np.array([self.w, -self.w]) / self.w.max()
        best = linprog(-slope / self.c.max(), rows, [upper, -lower], bounds=(0, 1)).x
        return slope @ (best - mine)

    def is_feasible(self, x, y):
        weights, margin = np.array([self.w @ x, self.w @ y]), 1e-9 * self.w.sum()
        return (abs(weights - weights.clip(*self.bounds.T)) <= margin).all()


@pytest.mark.parametrize("perturb", PERTURBATIONS)
@pytest.mark.parametrize("units", [(1, 1), (1e-9, 1e7), (3e11, 1e-8)])
def test_a_climb_ends_higher_at_a_stationary_point(perturb, units):
    for seed, share in product(range(5), [None, 0, 0.3, 40]):
        dense = Reference(seed, 24, *units)
        program, start = dense.program, dense.start()
        given = None if share is None else share * dense.c.max()
        gamma, untouched = dense.c.max() if given is None else given, start.copy()
        x, y = program.climb(*start, given, perturb)
        assert np.array_equal(start, untouched)
        for point in start, (x, y):
            found = program.value(*point, given) / units[0]
            assert found == pytest.approx(dense.value(*point, gamma) / units[0], abs=1e-8)
        assert dense.is_feasible(x, y)
        assert dense.value(x, y, gamma) >= dense.value(*start, gamma)
        gains = dense.best_gain(0, x, y, gamma), dense.best_gain(1, y, x, gamma)
        assert max(gains) < 1e-4 * units[0]


def test_each_perturbation_gains_on_a_grid():
    program, even = Program(gallery.laplacian(9, 9)), np.full(81, 0.6)
    plain, costs, penalty = (
        program.value(*program.climb(even, even, perturb=each)) for each in PERTURBATIONS
    )
    assert plain < costs <= penalty


@pytest.mark.parametrize("fill", [0, 1])
def test_a_start_outside_the_bounds_steps_inside(fill):
    dense = Reference(0)
    assert dense.is_feasible(*dense.program.climb(*np.full((2, 24), fill)))


def test_on_tiny_graphs_the_best_of_a_few_starts_is_the_cheapest_separator():
    every = np.array(list(product(range(3), repeat=7)))
    x, y = every == 0, every == 1
    for seed in range(12):
        dense = Reference(seed, n=7)
        program = Program(dense.A, dense.c)
        sizes = np.array([x.sum(axis=1), y.sum(axis=1)])
        fits = ((x @ dense.H * y).sum(axis=1) == 0) & ((sizes >= 1) & (sizes <= 4)).all(axis=0)
        costs = []
        for labels in dense.rng.choice(every[fits], 15):
            shores = labels == 0, labels == 1
            assert program.value(*shores) == dense.c[labels != 2].sum()
            assert program.round(*shores).labels.tolist() == labels.tolist()
            found = program.round(*program.climb(*shores, perturb="penalty"))
            assert_separates(dense.A, found.labels)
            assert found.cost == dense.c[found.labels == 2].sum()
            costs.append(found.cost)
        assert min(costs) == ((every[fits] == 2) @ dense.c).min()


def test_a_point_that_rounds_to_no_separator_is_refused():
    with pytest.raises(NoSeparatorError, match="outside the bounds"):
        Program(np.ones((4, 4))).round([1, 0, 0, 0], [0, 1, 0, 0])


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda P: P.value([0, 0], [0, 0, 0]), ValueError, "x has 2 entries"),
        (lambda P: P.climb([0, 0, 0], [0, 1.5, 0]), ValueError, r"y\[1\] is 1.5"),
        (lambda P: P.round([np.nan, 0, 0], [0, 0, 0]), ValueError, r"x\[0\] is nan"),
        (lambda P: P.round(None, [0, 0, 0]), TypeError, "x must be a sequence"),
        (lambda P: P.climb(*np.zeros((2, 3)), -1), ValueError, "gamma must be from 0"),
        (lambda P: P.climb(*np.zeros((2, 3)), np.nan), ValueError, "gamma must be from 0"),
        (lambda P: P.climb(*np.zeros((2, 3)), 1e200), ValueError, "gamma must be from 0"),
        (lambda P: P.climb(*np.zeros((2, 3)), "costs"), TypeError, "gamma must be a number"),
        (lambda P: P.climb(*np.zeros((2, 3)), perturb="both"), ValueError, "perturb must be"),
        (lambda P: Program(np.eye(3), bounds=[[4, 5], [1, 2]]), NoSeparatorError, "no point"),
        (lambda P: Program(np.eye(0)), NoSeparatorError, "no point"),
        (lambda P: coarsen(np.eye(3), "best"), ValueError, "matching must be"),
    ],
)
def test_bad_arguments_are_named(call, error, message):
    with pytest.raises(error, match=message):
        call(Program(np.eye(3, k=1)))


@pytest.mark.parametrize("matching", ["heavy-edge", "random"])
@pytest.mark.parametrize("A", [gallery.laplacian(25, 20), gallery.scale_free(500)])
def test_each_level_is_the_quotient_of_the_one_before(A, matching):
    costs, weights = np.random.default_rng(0).integers(1, 5, (2, 500))
    levels = coarsen(A, matching, seed=3, costs=costs, weights=weights)
    assert np.array_equal(levels[0].graph.toarray(), (A.toarray() != 0) & ~np.eye(500, dtype=bool))
    assert np.array_equal(levels[0][1:], [costs, weights, np.arange(500)])
    assert len(levels[-1].costs) < 75 <= len(levels[-2].costs)
    for fine, coarse in pairwise(levels):
        merge = np.eye(len(coarse.costs))[coarse.coarse_of]
        quotient = merge.T @ fine.graph @ merge
        assert np.array_equal(coarse.graph.toarray(), quotient - np.diag(quotient.diagonal()))
        assert np.array_equal(coarse[1:3], fine[1:3] @ merge)
        assert set(merge.sum(axis=0)) <= {1, 2}


def test_coarsening_follows_its_seed_and_leaves_a_small_graph_alone():
    first, again, other = (coarsen(gallery.laplacian(20, 20), seed=s)[1] for s in (1, 1, 2**80))
    assert first.coarse_of.tolist() == again.coarse_of.tolist() != other.coarse_of.tolist()
    assert [len(coarsen(sp.eye_array(n))) for n in (1, 5, 200)] == [1, 1, 1]
