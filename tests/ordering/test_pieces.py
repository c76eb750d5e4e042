"""A pass that runs in pieces gives what it gives in one run, and small graphs can take it too."""

from dataclasses import replace

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from blporder import dissect, gallery, nested_dissection
from blporder._scheduler import run
from blporder.graph import pieces
from blporder.graph.convert import as_graph
from blporder.ordering.api import order_matrix
from blporder.ordering.options import settings_for
from blporder.ordering.reductions.rules import Reduced, merge_twins, peel_in_rounds
from blporder.ordering.tree import counting
from blporder.policy import limits
from blporder.symbolic.trees import elimination_tree
from tests.support.orderings import assert_valid_tree
from tests.support.patterns import masks, patchworks

PARTS = [gallery.elasticity(40, 40), gallery.scale_free(1500), gallery.fem_mesh(3000).matrix]
MATRICES = [*PARTS, sp.block_diag([*PARTS, sp.eye(9)])]


@pytest.fixture
def divide(monkeypatch):
    """From its call on, small graphs are divided too."""

    def start():
        monkeypatch.setattr(limits, "MIN_PIECE_ENTRIES", 50)
        monkeypatch.setattr(limits, "MIN_THREADED_ENTRIES", 0)

    return start


def assert_same(some, others):
    for one, other in zip(some, others, strict=True):
        assert np.array_equal(one, other)


@pytest.mark.parametrize("A", MATRICES)
def test_the_pieces_tile_the_vertices(A, divide):
    divide()
    starts, stops = zip(*pieces.pieces(as_graph(A).offsets), strict=True)
    assert len(starts) == limits.MAX_PIECES
    assert (0, *stops) == (*starts, A.shape[0])


@pytest.mark.parametrize("fault", [None, "one-sided", "unsorted"])
@pytest.mark.parametrize("A", MATRICES)
def test_the_graph(A, fault, divide):
    A = sp.csr_array(A, copy=True)
    if fault == "one-sided":
        A = A + sp.coo_array(([1], ([A.shape[0] - 1], [0])), A.shape)
    if fault == "unsorted":
        start, stop = A.indptr[300:302]
        A.indices[start:stop] = A.indices[start:stop][::-1].copy()
    expected = as_graph(sp.coo_array(A))
    divide()
    assert_same(as_graph(A, workers=3), expected)


@pytest.mark.parametrize("A", MATRICES)
def test_the_reductions(A, divide):
    def core():
        whole = Reduced(as_graph(A), np.ones(A.shape[0], np.int32), np.empty(0, np.int32))
        reduced = run(peel_in_rounds(run(merge_twins(whole), 3)), 3)
        return *reduced.graph, reduced.sizes

    expected = core()
    divide()
    assert_same(core(), expected)


@pytest.mark.parametrize("A", MATRICES)
def test_the_counts(A, divide, monkeypatch):
    graph, order = as_graph(A), nested_dissection(A).astype(np.int32)
    sizes = np.random.default_rng(0).integers(1, 4, len(order), np.int32)
    divide()
    monkeypatch.setattr(limits, "MAX_RUNS_PER_PIECE", len(order))
    counted = run(counting.count_in_pieces(graph, sizes, order, elimination_tree(graph, order)), 3)
    assert_same(counted, counting.count(graph, sizes, order))


@pytest.mark.parametrize("options", [{}, {"preset": "fast"}, {"factorizations": 1}], ids=str)
def test_far_more_workers_than_cores_give_the_same_permutation(options, divide):
    divide()
    A = sp.csr_array(gallery.fem_mesh(30_000).matrix)
    one, *others = (nested_dissection(A, workers=count, **options) for count in (1, 2, 16, 200))
    assert_same(others, 3 * [one])


AS_IF_LARGE = {
    "MIN_RENUMBERED_VERTICES": 8,
    "MIN_BULKY_VERTICES": 8,
    "MIN_SHALLOW_VERTICES": 8,
    "COARSENING_SAMPLE_VERTICES": 30,
    "MIN_VERTICES_FOR_LEAF_TRIAL": 30,
    "LEAF_SAMPLE_VERTICES": 10,
    "MAX_SUBTREE_VERTICES": 20,
    "ETREE_JOB_VERTICES": 5,
    "MIN_COUNT_PIECES": 2,
    "MIN_TRIAL_VERTICES": 3,
    "MIN_DEALT_VERTICES": 5,
}


@settings(max_examples=250)
@given(
    masks() | patchworks(),
    st.sampled_from([{"preset": "fast"}, {}, {"preset": "strong"}, {"factorizations": 1}]),
    st.sampled_from([{}, {}, {"hybrid": False}, {"balanced": True}]),
    st.sampled_from([0.0, 0.0, 0.3, 0.99, 1.0]),
    st.integers(0, 2**32),
)
def test_the_paths_for_large_graphs_give_valid_trees(mask, effort, shape, share_last, seed):
    rng, n = np.random.default_rng(seed), len(mask)
    last = rng.permutation(n)[: int(share_last * n)]
    weights = rng.integers(1, 4, n) if seed % 2 else None
    chosen = settings_for(**effort, **shape, seed=seed)
    efforts = tuple(map(with_small_regions, chosen.efforts))
    options = {"settings": replace(with_small_regions(chosen), efforts=efforts), "last": last}
    with pytest.MonkeyPatch.context() as patch:
        for name, value in AS_IF_LARGE.items():
            patch.setattr(limits, name, value)
        patch.setattr(limits, "MIN_PIECE_ENTRIES", 4)
        patch.setattr(limits, "MIN_DIVIDED_VERTICES", 30)
        one, several = (
            order_matrix(mask, keeps_pattern=False, weights=weights, workers=count, **options)
            for count in (1, 3)
        )
    assert_valid_tree(mask, one)
    assert list(one.perm[n - len(last) :]) == list(last)
    assert np.array_equal(one.perm, several.perm)


def with_small_regions(effort):
    """Even a small graph reaches the driver, its clusters and its threads."""
    if strategy := effort.strategy:
        strategy = strategy.with_searches(lambda search: search._replace(fewest_clusters=5))
        small = strategy.small._replace(leaf_size=6)
        strategy = replace(strategy, min_tier_vertices=15, small=small)
    return replace(effort, tiny=None, strategy=strategy, min_threaded_size=0)


@pytest.mark.parametrize("free", [0, 1, 3, 20])
def test_a_large_graph_with_fewer_free_rows_than_pieces(free):
    A, last = gallery.laplacian(500, 500), np.arange(free, 250_000)
    dissection = dissect(A, last=last)
    assert_valid_tree(A, dissection)
    assert np.array_equal(dissection.perm[free:], last)
