"""Graphs and sparse matrices of other libraries, as they are."""

import warnings
from types import SimpleNamespace

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.linalg import LinAlgWarning

from blporder import factorize, fill_stats, gallery
from blporder.graph.pattern import CONVERTERS, from_other_library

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
        assert_is_the_grid(dense)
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


def test_padding_within_the_lists_of_a_jax_array():
    lists = sp.csr_array(GRID)
    data, indices = np.append(lists.data, [5, 0]), np.append(lists.indices, [12, 0])
    indptr = np.append(lists.indptr[:-1], lists.nnz + 1)
    padded = SimpleNamespace(shape=(12, 12), nse=0, data=data, indices=indices, indptr=indptr)
    assert_is_the_grid(padded)


@pytest.mark.parametrize("name", ["float16", "bfloat16", "float8_e5m2"])
@pytest.mark.parametrize("form", ["dense", "csr", "csc", "coo", "bsr", "dia", "pydata"])
def test_narrow_floats(name, form):
    dtype = np.float16 if name == "float16" else getattr(pytest.importorskip("ml_dtypes"), name)
    A = GRID.toarray().astype(dtype)
    if form == "pydata":
        coords = np.array([ROWS, COLUMNS])
        A = pytest.importorskip("sparse").COO(coords, GRID.data.astype(dtype), shape=(12, 12))
    elif form != "dense":
        A = GRID.asformat(form, copy=True)
        A.data = A.data.astype(dtype)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", LinAlgWarning)  # With three bits, all is near singular.
        assert_is_the_grid(A)
    assert np.allclose(factorize(GRID).solve(GRID.toarray().astype(dtype)), np.eye(12))


@pytest.mark.parametrize("form", ["coo", "csr", "dok", "pydata", "jax", "torch"])
def test_a_sparse_vector_is_a_right_hand_side(form):
    b = GRID.toarray()[5]
    if form == "pydata":
        b = pytest.importorskip("sparse").COO.from_numpy(b)
    elif form == "jax":
        b = pytest.importorskip("jax.experimental.sparse").BCOO.fromdense(b, nse=9)
    elif form == "torch":
        b = pytest.importorskip("torch").tensor(b).to_sparse()
    else:
        pytest.importorskip("scipy", minversion="1.14")
        b = sp.coo_array(b).asformat(form)
    np.testing.assert_allclose(factorize(GRID).solve(b), np.eye(12)[5], atol=1e-14)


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
