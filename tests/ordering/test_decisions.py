"""Rivals climb only while they stay close, keep to their budgets, and every decision is logged."""

import logging
import math
import re

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial import KDTree

from benchmarks.ablations import random_two_tree, spectral_elements, with_long_rows
from blporder import fill_stats, gallery, nested_dissection
from blporder._scheduler import run_here
from blporder.graph.convert import as_graph
from blporder.ordering.candidates.cheapest import Candidate, cheapest
from blporder.ordering.candidates.greedy import greedy_candidate
from blporder.ordering.candidates.sweeps import sweep
from blporder.ordering.greedy.elimination import MIN_DEGREE, MIN_MEAN_FILL
from blporder.ordering.policy.options import settings_for
from blporder.ordering.policy.presets import RIVALRY
from blporder.ordering.reductions.reduced import Reduced
from blporder.ordering.tree.counting import count
from tests.support.orderings import dense_flops
from tests.support.patterns import masks


@pytest.fixture
def decisions(caplog):
    def logged(A, **options):
        caplog.clear()
        with caplog.at_level(logging.INFO, "blporder"):
            nested_dissection(A, **options)
        return "\n".join(caplog.messages)

    return logged


def whole(A):
    return Reduced(as_graph(A), np.ones(A.shape[0], np.int32), np.empty(0, np.int32))


def candidate(exact, order):
    return Candidate("given", "dissection", count(*exact[:2], np.asarray(order, np.int32)))


def test_on_a_bulky_mesh_no_rival_orders_the_whole_graph(decisions):
    log = decisions(gallery.laplacian(40, 40, 40))
    assert "trial on a subtree" in log
    assert "passes of work" not in log


def test_on_a_bar_they_climb_and_win_and_the_log_has_the_true_flops(decisions):
    A = gallery.laplacian(2000, 5, 5)
    log = decisions(A)
    assert log.count("trial on a subtree") == 2
    [winner] = re.findall(r"(?m)^(minimum .*) wins with", log)
    assert f"{winner}: {fill_stats(A, nested_dissection(A)).flops:.4g} flops" in log


def test_no_rule_runs_far_past_its_budget_on_long_rows(decisions):
    points = np.random.default_rng(0).random((3000, 3))
    nearest = KDTree(points).query(points, 300)[1]
    A = sp.csr_array((np.ones(nearest.size), nearest.ravel(), np.arange(3001) * 300))
    assert greedy_candidate(whole(A), MIN_MEAN_FILL)[1] > 3 * RIVALRY.work
    log = decisions(A)
    assert "its budget is spent" in log
    assert sum(map(float, re.findall(r"([\d.]+) passes", log))) < 1.1 * RIVALRY.work


def test_a_rule_stops_once_it_cannot_win():
    exact = whole(gallery.laplacian(15, 15, 15))
    full, work = greedy_candidate(exact, MIN_DEGREE)
    assert greedy_candidate(exact, MIN_DEGREE, flops=full.flops)[0].flops == full.flops
    stopped, less = greedy_candidate(exact, MIN_DEGREE, flops=full.flops / 100)
    assert stopped is None
    assert less < work


@settings(max_examples=150)
@given(masks(largest=40), st.integers(1, 40), st.sampled_from([0.1, math.inf]), st.integers(0, 99))
def test_a_sweep_never_adds_flops_and_counts_them_exactly(mask, most, work, seed):
    rng, n = np.random.default_rng(seed), len(mask)
    order, late = np.split(rng.permutation(n).astype(np.int32), [n - seed % 2 * n // 4])
    exact = Reduced(as_graph(mask), rng.integers(1, 4, n).astype(np.int32), late)
    before = candidate(exact, order)
    after = run_here(sweep(exact, before, most, [MIN_DEGREE, MIN_MEAN_FILL], work))
    assert sorted(after.columns.order) == sorted(order)
    assert after.flops <= before.flops
    assert after.flops == dense_flops(
        mask, np.r_[after.columns.order, late], exact.sizes, stop=len(order)
    )


def test_balance_goes_to_the_shorter_path():
    exact = whole(gallery.laplacian(1023))
    along = candidate(exact, range(1023))
    halving = candidate(exact, np.argsort([(v + 1) & -(v + 1) for v in range(1023)], kind="stable"))
    assert cheapest([halving, along], exact.sizes) is along
    assert cheapest([along, halving], exact.sizes, balanced=True) is halving


@pytest.mark.parametrize(
    ("flops_an_entry", "factor", "wide_wins"), [(50, 0.995, 1), (50, 0.9, 0), (30, 0.995, 0)]
)
def test_near_ties_go_to_fewer_supernodes_if_the_solver_uses_them(
    flops_an_entry, factor, wide_wins
):
    exact = whole(gallery.laplacian(40, 40))
    narrow, wide = (greedy_candidate(exact, rule)[0] for rule in (MIN_MEAN_FILL, MIN_DEGREE))
    flops = flops_an_entry * float(narrow.columns.counts.sum())
    narrow = narrow._replace(columns=narrow.columns._replace(total=factor * flops))
    wide = wide._replace(columns=wide.columns._replace(total=flops))
    assert cheapest([narrow, wide], exact.sizes) is (wide if wide_wins else narrow)


def test_many_factorisations_buy_the_polish_and_one_does_not(decisions):
    K = gallery.kkt(20, 20)
    assert "windows" in decisions(K, factorizations=300)
    assert "windows" not in decisions(K, factorizations=1)


def control(stencil):
    """The optimality system of distributed control: states, controls and adjoints."""
    identity = sp.eye_array(stencil.shape[0])
    return sp.block_array(
        [[identity, None, stencil], [None, identity, identity], [stencil, identity, None]]
    )


def with_local_long_rows():
    A, rng = sp.lil_array(gallery.laplacian(60, 60)), np.random.default_rng(0)
    for row in range(100, 110):
        A[row, rng.choice(400, 150)] = 1
    return A


VERDICTS = {
    "spectral": (lambda: spectral_elements(6, 4), "coarsening by matching"),
    "solid": (lambda: gallery.elasticity(18, 18, 18), "coarsening by clusters"),
    "control": (lambda: control(gallery.fem_mesh(8000).matrix), "leaves by minimum degree"),
    "mesh": (lambda: gallery.fem_mesh(12_000).matrix, "leaves by minimum fill"),
    "global rows": (lambda: with_long_rows(gallery.laplacian(60, 60), 10, 150), "are set aside"),
    "local rows": (with_local_long_rows, "are left in"),
    "hubs": (lambda: gallery.scale_free(5000), "coarsening in pairs"),
    "chordal": (lambda: random_two_tree(3000), "an order without fill"),
    "twins": (lambda: gallery.elasticity(10, 10), "twins: 100 of 200 vertices are left"),
}


@pytest.mark.parametrize("name", VERDICTS)
def test_the_verdicts_of_the_trials(name, decisions):
    make, verdict = VERDICTS[name]
    assert verdict in decisions(make())


def test_settings_print_and_name_a_wrong_part():
    assert str(settings_for(seed=3).without("peeling")) == "default; seed 3; without peeling"
    assert "fast from a solver's work of 80 passes" in str(settings_for(factorizations=100))
    with pytest.raises(ValueError, match="no such part"):
        settings_for().without("pealing")
