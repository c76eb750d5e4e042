import dataclasses

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st

from blporder import FillStats, fill_stats, gallery
from tests.support.patterns import adjacency, arrow, dense_factor, masks, parents_of


def dense_stats(mask, perm, weights, entries=None):
    """Expand each index into its block, and eliminate."""
    rows = np.repeat(perm, weights[perm])
    expanded = (adjacency(mask) | np.eye(len(mask), dtype=bool))[rows][:, rows]
    factor = dense_factor(expanded)
    counts = factor.sum(axis=0)
    depth = {-1: 0}
    for j, parent in reversed(list(enumerate(parents_of(factor)))):
        depth[j] = depth[parent] + 1
    entries = np.tril(expanded).sum() if entries is None else entries
    ratio = counts.sum() / entries if entries else 1.0
    height = max(depth.values())
    return FillStats(len(rows), counts.sum(), counts @ counts, ratio, height, counts.max(initial=0))


def clique_cost(n):
    return n * (n + 1) // 2, n * (n + 1) * (2 * n + 1) // 6


@given(masks(), st.integers(0, 99))
def test_equal_to_a_dense_elimination(mask, seed):
    rng, n = np.random.default_rng(seed), len(mask)
    perm, weights, ones = rng.permutation(n), rng.integers(1, 4, n), np.ones(n, int)
    assert fill_stats(mask) == dense_stats(mask, np.arange(n), ones)
    assert fill_stats(mask, perm) == dense_stats(mask, perm, ones)
    assert fill_stats(mask, perm, weights=weights) == dense_stats(mask, perm, weights)


@given(masks(), st.integers(0, 99))
def test_critical_flops_are_those_of_the_costliest_path(mask, seed):
    rng, n = np.random.default_rng(seed), len(mask)
    perm, weights = rng.permutation(n), rng.integers(1, 4, n)
    rows = np.repeat(perm, weights[perm])
    factor = dense_factor((adjacency(mask) | np.eye(n, dtype=bool))[rows][:, rows])
    to_root = {-1: 0}
    for j, parent in reversed(list(enumerate(parents_of(factor)))):
        to_root[j] = to_root[parent] + factor[:, j].sum() ** 2
    assert fill_stats(mask, perm, weights=weights).critical_flops == max(to_root.values())


@given(masks(square=False), st.integers(0, 99))
def test_products_equal_a_dense_elimination(mask, seed):
    rng, n = np.random.default_rng(seed), mask.shape[1]
    perm, weights = rng.permutation(n), rng.integers(1, 4, n)
    expected = dense_stats(mask.T @ mask, perm, weights, (mask @ weights).sum())
    assert fill_stats(sp.csc_array(mask), perm, mode="ata", weights=weights) == expected
    assert fill_stats(sp.csc_array(mask.T), perm, mode="aat", weights=weights) == expected


@pytest.mark.cholmod
@pytest.mark.parametrize("method", ["natural", "amd", "metis"])
@pytest.mark.parametrize(
    "A", [gallery.laplacian(9, 8, 7), gallery.elasticity(9, 9), gallery.scale_free(600)]
)
def test_equal_to_cholmod(cholmod, A, method):
    if not hasattr(cholmod, "analyze"):
        pytest.skip("written for scikit-sparse 0.4")
    factor = cholmod.cholesky(sp.csc_matrix(A), mode="simplicial", ordering_method=method)
    counts = np.diff(factor.LD().indptr).astype(np.int64)
    stats = fill_stats(A, factor.P())
    assert (stats.nnz, stats.flops) == (counts.sum(), counts @ counts)
    assert stats.largest_column == counts.max()


def test_five_million_rows_do_not_overflow():
    n = 5_000_000
    stats = fill_stats(arrow(n))
    assert (stats.nnz, stats.flops) == clique_cost(n)
    assert stats.flops > 2**64
    assert stats.height == stats.largest_column == n


@pytest.mark.parametrize("weights", [[2**31 - 1], [1, 2**31 - 2], [2**30, 2**29, 2**29 - 1]])
def test_the_largest_blocks_do_not_overflow(weights):
    stats = fill_stats(np.ones((len(weights),) * 2), weights=weights)
    assert (stats.nnz, stats.flops) == clique_cost(2**31 - 1)
    assert stats.fill_ratio == 1


def test_a_dense_row_is_counted_without_its_product():
    n = 300_000
    stats = fill_stats(sp.csr_array(np.ones((1, n))), mode="ata")
    assert (stats.nnz, stats.flops) == clique_cost(n)


def test_the_result_is_frozen_and_holds_python_numbers():
    stats = fill_stats(np.ones((2, 2)))
    assert [*map(type, dataclasses.astuple(stats))] == [int, int, int, float, *4 * [int]]
    with pytest.raises(dataclasses.FrozenInstanceError):
        stats.nnz = 0


def test_perm_and_weights_follow_the_mode():
    with pytest.raises(ValueError, match="perm has 2 entries, but the matrix needs 3"):
        fill_stats(np.ones((2, 3)), [0, 1], mode="ata")
    with pytest.raises(ValueError, match="weights has 3 entries, but the matrix needs 2"):
        fill_stats(np.ones((2, 3)), mode="aat", weights=[1, 1, 1])
