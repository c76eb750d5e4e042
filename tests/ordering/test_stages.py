"""``stages=``: rows of a lower stage come first, at little fill."""

import tracemalloc

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from blporder import dissect, factorize, fill_stats, gallery, nested_dissection
from blporder.ordering import stages as staging
from blporder.policy import limits
from tests.support.orderings import assert_valid_tree, dense_flops
from tests.support.patterns import adjacency, masks

GRID = gallery.laplacian(30, 30)
OPTIONS = [{}, {"preset": "fast"}, {"balanced": True}, {"hybrid": False}, {"factorizations": 1}]


def assert_in_stages(perm, stages, last=()):
    free = len(perm) - len(last)
    assert list(perm[free:]) == list(last)
    assert sorted(stages[perm[:free]]) == list(stages[perm[:free]])


def minimum_degree_in_stages(mask, stages):
    """The slow reference: form every clique, and take a row of least degree in the lowest stage."""
    filled, left, order = adjacency(mask), list(range(len(mask))), []
    while left:
        pivot = left.pop(np.lexsort((filled[left].sum(axis=1), stages[left]))[0])
        filled |= adjacency(np.outer(filled[pivot], filled[pivot]))
        filled[pivot] = filled[:, pivot] = False
        order.append(pivot)
    return np.array(order)


@given(masks(largest=40), st.integers(1, 50), st.sampled_from(OPTIONS), st.integers(0, 2**32))
def test_any_graph_under_any_stages(mask, count, options, seed):
    rng, n = np.random.default_rng(seed), len(mask)
    stages, last = rng.integers(-count, count, n), rng.permutation(n)[: rng.integers(3)]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(limits, "MIN_BATCH_ROWS", int(rng.choice([1, 8, 150])))
        d = dissect(mask, stages=stages, last=last, weights=rng.integers(1, 4, n), **options)
    assert_in_stages(d.perm, stages, last)
    assert_valid_tree(mask, d)


@pytest.mark.parametrize("count", [2, 3, 10, 60])
@pytest.mark.parametrize("are_scattered", [False, True])
def test_no_worse_than_the_slow_reference(count, are_scattered):
    mask = gallery.fem_mesh(450).matrix.toarray() != 0
    n = len(mask)
    places = np.random.default_rng(0).permutation(n) if are_scattered else nested_dissection(mask)
    stages = np.argsort(places) * count // n
    ours = dense_flops(mask, nested_dissection(mask, stages=stages))
    assert ours <= 1.03 * dense_flops(mask, minimum_degree_in_stages(mask, stages))


@pytest.mark.parametrize("mode", ["ata", "aat"])
def test_products_with_long_and_dense_rows(mode):
    rng = np.random.default_rng(0)
    extra = sp.csr_array(rng.random((3, 3000)) < [[0.15], [0.15], [0.9]])
    A = sp.vstack([gallery.laplacian(60, 50), extra], "csr")
    stages = rng.integers(3, size=3000)
    d = dissect(A if mode == "ata" else A.T, mode=mode, stages=stages)
    assert_in_stages(d.perm, stages)
    assert_valid_tree(abs(A).T @ abs(A), d)


def test_one_stage_changes_nothing_and_one_for_each_row_leaves_no_choice():
    assert_array_equal(nested_dissection(GRID, stages=np.full(900, -7)), nested_dissection(GRID))
    places = np.random.default_rng(0).permutation(900)
    assert_array_equal(dissect(GRID, stages=places).inverse, places)


def test_the_clique_that_a_stage_leaves_is_never_formed():
    """Every second row is eliminated into one clique, which would take 1.6 GB."""
    n = 20_000
    comb = sp.block_array([[sp.eye_array(n, k=1), sp.eye_array(n)], [None, sp.eye_array(n)]])
    tracemalloc.start()
    try:
        perm = nested_dissection(comb, stages=np.arange(2 * n) >= n)
        assert tracemalloc.get_traced_memory()[1] < 40e6
    finally:
        tracemalloc.stop()
    assert perm[:n].max() < n


def test_a_later_stage_is_in_view():
    is_edge = gallery.grid_coordinates(30, 30)[:, 0] < 2
    inner = np.flatnonzero(~is_edge)
    blind = [*inner[nested_dissection(GRID.tocsr()[inner][:, inner])], *np.flatnonzero(is_edge)]
    staged = nested_dissection(GRID, stages=is_edge)
    assert fill_stats(GRID, staged).flops < fill_stats(GRID, blind).flops


@pytest.mark.parametrize(
    "stages",
    [
        [True, False, True],
        [2**70 + 1, 2**70, 2**70 + 1],
        [2**63 - 1, -(2**63), 2**63 - 1],
        np.array([2**64 - 1, 2**64 - 2, 2**64 - 1], np.uint64),
        [1.0, 0.0, 1.0],
    ],
)
def test_any_integers(stages):
    assert nested_dissection(np.eye(3, k=1), stages=stages)[0] == 1


@pytest.mark.parametrize(
    ("stages", "message"),
    [
        ([0, 1], "has 2 entries, but the matrix needs 3"),
        ([0, 0.5, 1], r"stages\[1\] is 0.5"),
        ([0, np.nan, 1], r"stages\[1\] is nan"),
        ([0, 1e30, 1], "must not be a float"),
        (["a", "b", "c"], "must hold real numbers"),
        ([[0, 1, 2]], "one dimension"),
        (1, "must be a sequence"),
    ],
)
def test_bad_stages(stages, message):
    with pytest.raises((TypeError, ValueError), match=message):
        nested_dissection(np.eye(3), stages=stages)


def test_workers_change_nothing_and_factorize_takes_stages():
    A, stages = gallery.laplacian(70, 70), np.arange(4900) // 2000
    perm = nested_dissection(A, stages=stages, workers=1)
    assert_array_equal(perm, nested_dissection(A, stages=stages, workers=3))
    assert_array_equal(perm, factorize(A, stages=stages, preset="default").perm)


def height(tree):
    depths = np.zeros(len(tree.parent) + 1, int)
    for block in reversed(range(len(tree.parent))):
        depths[block] = depths[tree.parent[block]] + 1
    return depths.max()


@pytest.mark.parametrize("count", [2, 6])
def test_scattered_stages_leave_a_short_tree_also_after_an_update(count):
    A, rng = gallery.laplacian(100, 100), np.random.default_rng(0)
    stages = np.minimum(rng.integers(10, size=10_000), count - 1)
    fresh = dissect(A, stages=stages)
    linked = A + sp.coo_array(([1], ([0], [202])), A.shape)
    for d in fresh, dissect(linked, stages=stages, previous=fresh):
        assert_valid_tree(A, d)
        assert height(d.tree) <= 20


def test_subtrees_that_touch_no_earlier_stage_stay_side_by_side():
    d = dissect(gallery.laplacian(100, 100), stages=np.arange(10_000) >= 100)
    assert (d.tree.stop - d.tree.start).max() < 2500


@pytest.mark.parametrize("are_scattered", [False, True])
def test_narrow_stages_take_work_in_proportion_to_the_rows(are_scattered, monkeypatch):
    A, runs, run_greedily = gallery.laplacian(250, 250), [], staging.run_greedily
    places = np.random.default_rng(0).permutation(62_500) if are_scattered else np.arange(62_500)

    def noted(*arguments):
        runs.append(run_greedily(*arguments))
        return runs[-1]

    monkeypatch.setattr(staging, "run_greedily", noted)
    flops = fill_stats(A, nested_dissection(A, stages=places // 2)).flops
    assert max(work for _, _, work in runs) < 35
    assert flops <= fill_stats(A, np.argsort(places)).flops
