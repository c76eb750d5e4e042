"""No effort ends far behind minimum degree."""

import numpy as np
import pytest
import scipy.sparse as sp

import blporder
from benchmarks.generated import crossed_effects, with_long_rows
from blporder import fill_stats, gallery, nested_dissection
from blporder.graph.convert import as_graph
from blporder.graph.region import whole_region
from blporder.ordering.api import order_matrix
from blporder.ordering.dissection.ordering import order_greedily
from blporder.policy import limits
from blporder.policy.presets import GREEDY, MIN_DEGREE, MIN_MEAN_FILL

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
    "A", [gallery.laplacian(4000, 3, 3), gallery.scale_free(35_000, 3)], ids=["bar", "network"]
)
def test_the_trials_let_a_rule_through_that_wins(A, preset):
    assert fill_stats(A, nested_dissection(A, preset=preset)).flops < 1.03 * amd_flops(A)


@pytest.mark.cholmod
@pytest.mark.parametrize("name", ["arki0002", "prob02", "st_m1", "rocket50"])
def test_public_kkt_patterns_that_tempt_a_rule_to_do_worse(shared, name):
    """Peeling harms the first two. The others need AMD's mass elimination, and its dense rows."""
    A = blporder.read_matrix(shared / "programs" / f"{name}.mtx.gz")
    assert fill_stats(A, nested_dissection(A)).flops <= amd_flops(A)


@pytest.mark.cholmod
def test_small_random_kkt_patterns():
    for seed in range(30):
        J = sp.random_array((40, 60), density=0.03 + seed / 300, format="csr", random_state=seed)
        K = sp.block_array([[sp.eye_array(60), J.T], [J, sp.eye_array(40)]])
        assert fill_stats(K, nested_dissection(K)).flops <= 1.01 * amd_flops(K)


def discontinuous_squares(side, order):
    """Each cell is a clique, and joins the nodes on the near face of each cell beside it."""
    local = np.indices((order + 1, order + 1)).reshape(2, -1)
    A = sp.kron(sp.eye_array(side**2), np.ones(2 * local.shape[1:]))
    step, same = sp.eye_array(side, k=1), sp.eye_array(side)
    for axis, cells in enumerate([sp.kron(step, same), sp.kron(same, step)]):
        A += sp.kron(cells, sp.csr_array((local[axis] == order)[:, None] | (local[axis] == 0)))
    return A + A.T


@pytest.mark.cholmod
@pytest.mark.parametrize(
    "A",
    [discontinuous_squares(40, 3), gallery.fem_mesh(20_000).matrix, gallery.laplacian(25, 25, 25)],
    ids=["twins", "mesh", "cube"],
)
def test_minimum_degree_is_level_with_amd_also_after_renumbering(A, monkeypatch):
    monkeypatch.setattr(limits, "MIN_RENUMBERED_VERTICES", 0)
    perm = order_matrix(A, keeps_pattern=False, settings=GREEDY).perm
    assert fill_stats(A, perm).flops < 1.05 * amd_flops(A)


@pytest.mark.cholmod
@pytest.mark.parametrize("min_shallow", [0, 10**9], ids=["shallow", "fast"])
def test_one_factorisation_of_a_long_mesh_that_looks_bulky(monkeypatch, min_shallow):
    # No rival comes to the rescue, as where a trial's sample misleads.
    monkeypatch.setattr(limits, "MIN_DEGREE_BUDGET_FACTOR", 0)
    monkeypatch.setattr(limits, "FLOPS_PER_CUBED_WIDTH", 1e6)
    monkeypatch.setattr(limits, "MIN_SHALLOW_VERTICES", min_shallow)
    monkeypatch.setattr(limits, "MAX_BULKY_DEPTH_OVER_WIDTH", 1000)
    A = gallery.laplacian(900, 4, 4)
    assert fill_stats(A, nested_dissection(A, factorizations=1)).flops < 1.05 * amd_flops(A)


@pytest.mark.cholmod
@pytest.mark.parametrize(("preset", "most"), [("default", 1.1), ("fast", 1.25)])
@pytest.mark.parametrize(
    "A", [discontinuous_squares(45, 4), crossed_effects(8, 0.06)], ids=["DG", "crossed"]
)
def test_no_short_cut_hides_the_separators(A, preset, most):
    metis = blporder.compare(A, ["metis"])["metis"].flops
    for seed in range(3):
        assert fill_stats(A, nested_dissection(A, preset=preset, seed=seed)).flops < most * metis
