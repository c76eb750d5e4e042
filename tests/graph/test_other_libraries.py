"""Graphs and sparse matrices of other libraries, as they are."""

from types import SimpleNamespace

import numpy as np
import pytest
import scipy.sparse as sp

from blporder import factorize, fill_stats, gallery
from blporder.graph.other_libraries import CONVERTERS, from_other_library

GRID = gallery.laplacian(4, 3).tocoo()
ROWS, COLUMNS = GRID.row.tolist(), GRID.col.tolist()


def assert_is_the_grid(A):
    assert fill_stats(A) == fill_stats(GRID)
    assert np.allclose(factorize(A).solve(GRID.toarray()), np.eye(12))


def test_cvxopt():
    assert_is_the_grid(pytest.importorskip("cvxopt").spmatrix(GRID.data.tolist(), ROWS, COLUMNS))


def test_pydata():
    assert_is_the_grid(pytest.importorskip("sparse").GCXS.from_scipy_sparse(GRID.tocsr()))


def test_igraph():
    graph = pytest.importorskip("igraph").Graph(12, list(zip(ROWS, COLUMNS, strict=True)))
    assert fill_stats(graph) == fill_stats(GRID)


def test_lists_of_neighbours_are_told_how_to_come():
    with pytest.raises(ValueError, match=r"lists of neighbours, pass \(xadj, adjncy\)"):
        fill_stats([[1], [0, 2], [1]])


@pytest.mark.filterwarnings("ignore:Sparse")
@pytest.mark.parametrize("layout", ["coo", "csr", "csc", "bsr", "bsc"])
def test_pytorch(layout):
    torch = pytest.importorskip("torch")
    blocks = {"blocksize": (1, 1)} if layout.startswith("b") else {}
    for dtype in torch.float64, torch.bfloat16:
        for A in sp.triu(GRID), GRID:
            dense = torch.tensor(A.toarray(), dtype=dtype, requires_grad=True)
            tensor = dense.to_sparse(layout=getattr(torch, f"sparse_{layout}"), **blocks)
            assert (from_other_library(tensor) != A).nnz == 0
        assert_is_the_grid(tensor)
    with pytest.raises(TypeError, match="dense dimension"):
        fill_stats(dense.to_sparse(1))


def test_jax():
    sparse = pytest.importorskip("jax.experimental.sparse")
    for kind in sparse.BCOO, sparse.BCSR, sparse.COO, sparse.CSR, sparse.CSC:
        for A in sp.triu(GRID), GRID:
            padded = kind.fromdense(A.toarray(), nse=A.nnz + 3)
            assert (from_other_library(padded) != A).nnz == 0
        assert_is_the_grid(padded)
    with pytest.raises(TypeError, match="n_batch=0"):
        fill_stats(sparse.BCOO.fromdense(GRID.toarray(), n_batch=1))


def test_casadi():
    matrix = pytest.importorskip("casadi").DM(sp.csc_matrix(GRID))
    assert_is_the_grid(matrix)
    assert from_other_library(matrix).nnz == GRID.nnz


@pytest.mark.parametrize("name", CONVERTERS)
def test_whatever_converts_itself(name):
    assert_is_the_grid(SimpleNamespace(shape=GRID.shape, **{name: GRID.tocsc}))


def test_an_unknown_sparse_matrix_is_never_asked_for_its_entries():
    class Unknown:
        shape, nnz = (10**6, 10**6), 5

        def __len__(self):
            return 10**6

        def __getitem__(self, index):
            pytest.fail("it was indexed")

        def __array__(self, *_, **options):
            pytest.fail("it was made dense")

    for call in fill_stats, factorize:
        with pytest.raises(TypeError, match="Unknown cannot be read: convert it to a SciPy"):
            call(Unknown())
