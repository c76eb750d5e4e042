"""The estimate of a solver's supernodes."""

import numpy as np
import pytest
import scipy.sparse as sp

from blporder import gallery, nested_dissection
from blporder.graph.convert import as_graph
from blporder.ordering.tree.counting import count
from blporder.symbolic.supernodes import relaxed_supernodes


def supernodes_of(A, order=None, size=1):
    n = A.shape[0]
    order = np.arange(n) if order is None else order
    sizes = np.full(n, size, np.int32)
    columns = count(as_graph(A), sizes, order.astype(np.int32))
    return relaxed_supernodes(columns.parent, columns.counts, sizes)


def test_a_dense_block_is_one_supernode():
    assert supernodes_of(sp.block_diag([np.ones((70, 70))] * 3)) == (3, 210, 3 * 70 * 70)


def test_wide_blocks_under_one_separator_stay_apart():
    star = np.eye(5)
    star[4] = 1
    # One of the four merges into the root with no zeros. Another would make a sixth of it zeros.
    assert supernodes_of(star, size=60) == (4, 4 * 120, 3 * 120 * 60 + 120 * 120)


def test_narrow_columns_merge_at_the_price_of_zeros():
    assert supernodes_of(gallery.laplacian(160)).number == 10  # Sixteen columns each.


@pytest.mark.parametrize("A", [gallery.laplacian(40, 40), gallery.kkt(20, 20)], ids=["grid", "KKT"])
def test_a_vertex_counts_as_its_columns_would(A):
    perm = nested_dissection(A)
    columns = (3 * perm[:, None] + np.arange(3)).ravel()
    expanded = supernodes_of(sp.kron(abs(A) + sp.eye(A.shape[0]), np.ones((3, 3))), columns)
    assert supernodes_of(A, perm, 3).number == pytest.approx(expanded.number, rel=0.25)
