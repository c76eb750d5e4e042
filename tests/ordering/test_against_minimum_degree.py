"""No effort ends far behind minimum degree, and close calls go to the faster factorisation."""

from unittest import mock

import numpy as np
import pytest
import scipy.sparse as sp

import blporder
from benchmarks.ablations import with_long_rows
from blporder import dissect, fill_stats, gallery, nested_dissection
from blporder._scheduler import run_here
from blporder.graph.convert import as_graph
from blporder.graph.region import whole_region
from blporder.ordering.candidates.alternatives import with_greedy_candidates
from blporder.ordering.candidates.solver_time import cheapest, rule_for_leaves
from blporder.ordering.dissection.blocks import order_greedily
from blporder.ordering.greedy.elimination import LEAF_FILL, MIN_DEGREE, MIN_MEAN_FILL
from blporder.ordering.policy import payback

EFFORTS = [{}, {"preset": "fast"}, {"factorizations": 1}]


def ring_of_hubs(hubs, points, reach):
    """As in bundle adjustment: each point touches four hubs that are near each other on a ring."""
    rng = np.random.default_rng(0)
    touched = (rng.integers(hubs, size=(points, 1)) + rng.integers(reach, size=(points, 4))) % hubs
    places = hubs + np.repeat(np.arange(points), 4), touched.ravel()
    return sp.csr_array((np.ones(4 * points), places), 2 * (hubs + points,))


def region_of(A):
    return whole_region(as_graph(A), np.ones(A.shape[0], np.int32))


def amd_flops(A):
    return blporder.compare(A, ["amd"])["amd"].flops


@pytest.mark.parametrize("rule", [MIN_DEGREE, MIN_MEAN_FILL], ids=["degree", "fill"])
@pytest.mark.parametrize("shape", [(300, 15_000, 30), (200, 20_000, 8)], ids=str)
def test_postponing_the_updates_of_hubs_costs_no_flops_once_they_are_the_pivots(shape, rule):
    region = region_of(ring_of_hubs(*shape))
    postponed, prompt = (order_greedily(region, rule._replace(postpones=p)) for p in (True, False))
    assert postponed.flops[0] < 1.03 * prompt.flops[0]


@pytest.mark.cholmod
@pytest.mark.parametrize("options", EFFORTS, ids=str)
@pytest.mark.parametrize(
    "A",
    [ring_of_hubs(400, 20_000, 30), with_long_rows(gallery.laplacian(80, 80), 40, 300)],
    ids=["ring of hubs", "long rows"],
)
def test_every_effort_is_near_amd_or_better(A, options):
    assert fill_stats(A, nested_dissection(A, **options)).flops < 1.1 * amd_flops(A)


@pytest.mark.cholmod
@pytest.mark.parametrize("preset", ["default", "fast"])
@pytest.mark.parametrize(
    "A", [gallery.laplacian(3000, 3, 3), gallery.scale_free(6000, 4)], ids=["bar", "network"]
)
def test_the_counts_catch_a_graph_that_was_wrongly_taken_for_a_bulky_mesh(A, preset):
    with mock.patch.object(payback, "is_bulky_mesh", return_value=True):
        found = dissect(A, preset=preset)
    assert fill_stats(A, found.perm).flops < 1.03 * amd_flops(A)


@pytest.mark.parametrize(
    ("A", "rules_tried"),
    [(gallery.laplacian(20, 20), [1, 3, 3]), (gallery.scale_free(2000, 3), [1, 3, 1])],
    ids=["mesh", "network"],
)
def test_further_greedy_rules_are_tried_only_where_they_have_a_chance(A, rules_tried):
    region, rules = region_of(A), (MIN_MEAN_FILL, MIN_DEGREE, LEAF_FILL)
    first = order_greedily(region, rules[0])
    for factor, expected in zip((0.5, 1, 2), rules_tried, strict=True):
        dissection = mock.Mock(return_value=first._replace(flops=factor * first.flops))
        dissected, *greedy = run_here(with_greedy_candidates(region, dissection, rules))
        assert dissected is dissection.return_value
        assert len(greedy) == expected


def test_equal_flops_go_to_the_ordering_with_fewer_supernodes_and_unequal_ones_do_not():
    region = region_of(gallery.laplacian(1023))
    along = order_greedily(region, MIN_DEGREE)._replace(order=np.arange(1023, dtype=np.int32))
    levels = np.argsort([(v + 1) & -(v + 1) for v in range(1023)], kind="stable")
    halving = along._replace(order=levels.astype(np.int32))
    assert cheapest(region, halving, along) is along is cheapest(region, along, halving)
    assert cheapest(region, halving, along._replace(flops=1.05 * along.flops)) is halving


def test_leaves_go_by_degree_only_where_that_leaves_far_fewer_supernodes():
    stencil = gallery.laplacian(80, 80)
    control = sp.block_array([[None, stencil], [stencil, None]])
    assert rule_for_leaves(region_of(control), LEAF_FILL) == MIN_DEGREE
    assert rule_for_leaves(region_of(gallery.fem_mesh(12_000).matrix), LEAF_FILL) == LEAF_FILL
