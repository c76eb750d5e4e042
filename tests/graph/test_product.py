import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given

from blporder import fill_stats
from blporder.graph.product import ordering_graph
from blporder.policy import limits
from tests.support.patterns import lists_of, lists_of_mask, masks


def with_rows(n, rows):
    """The edges of a path as rows of two, and then the given rows."""
    columns = np.concatenate(rows)
    offsets = np.cumsum([0, *map(len, rows)])
    long = sp.csr_array((np.ones(len(columns)), columns, offsets), shape=(len(rows), n))
    return sp.vstack([sp.eye_array(n - 1, n) + sp.eye_array(n - 1, n, k=1), long])


@given(masks(square=False))
def test_small_products_are_formed_whole(mask):
    for A in (mask, sp.csr_array(mask), sp.csc_array(mask) * 0.0):
        for mode, expected in [("ata", mask.T @ mask), ("aat", mask @ mask.T)]:
            graph, n, _ = ordering_graph(A, mode)
            assert (lists_of(graph), n) == (lists_of_mask(expected), len(expected))


@given(masks(square=False))
def test_with_little_room_the_rows_stand_for_the_missing_edges(mask):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(limits, "SPARE_PRODUCT_ENTRIES", 0)
        patch.setattr(limits, "PRODUCT_ENTRIES_PER_ENTRY", 2)
        graph, n, _ = ordering_graph(mask, "ata")
    lists = lists_of(graph)
    assert len(graph.neighbors) <= 4 * mask.sum()
    for v, whole in enumerate(lists_of_mask(mask.T @ mask)):
        reached = {w for u in lists[v] for w in ([u] if u < n else lists[u])}
        assert reached - {v} == set(whole)


def test_a_long_row_is_one_more_vertex_and_a_dense_one_goes_last():
    n = 200_000
    graph, _, last = ordering_graph(with_rows(n, [np.arange(5000), np.arange(0, n, 2)]), "ata")
    assert (len(graph.offsets) - 1, len(graph.neighbors)) == (n + 1, 2 * (n - 1) + 10_000)
    assert np.array_equal(last, np.arange(0, n, 2))


def test_long_rows_that_overlap_are_formed():
    A = with_rows(1000, [np.arange(start, start + 100) for start in range(0, 900, 3)])
    assert (
        np.square(A.sum(axis=1)).sum()
        > limits.SPARE_PRODUCT_ENTRIES + limits.PRODUCT_ENTRIES_PER_ENTRY * A.nnz
    )
    graph, *_ = ordering_graph(A, "ata")
    assert fill_stats(graph).nnz == fill_stats(A, mode="ata").nnz


@pytest.mark.parametrize("mode", ["ATA", "", True, np.arange(2)])
def test_an_unknown_mode(mode):
    with pytest.raises(ValueError, match="mode must be None, 'ata' or 'aat'"):
        ordering_graph(np.eye(2), mode)
