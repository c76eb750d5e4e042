import numpy as np
import pytest
import scipy.sparse as sp

from blporder import compare, gallery
from blporder.comparison import factors, measure
from blporder.graph.convert import as_graph
from blporder.symbolic.trees import postordered

pytestmark = pytest.mark.cholmod

GRID = gallery.laplacian(7, 6)


@pytest.fixture
def factorised(monkeypatch):
    """The matrices that CHOLMOD is to get, checked by dense algebra in place of a new process."""
    matrices = []

    def record(A):
        np.linalg.cholesky(A.toarray())
        matrices.append(A)
        return measure.Cost(1.0, 0.0, 1)

    monkeypatch.setattr(factors, "measure_factorization", record)
    return matrices


def test_memory_is_that_of_the_factor():
    ballast = np.ones(20_000_000)  # The caller's own memory must not count.
    row = compare(gallery.laplacian(18, 18, 18), "natural", factorize=True)["natural"]
    assert row.factor_seconds > 0
    assert row.skipped is None
    if row.factor_bytes is None:
        pytest.skip("this system does not tell a process's peak memory")
    assert 0.8 * 8 * row.nnz < row.factor_bytes < 4 * 8 * row.nnz < ballast.nbytes


def test_an_indefinite_matrix_is_found_out_by_cholmod():
    table = compare(GRID - 3 * sp.eye_array(42), "amd", factorize=True)
    assert table["amd"].factor_seconds > 0
    assert table.notes == (
        "The matrix is not positive definite, so CHOLMOD got positive definite stand-in values.",
    )


def test_a_process_that_fails_gives_its_reason():
    with pytest.raises(measure.FactorizationFailedError, match=r"square|Error"):
        measure.measure_factorization(GRID[:5])


def test_a_callers_permutation_is_postordered_as_the_peers_are(factorised):
    two_paths = sp.block_diag(2 * [gallery.laplacian(3)], format="csr")
    compare(two_paths, [], perms={"by turns": [0, 3, 1, 4, 2, 5]}, factorize=True)
    assert np.array_equal(factorised[0].toarray(), two_paths.toarray())


@pytest.mark.parametrize("A", [GRID, GRID + 0.1j * (sp.tril(GRID, -1) - sp.triu(GRID, 1))])
def test_a_definite_matrix_keeps_its_values(A, factorised):
    table = compare(A, "amd", factorize=True)
    p = postordered(as_graph(A), table["amd"].perm.astype(np.int32))
    assert table.notes == ()
    assert np.array_equal(factorised[0].toarray(), A[p][:, p].toarray())


def test_a_stored_zero_in_one_triangle_is_factorised_as_it_is_counted(factorised):
    A = sp.coo_array(([2.0, 2, 0], ([0, 1, 0], [0, 1, 1])))
    assert compare(A, "natural", factorize=True)["natural"].nnz == 3
    assert sp.tril(factorised[0]).nnz == 3


@pytest.mark.parametrize(
    ("A", "reason"),
    [
        (GRID != 0, "has no values"),
        (abs(GRID).sign(), "has no values"),
        ((GRID.indptr, GRID.indices), "has no values"),
        (sp.tril(GRID), "is not symmetric"),
        (GRID * (1 + 1j), "is not Hermitian"),
        (GRID * np.inf, "has values that are not finite"),
        (-GRID.toarray(), "is not positive definite"),
    ],
)
def test_stand_in_values_keep_the_pattern_and_are_declared(A, reason, factorised):
    table = compare(A, "natural", factorize=True)
    assert table.notes[0].startswith(f"The matrix {reason}, so CHOLMOD got")
    assert np.array_equal(factorised[0].toarray() != 0, GRID.toarray() != 0)


@pytest.mark.parametrize("mode", [None, "ata"])
def test_blocks_and_products_are_factorised_as_they_are_counted(mode, factorised):
    sizes = np.random.default_rng(0).integers(1, 4, 42)
    table = compare(GRID, "amd", factorize=True, mode=mode, weights=sizes)
    assert np.count_nonzero(np.linalg.cholesky(factorised[0].toarray())) == table["amd"].nnz


def test_a_hopeless_ordering_is_skipped(factorised, monkeypatch):
    arrow = 100 * np.eye(60)
    arrow[0] = arrow[:, 0] = 1
    assert compare(arrow, ["natural", "amd"], factorize=True)["natural"].skipped is None

    monkeypatch.setattr(factors, "QUICK_FLOPS", 0)
    table = compare(arrow, ["natural", "amd"], factorize=True)
    assert (table["natural"].factor_seconds, table["amd"].factor_seconds) == (None, 1.0)
    assert table.notes == (
        "natural was not factorised: it needs 311 times the flops of the best ordering.",
    )


def test_a_factor_larger_than_the_memory_is_never_begun(factorised):
    table = compare(GRID, "natural", factorize=True, weights=np.full(42, 10**7))
    assert "GB" in table["natural"].skipped
    assert factorised == []
