"""Long rows of a product are ordered in full view, without their cliques."""

import logging

import numpy as np
import pytest
import scipy.sparse as sp

from blporder import dissect, fill_stats, gallery, nested_dissection
from blporder.graph import product
from blporder.policy import limits
from tests.support.orderings import assert_valid_tree


def with_windows(side, rows, width, seed=0):
    """Differences on a grid, and sums over square windows of it."""
    edges, cells = sp.triu(gallery.laplacian(side, side), 1).tocoo(), np.arange(side**2)
    corners = np.random.default_rng(seed).integers(side - width + 1, size=(rows, 2))
    windows = [cells.reshape(side, side)[i : i + width, j : j + width].ravel() for i, j in corners]
    lists = [*np.transpose([edges.row, edges.col]), *windows]
    columns = np.concatenate(lists)
    return sp.csr_array((np.ones(len(columns)), columns, np.cumsum([0, *map(len, lists)])))


@pytest.fixture
def no_room(monkeypatch):
    monkeypatch.setattr(limits, "SPARE_PRODUCT_ENTRIES", 0)
    monkeypatch.setattr(limits, "MAX_CLIQUE_ROOM_SHARE", 1e-3)


OPTIONS = [{"preset": "fast"}, {}, {"preset": "strong"}, {"hybrid": False}, {"balanced": True}]


@pytest.mark.parametrize("options", [*OPTIONS, {"factorizations": 1}], ids=str)
@pytest.mark.parametrize("seed", range(3))
def test_the_tree_is_the_products_and_its_flops_are_counted_exactly(no_room, options, seed, caplog):
    scattered = sp.csr_array(np.random.default_rng(seed).random((seed * 4, 3600)) < 0.02)
    J = sp.vstack([with_windows(60, 12, 14, seed), scattered])
    with caplog.at_level(logging.INFO, "blporder"):
        dissection = dissect(J, mode="ata", **options)
    assert len(product.ordering_graph(J, "ata")[0].offsets) > 3601
    assert_valid_tree(J.T @ J, dissection)
    flops = fill_stats(J.T @ J, dissection.perm).flops
    # A dissection is counted on the graph with clique vertices, and the result on J itself.
    counted = [figure for record in caplog.records[:-1] for figure in record.args]
    assert dissection.method == "greedy" or flops in counted
    assert flops in caplog.records[-1].args


@pytest.mark.parametrize("seed", range(30))
def test_small_products_with_weights_and_last(no_room, seed):
    rng = np.random.default_rng(seed)
    J = sp.csr_array(rng.random((rng.integers(1, 200), 150)) < rng.choice([0.005, 0.02, 0.9]))
    options = OPTIONS[seed % 5] | {"last": [9, 4], "weights": rng.integers(1, 4, 150)}
    dissection = dissect(J.T, mode="aat", **options)
    assert_valid_tree(J.T @ J, dissection)
    assert list(dissection.perm[-2:]) == [9, 4]


def test_it_is_about_as_good_as_forming_the_product(no_room):
    J = with_windows(90, 15, 16)
    ours, formed = nested_dissection(J, mode="ata"), nested_dissection(J.T @ J)
    assert fill_stats(J.T @ J, ours).flops < 1.1 * fill_stats(J.T @ J, formed).flops


@pytest.mark.slow
def test_many_overlapping_cliques_cost_no_more_than_in_the_formed_product():
    J = with_windows(300, 300, 18)
    P = J.T @ J
    ours = [nested_dissection(J, mode="ata", seed=seed) for seed in range(3)]
    formed = [nested_dissection(P, seed=seed) for seed in range(3)]
    flops = [sum(fill_stats(P, perm).flops for perm in perms) for perms in (ours, formed)]
    assert flops[0] < 1.025 * flops[1]


def test_a_dense_rows_columns_come_last_but_for_the_callers_own():
    J = sp.vstack([with_windows(90, 6, 30), sp.csr_array([np.arange(8100) % 2])])
    dissection = dissect(J, mode="ata", last=[3, 0])
    assert sorted(dissection.perm) == list(range(8100))
    assert list(dissection.perm[-2:]) == [3, 0]
    assert (dissection.perm[-4051:-1] % 2 == 1).all()
