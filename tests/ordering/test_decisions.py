"""The trials choose rightly, rivals keep to their budgets, and the cheapest candidate wins."""

import logging
import math
from dataclasses import fields
from unittest import mock

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.spatial import KDTree

from benchmarks.generated import random_two_tree, spectral_elements, with_long_rows
from blporder import dissect, fill_stats, gallery, nested_dissection
from blporder._scheduler import run_here
from blporder.graph.convert import as_graph
from blporder.graph.region import whole_region
from blporder.ordering import rivals
from blporder.ordering.candidates import Candidate, cheapest, greedy_candidate
from blporder.ordering.options import settings_for
from blporder.ordering.reductions.rules import Reduced, merge_twins, peel_in_rounds
from blporder.ordering.trials import long_rows_to_cut_first, suited_to
from blporder.policy import limits
from blporder.policy.presets import DEFAULT, LEAF_FILL, MIN_DEGREE, PRESETS, RIVALRY


def whole(A):
    return Reduced(as_graph(A), np.ones(A.shape[0], np.int32), np.empty(0, np.int32))


def candidate(exact, order):
    return Candidate("given", "dissection", np.asarray(order, np.int32)).counted(*exact[:2])


def whole_runs(A):
    """What each rule gave that ran on the whole graph."""
    runs = []

    def noted(*arguments):
        runs.append(greedy_candidate(*arguments))
        return runs[-1]

    with mock.patch.object(rivals, "greedy_candidate", noted):
        nested_dissection(A)
    return runs


def test_rivals_order_a_bar_and_never_a_bulky_mesh():
    assert whole_runs(gallery.laplacian(40, 40, 40)) == []
    assert len(whole_runs(gallery.laplacian(2000, 5, 5))) == len(RIVALRY.rules)


@pytest.mark.parametrize(("by_degree", "goes_on"), [(1.5, True), (2.5, False)])
def test_a_close_rule_does_not_take_a_hopeless_minimum_degree_along(by_degree, goes_on):
    def trial(*_):
        yield []
        return {MIN_DEGREE: by_degree, LEAF_FILL: 1.03}

    with mock.patch.object(rivals, "_flops_over", trial):
        assert bool(whole_runs(gallery.laplacian(150, 150))) == goes_on


def test_a_trial_counts_only_on_a_large_sample():
    """The subtrees here are far smaller than the cap on their size."""
    A = sp.block_diag(300 * [gallery.laplacian(12, 12)])
    with mock.patch.object(rivals, "run_greedily", wraps=rivals.run_greedily) as spy:
        nested_dissection(A)
    assert min(len(call.args[1]) for call in spy.call_args_list) >= limits.MIN_TRIAL_VERTICES


def test_no_rule_runs_far_past_its_budget_on_long_rows():
    points = np.random.default_rng(0).random((3000, 3))
    nearest = KDTree(points).query(points, 300)[1]
    A = sp.csr_array((np.ones(nearest.size), nearest.ravel(), np.arange(3001) * 300))
    assert greedy_candidate(whole(A), LEAF_FILL).work > 2 * RIVALRY.work
    assert sum(run.work for run in whole_runs(A)) < 1.1 * RIVALRY.work


def test_a_rule_stops_once_it_cannot_win():
    exact = whole(gallery.laplacian(15, 15, 15))
    full = greedy_candidate(exact, MIN_DEGREE)
    assert greedy_candidate(exact, MIN_DEGREE, flops=full.flops).flops == full.flops
    stopped = greedy_candidate(exact, MIN_DEGREE, flops=full.flops / 100)
    assert stopped.flops == math.inf
    assert stopped.work < full.work


def test_balance_goes_to_the_shorter_path():
    exact = whole(gallery.laplacian(1023))
    along = candidate(exact, range(1023))
    halving = candidate(exact, np.argsort([(v + 1) & -(v + 1) for v in range(1023)], kind="stable"))
    assert cheapest([halving, along]) is along
    assert cheapest([along, halving], balanced=True) is halving


@pytest.mark.parametrize(("factor", "lean_wins"), [(0.995, True), (0.9, False)])
def test_near_ties_go_to_the_smaller_factor(factor, lean_wins):
    exact = whole(gallery.laplacian(12, 12, 12))
    lean = greedy_candidate(exact, MIN_DEGREE).counted(*exact[:2])
    columns = lean.columns._replace(counts=lean.columns.counts + 20, total=factor * lean.flops)
    other = lean.with_columns(columns)
    assert cheapest([other, lean]) is (lean if lean_wins else other)


def control(stencil):
    """The optimality system of distributed control: states, controls and adjoints."""
    identity = sp.eye_array(stencil.shape[0])
    return sp.block_array(
        [[identity, None, stencil], [None, identity, identity], [stencil, identity, None]]
    )


def core_of(A):
    core = run_here(peel_in_rounds(run_here(merge_twins(whole(A)))))
    return whole_region(core.graph, core.sizes)._replace(carriers=core.carriers)


def suited(A):
    return suited_to(core_of(A), DEFAULT.strategy)


def test_clusters_are_given_up_only_where_they_hide_thin_separators():
    assert suited(spectral_elements(6, 4)).small.search.cluster == 5
    for mesh in gallery.elasticity(18, 18, 18), gallery.fem_mesh(12_000).matrix:
        assert suited(mesh).small.search.cluster > 5


def test_leaves_go_by_degree_only_where_that_saves_supernodes():
    assert suited(control(gallery.fem_mesh(8000).matrix)).small.rule == MIN_DEGREE
    assert suited(gallery.fem_mesh(12_000).matrix).small.rule == LEAF_FILL


def test_only_uneven_degrees_get_starts_from_hubs():
    for A, is_uneven in (gallery.scale_free(5000), True), (gallery.laplacian(70, 70), False):
        assert bool(suited(A).tiers[0].searches[0].hub_starts) == is_uneven


def test_long_rows_go_first_only_if_they_span_the_mesh():
    local, rng = sp.lil_array(gallery.laplacian(60, 60)), np.random.default_rng(0)
    for row in range(100, 110):
        local[row, rng.choice(400, 150)] = 1
    spanning = with_long_rows(gallery.laplacian(60, 60), 10, 150)
    assert long_rows_to_cut_first(core_of(local), suited(local), 0) is None
    assert long_rows_to_cut_first(core_of(spanning), suited(spanning), 0).sum() == 10


GRID = gallery.laplacian(60, 60)
CALLS = {
    "mesh": lambda: (GRID, {}),
    "tiny": lambda: (gallery.laplacian(5, 5), {}),
    "chordal": lambda: (random_two_tree(3000), {}),
    "greedy": lambda: (GRID, {"factorizations": 1}),
    "rounds": lambda: (GRID, {"factorizations": 10**6}),
    "last": lambda: (GRID, {"last": [4, 9], "weights": np.full(3600, 2)}),
    "stages": lambda: (GRID, {"stages": np.arange(3600) // 1000}),
    "product": lambda: (GRID[:3000], {"mode": "ata"}),
    "update": lambda: (GRID, {"previous": dissect(GRID)}),
}


@pytest.mark.parametrize("name", CALLS)
def test_the_log_is_sentences_and_ends_with_the_true_flops(name, caplog):
    A, options = CALLS[name]()
    with caplog.at_level(logging.INFO, "blporder"):
        perm = nested_dissection(A, **options)
    counted = fill_stats(A, perm, mode=options.get("mode"), weights=options.get("weights"))
    assert counted.flops in caplog.records[-1].args
    assert all(line.endswith(".") and not line[0].islower() for line in caplog.messages)


@pytest.mark.parametrize("preset", PRESETS)
def test_a_preset_prints_whole(preset):
    settings = settings_for(preset)
    strategy, text = settings.strategy, str(settings)
    assert all(f" {field.name}:" in text for field in fields(settings) + fields(strategy))
    searches = [search for tier in strategy.tiers for search in tier.searches]
    assert all(repr(value) in text for value in [*searches, strategy.small.rule, settings.polish])
