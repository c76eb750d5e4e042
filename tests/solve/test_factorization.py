import pickle

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from numpy.linalg import LinAlgError
from numpy.testing import assert_allclose

from blporder import factorize, fill_stats, gallery
from tests.support.patterns import FORMATS, masks
from tests.support.systems import GRID, assert_solves, factor, hermitian

KINDS = pytest.mark.parametrize("kind", ["cholesky", "lu"])


@KINDS
@pytest.mark.parametrize("A", [GRID, hermitian(GRID), hermitian(gallery.laplacian(8, 8, 8))])
def test_any_right_hand_side(backend, kind, A):
    F = factor(A, kind=kind)
    assert F.backend == (backend if kind == "cholesky" else "superlu")
    assert_solves(F, A)
    rng = np.random.default_rng(1)
    for columns in [(), (1,), (3,), (0,)]:
        real, imaginary = rng.random((2, A.shape[0], *columns))
        for b in (real, real + 1j * imaginary, real.astype(np.float32), real > 0.5):
            before = b.copy()
            x = F.solve(b)
            assert x.shape == b.shape
            assert x.dtype == np.result_type(A.dtype, b.dtype)
            assert_allclose(A @ x, b, atol=1e-10)
            assert np.array_equal(b, before)


def test_sparse_and_listed_right_hand_sides(backend):
    F = factor(GRID)
    assert_allclose(F.solve(GRID), np.eye(30), atol=1e-12)
    assert_allclose(F.solve(GRID.sum(axis=1).tolist()), 1)


@KINDS
def test_any_container_and_value_type(backend, kind):
    unsorted = GRID[:, ::-1][::-1]
    halves = sp.coo_array(GRID / 2)
    repeated = sp.coo_array((np.tile(halves.data, 2), np.tile([halves.row, halves.col], 2)))
    dense = GRID.toarray()
    forms = [GRID.asformat(name) for name in FORMATS]
    forms += [sp.csc_matrix(GRID), unsorted, repeated, dense.tolist()]
    forms += [GRID.astype(dtype) for dtype in (np.int8, np.float32, np.longdouble)]
    forms += [dense.astype(dtype) for dtype in (float, ">f8", np.float16, object)]
    for A in forms:
        before = pickle.dumps(A)
        assert_solves(factor(A, kind=kind), GRID)
        assert pickle.dumps(A) == before


@KINDS
@pytest.mark.parametrize("n", [0, 1, 2])
def test_tiny_matrices(backend, kind, n):
    A = sp.csr_array(3 * np.eye(n))
    assert_solves(factor(A, kind=kind).refactorize(2 * A), 2 * A)


@KINDS
@pytest.mark.parametrize("A", [GRID, hermitian(GRID)])
def test_a_stored_half(backend, kind, A):
    for triangle, take in [("lower", sp.tril), ("upper", sp.triu)]:
        F = factor(take(A), kind=kind, triangle=triangle)
        assert_solves(F, A)
        assert_solves(F.refactorize(take(2 * A)), 2 * A)
        assert_solves(factor(A, kind=kind, triangle=triangle), A)


@pytest.mark.parametrize(
    ("A", "triangle", "message"),
    [
        (sp.tril(GRID), None, "not symmetric.*triangle='lower'"),
        (sp.triu(GRID), None, "not symmetric.*triangle='upper'"),
        (sp.triu(GRID), "lower", "pass triangle='upper'"),
        (sp.tril(GRID), "upper", "pass triangle='lower'"),
        (GRID + sp.tril(GRID), "lower", "upper triangle has entries too.*tril"),
        (GRID + 1e-9 * sp.tril(GRID), None, r"not symmetric: A\[0, \d\] is -1.0 but.*kind='lu'"),
        (1e-30 * (GRID + sp.tril(GRID)), None, "not symmetric"),
        (sp.block_diag([[[1e30]], GRID + sp.tril(GRID)]), None, "not symmetric"),
        (GRID * (1 + 1j), None, "not Hermitian.*kind='lu'"),
        (sp.tril(GRID) * (1 + 1j), "lower", "diagonal is not real.*kind='lu'"),
        (gallery.kkt(3, 3), None, "not positive definite.*kind='lu'"),
        (GRID - 2 * sp.eye_array(30), None, "not positive definite"),
        (-GRID, None, "not positive definite"),
        (np.ones((3, 3)), None, "not positive definite"),
        (np.array([[1, 1, 1], [1, 1, 2], [1, 2, 1]]), None, "not positive definite"),
        (GRID * np.nan, None, "NaN"),
        (np.diag([1, np.inf]), None, "infinity"),
    ],
)
def test_cholesky_refuses_and_names_the_way_out(backend, A, triangle, message):
    with pytest.raises(LinAlgError, match=message):
        factor(A, triangle=triangle)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_asymmetry_from_rounding_is_forgiven(backend, dtype):
    A = (GRID + 4 * np.finfo(dtype).eps * sp.tril(GRID, -1)).astype(dtype)
    assert (A != A.T).nnz
    assert_allclose(factor(A).solve(GRID.sum(axis=1)), 1, rtol=1e-5)


@KINDS
@pytest.mark.parametrize("seed", range(6))
def test_a_singular_matrix_is_refused_however_it_rounds(backend, kind, seed):
    half = abs(sp.triu(gallery.fem_mesh(80, seed=seed).matrix, 1))
    degrees = sp.diags_array((half + half.T).sum(axis=1))
    floating = degrees - half - half.T
    with pytest.raises(LinAlgError, match="singular"):
        factor(floating, kind=kind)
    anchored = floating + 1e-11 * degrees
    assert_allclose(factor(anchored, kind=kind).solve(anchored.sum(axis=1)), 1, rtol=1e-3)


@KINDS
def test_units_do_not_matter(backend, kind):
    units = 10 ** np.random.default_rng(0).uniform(-12, 12, 30)
    A = sp.diags_array(units) @ GRID @ sp.diags_array(units)
    assert_allclose(factor(A, kind=kind).solve(A @ (1 / units)) * units, 1, rtol=1e-10)


@pytest.mark.parametrize(
    "A", [gallery.kkt(6, 6), GRID + sp.tril(GRID), GRID - (3 + 0.1j) * sp.eye_array(30), -GRID]
)
def test_lu_takes_indefinite_and_unsymmetric_systems(A):
    assert_solves(factor(A, kind="lu"), A)


@settings(max_examples=150)
@given(masks(largest=14))
def test_lu_solves_a_matrix_if_and_only_if_it_is_regular(mask):
    dense = mask * np.random.default_rng(0).choice([-1.0, 1.0], mask.shape)
    if abs(np.linalg.det(dense)) < 0.5:  # It is an integer.
        with pytest.raises(LinAlgError, match="singular"):
            factor(dense, kind="lu")
    else:
        assert_solves(factor(dense, kind="lu"), sp.csr_array(dense))


@pytest.mark.parametrize("backend", ["superlu"], indirect=True)
def test_superlu_keeps_to_the_ordering(backend):
    units = sp.diags_array(10 ** np.random.default_rng(0).uniform(-3, 3, 400))
    A = units @ gallery.laplacian(20, 20) @ units
    F = factor(A)
    assert F.triangular_factor()[0].nnz == fill_stats(A, F.perm).nnz


@KINDS
def test_refactorize_takes_any_values_within_the_pattern(backend, kind):
    first = GRID.copy()
    first.data[first.data < 0] = 0
    F = factor(first, kind=kind)
    for A in (GRID, hermitian(GRID), 3 * GRID.tocoo(), sp.eye_array(30)):
        assert F.refactorize(A) is F
        assert_solves(F, A)


@KINDS
def test_a_refused_matrix_leaves_the_old_factor(backend, kind):
    F = factor(GRID, kind=kind)
    for A, message in [(GRID @ GRID, "outside the pattern"), (np.eye(2), "shape")]:
        with pytest.raises(ValueError, match=message):
            F.refactorize(A)
    assert_solves(F, GRID)


@KINDS
def test_a_failed_refactorize_gives_no_answer_until_one_succeeds(backend, kind):
    F = factor(GRID, kind=kind)
    with pytest.raises(LinAlgError, match="singular"):
        F.refactorize(GRID - sp.diags_array(GRID.sum(axis=1)))
    for use in (F.logdet, lambda: F.solve(np.ones(30))):
        with pytest.raises(LinAlgError, match="no factor"):
            use()
    assert_solves(F.refactorize(GRID), GRID)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: factorize(GRID, kind="qr"), ValueError, "kind must be"),
        (lambda: factorize(GRID, triangle="L"), ValueError, "triangle must be"),
        (lambda: factorize(GRID, check_singular="no"), TypeError, "check_singular must be"),
        (lambda: factorize(GRID, preset="fast", factorizations=2), ValueError, "not both"),
        (lambda: factorize(GRID, kind="lu", factorizations=0), ValueError, "factorizations"),
        (lambda: factorize(GRID[:3]), ValueError, "square"),
        (lambda: factorize(([0, 1, 2], [1, 0])), TypeError, "no values"),
        (lambda: factorize(GRID, range(1, 31)), ValueError, "start from 1"),
        (lambda: factor(GRID, preset="fast"), TypeError, "preset= has no use"),
        (lambda: factor(GRID).solve(np.ones(31)), ValueError, r"shape \(30,\) or \(30, k\)"),
        (lambda: factor(GRID).solve(1.0), ValueError, "shape"),
        (lambda: factor(GRID).solve(["1"] * 30), TypeError, "numbers"),
    ],
)
def test_bad_arguments(call, error, message):
    with pytest.raises(error, match=message):
        call()


@KINDS
def test_a_factor_can_be_called_and_counts_its_entries(backend, kind):
    A = gallery.laplacian(9, 8)
    F, triangles = factorize(A, kind=kind), 1 if kind == "cholesky" else 2
    assert np.allclose(F(A.sum(axis=1)), 1)
    assert F.nnz == triangles * fill_stats(A, F.perm).nnz
    assert factorize(np.zeros((0, 0)), kind=kind).nnz == 0
