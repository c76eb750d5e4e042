"""Singular matrices are refused or warned of, and the row at fault is named."""

import pickle

import numpy as np
import pytest
import scipy.sparse as sp
from numpy.linalg import LinAlgError
from scipy.linalg import LinAlgWarning

from blporder import factorize, gallery
from tests.support.systems import factor

pytestmark = pytest.mark.filterwarnings("error")
KINDS = pytest.mark.parametrize("kind", ["cholesky", "lu"])
GRID = gallery.laplacian(25, 25)


def refusal(A, **options):
    with pytest.raises(LinAlgError) as caught:
        factor(A, **options)
    error = pickle.loads(pickle.dumps(caught.value))
    return str(error), error.row


def portal_frame(rng):
    """Two columns and a beam, as strains times their stiffness. Rows 0 and 3 let it slide."""
    width, height = rng.integers(8, 30, 2) * 12.0
    axial, bending = 29_000 * rng.integers(10, 40), 29_000 * rng.integers(100, 900)
    K = np.zeros((12, 12))
    for a, b, c, s, length in (0, 2, 0, 1, height), (1, 3, 0, 1, height), (2, 3, 1, 0, width):
        along, across = np.zeros((2, 12))
        along[[3 * a, 3 * a + 1, 3 * b, 3 * b + 1]] = -c, -s, c, s
        across[[3 * a, 3 * a + 1, 3 * b, 3 * b + 1]] = np.array([s, -c, -s, c]) / length
        turns = np.eye(12)[[3 * a + 2, 3 * b + 2]] - across
        K += axial / length * np.outer(along, along)
        K += bending / length * turns.T @ [[4, 2], [2, 4]] @ turns
    return np.delete(np.delete(K, [1, 4], 0), [1, 4], 1)


@KINDS
def test_every_frame_on_rollers_is_refused_and_none_that_is_held(kind):
    rng = np.random.default_rng(0)
    for _ in range(300):
        K = portal_frame(rng)
        with pytest.raises(LinAlgError, match=r"singular.*check_singular=False"):
            factorize(K, kind=kind)
        assert np.allclose(factorize(K[1:, 1:], kind=kind).solve(K[1:, 1:].sum(axis=1)), 1)


@KINDS
@pytest.mark.parametrize("seed", range(6))
def test_a_matrix_that_is_singular_in_single_precision_is_warned_of(backend, kind, seed):
    half = abs(sp.triu(gallery.fem_mesh(200, seed=seed).matrix, 1))
    degrees = sp.diags_array((half + half.T).sum(axis=1))
    floating = (degrees * (1 + 3e-8) - half - half.T).astype(np.float32)
    with pytest.warns(LinAlgWarning, match=r"precision of its values \(1e-07\): row") as caught:
        F = factor(floating, kind=kind)
    assert caught[0].filename.endswith("systems.py")
    with pytest.warns(LinAlgWarning):
        F.refactorize(floating)
    F.refactorize(floating.astype(float))
    F.refactorize((floating + 1e-4 * degrees).astype(np.float32))
    factor(floating, kind=kind, check_singular=False)


@KINDS
@pytest.mark.parametrize("is_stored", [False, True])
def test_an_empty_row_is_named_and_no_other_kind_is_advised(backend, kind, is_stored):
    A = GRID.tocoo(copy=True)
    A.data[(A.row == 417) | (A.col == 417)] = 0
    message, row = refusal(A if is_stored else A.toarray(), kind=kind)
    assert row == 417
    assert "singular" in message
    assert "row 417 is all zero" in message
    assert "kind=" not in message


@pytest.mark.parametrize(("value", "cause"), [(-2, "diagonal of row 417 is -2"), (np.nan, "417")])
def test_a_bad_diagonal_is_named(backend, value, cause):
    A = GRID.tolil()
    A[417, 417] = value
    message, row = refusal(A)
    assert row == 417
    assert cause in message


@pytest.mark.parametrize("A", [GRID, gallery.laplacian(9, 9, 9)])
def test_the_pivot_that_failed_is_named(backend, A):
    A = sp.block_diag([A, [[1, 2], [2, 1]], A], format="csr")
    message, row = refusal(A)
    assert row in (A.shape[0] // 2 - 1, A.shape[0] // 2)
    assert f"pivot of row {row} is not positive" in message


@KINDS
@pytest.mark.parametrize("scale", [1, 0.3])
def test_a_dependent_row_is_named(backend, kind, scale):
    loose = scale * np.array([[1, -1, 0], [-1, 2, -1], [0, -1, 1]])
    message, row = refusal(sp.block_diag([GRID, loose, GRID]), kind=kind)
    assert row in (625, 626, 627)
    assert f"row {row} " in message


def test_rows_with_too_few_columns_are_named():
    A = sp.block_diag([GRID, [[1, 0, 0], [1, 0, 0], [1, 1, 1]], GRID])
    assert refusal(A, kind="lu")[1] in (625, 626)
    assert "column 1 is all zero" in refusal([[1, 0], [1, 0]], kind="lu")[0]


@pytest.mark.parametrize("kind", ["cholesky", "lu"])
def test_a_floating_substructure_is_named(kind):
    held = sp.csr_array(gallery.laplacian(10, 10))
    free = held - sp.diags_array(held.sum(axis=1))
    with pytest.raises(LinAlgError, match=r"2 components.*floating substructure"):
        factorize(sp.block_diag([held, free]), kind=kind)
    with pytest.raises(LinAlgError) as alone:
        factorize(free, kind=kind)
    assert "component" not in str(alone.value)
