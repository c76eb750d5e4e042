"""`binary_tree` is true for any result, keeps the fill, and is even where the tree allows."""

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from blporder import Dissection, dissect, fill_stats, gallery
from blporder.ordering.tree.blocks import Tree
from tests.support.orderings import assert_true_binary_tree
from tests.support.patterns import masks

GRID = gallery.laplacian(60, 60)


def checked(A, d, levels):
    perm, sizes = d.binary_tree(levels)
    assert len(sizes) == 2**levels - 1
    assert_true_binary_tree(A, perm, sizes)
    assert fill_stats(A, perm).flops == fill_stats(A, d.perm).flops
    by_level, same_sizes = d.binary_tree(levels, by_level=True)
    assert_array_equal(same_sizes, sizes)
    assert rows_in_postorder(np.split(by_level, np.cumsum(sizes)[:-1])) == list(perm)
    assert fill_stats(A, by_level).flops == fill_stats(A, d.perm).flops
    return perm, sizes


def rows_in_postorder(blocks, node=0):
    """`blocks` come level by level, with the root last. Node k is the k-th block from the end."""
    if node >= len(blocks):
        return []
    left, right = rows_in_postorder(blocks, 2 * node + 2), rows_in_postorder(blocks, 2 * node + 1)
    return [*left, *right, *blocks[-1 - node]]


@given(masks(largest=40), st.integers(1, 7), st.sampled_from([{}, {"hybrid": False}]))
def test_any_graph(mask, levels, options):
    checked(mask, dissect(mask, **options), levels)


@pytest.mark.parametrize("levels", [1, 3, 9])
@pytest.mark.parametrize(
    "options", [{}, {"preset": "strong"}, {"factorizations": 1}, {"balanced": True}], ids=str
)
@pytest.mark.parametrize("A", [GRID, gallery.scale_free(2000), sp.block_diag([GRID, sp.eye(50)])])
def test_any_result_with_or_without_its_pattern(A, options, levels):
    d = dissect(A, **options)
    checked(A, d, levels)
    checked(A, Dissection(d.perm, d.tree, d.method), levels)


def test_a_balanced_dissection_keeps_its_separators():
    _, sizes = checked(GRID, dissect(GRID, balanced=True), 3)
    assert 0 < sizes[-1] <= 60
    assert sizes[4:].sum() < 150
    assert sizes[:4].max() < 0.6 * 0.6 * 3600


def test_many_components_are_dealt_out_evenly_with_no_separator():
    A = sp.block_diag(64 * [gallery.laplacian(3, 3)])
    assert list(checked(A, dissect(A), 3)[1]) == [144, 144, 144, 144, 0, 0, 0]


def test_by_level_all_leaves_come_before_any_separator():
    path = gallery.laplacian(7, 1)
    tree = Tree(np.arange(7), np.arange(1, 8), np.array([2, 2, 6, 5, 5, 6, -1]))
    d = Dissection(np.array([0, 2, 1, 4, 6, 5, 3]), tree, "dissection")
    assert list(checked(path, d, 3)[0]) == [0, 2, 1, 4, 6, 5, 3]
    assert list(d.binary_tree(3, by_level=True)[0]) == [0, 2, 4, 6, 1, 5, 3]


def test_a_greedy_ordering_is_split_too():
    d = dissect(GRID, factorizations=1)
    assert (d.method, len(d.tree.parent)) == ("greedy", 1)
    assert checked(GRID, d, 2)[1].max() < 0.7 * 3600


def test_constraints_hold():
    stages, last = np.arange(3600) // 3000, [5, 1000, 7]
    perm, sizes = checked(GRID, dissect(GRID, stages=stages, last=last), 4)
    assert_array_equal(perm[-3:], last)
    assert (np.diff(stages[perm[:-3]]) >= 0).all()
    assert 603 <= sizes[-1] < 800


@pytest.mark.parametrize("length", [500, 3000])
def test_a_product_with_a_long_or_a_dense_row(length):
    A = sp.vstack([GRID, sp.csr_array([np.random.default_rng(0).permutation(3600) < length])])
    perm, sizes = dissect(A, mode="ata").binary_tree(4)
    assert_true_binary_tree(abs(A).T @ abs(A), perm, sizes)


@pytest.mark.parametrize("levels", [0, -1, 25, 10**30, 2.5, True, None])
def test_bad_levels(levels):
    with pytest.raises((TypeError, ValueError), match="levels must"):
        dissect(np.eye(3)).binary_tree(levels)
