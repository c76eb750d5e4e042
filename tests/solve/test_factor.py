"""The factor itself, and the refusals that cost least, on every library."""

import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.sparse as sp
from numpy.linalg import LinAlgError
from numpy.testing import assert_allclose
from scipy.sparse.linalg import cg, eigsh

from blporder import factorize, fill_stats, gallery
from blporder.solve import cholesky
from blporder.solve.libraries import superlu
from tests.support.cli import python
from tests.support.systems import GRID, assert_solves, factor, hermitian

pytestmark = pytest.mark.filterwarnings("error")
# CHOLMOD holds the first two as LDLᴴ by columns, and the others as LLᴴ by supernodes.
CUBE = gallery.laplacian(8, 8, 8)
each_matrix = pytest.mark.parametrize("A", [GRID, hermitian(GRID), CUBE, hermitian(CUBE)])


@each_matrix
def test_the_factor_is_the_dense_one_and_reading_it_does_no_harm(backend, A):
    F = factor(A)
    for scale in 1, 3:
        L, q = F.refactorize(scale * A).triangular_factor()
        assert isinstance(L, sp.csc_array)
        assert L.nnz == fill_stats(A, F.perm).nnz
        assert_allclose(L.toarray(), np.linalg.cholesky(scale * A[q][:, q].toarray()), atol=1e-12)
        L.data[:], q[:] = 0, 0
        assert_solves(F, scale * A)


@each_matrix
def test_solving_with_half_of_the_matrix(backend, A):
    F, n = factor(A), A.shape[0]
    for scale in 1, 3:
        L, q = F.refactorize(scale * A).triangular_factor()
        R = L[np.argsort(q)][:, np.argsort(q)]
        for b in np.arange(n), np.random.default_rng(0).random((n, 2)) * (1 + 2j):
            assert_allclose(R @ F.solve_factor(b), b, atol=1e-9)
            assert_allclose(R.conj().T @ F.solve_factor(b, transpose=True), b, atol=1e-9)
        assert_solves(F, scale * A)


def test_an_empty_matrix_has_an_empty_factor(backend):
    F = factorize(np.empty((0, 0)))
    assert F.triangular_factor()[0].shape == (0, 0)
    assert F.solve_factor([]).shape == (0,)


def test_an_lu_factor_is_not_given_for_a_cholesky_one():
    F = factor(GRID, kind="lu")
    for call in F.triangular_factor, lambda: F.solve_factor(np.ones(30)):
        with pytest.raises(ValueError, match="for a Cholesky factor"):
            call()


@pytest.mark.parametrize(
    ("A", "kind"), [(hermitian(GRID), "cholesky"), (GRID + (1 + 1j) * sp.tril(GRID), "lu")]
)
def test_the_operator_is_the_inverse_and_has_an_adjoint(backend, A, kind):
    F = factor(A, kind=kind)
    operator, inverse = F.as_operator(), np.linalg.inv(A.toarray())
    assert (operator.shape, operator.dtype) == (A.shape, complex)
    assert_allclose(operator @ np.eye(30), inverse, atol=1e-12)
    assert_allclose(operator.H @ np.ones(30), inverse.conj().T.sum(axis=1), atol=1e-12)
    F.refactorize(2 * A)
    assert_allclose(operator @ np.eye(30), inverse / 2, atol=1e-12)


def test_the_operator_drives_eigsh_and_cg(backend):
    operator, steps = factorize(GRID).as_operator(), []
    smallest = eigsh(GRID, 2, sigma=0, OPinv=operator, return_eigenvectors=False)
    assert_allclose(np.sort(smallest), np.linalg.eigvalsh(GRID.toarray())[:2])
    cg(GRID, np.ones(30), M=operator, callback=steps.append)
    assert len(steps) == 1


def test_a_singular_matrix_with_no_small_pivot_is_refused_unless_asked_for(backend):
    # These values are exact in binary, so every pivot is 1 however the processor rounds.
    steep = sp.diags_array([1.0, -1.25], offsets=[0, -1], shape=(140, 140))
    A = steep @ steep.T
    with pytest.raises(LinAlgError, match="singular"):
        factorize(A, np.arange(140))
    F = factorize(A, np.arange(140), check_singular=False)
    x = F.refactorize(A).solve(np.ones(140))
    assert_allclose(A @ x, 1, atol=1e-14 * np.abs(x).max())


def test_unchecked_it_still_refuses_what_has_no_factor(backend):
    for A in GRID - 2 * sp.eye_array(30), CUBE - 2 * sp.eye_array(512), np.ones((2, 2)):
        with pytest.raises(LinAlgError, match="not positive definite"):
            factor(A, check_singular=False)


def test_a_negative_definite_matrix_is_told_apart(backend):
    with pytest.raises(LinAlgError, match=r"negative definite, factorise -A"):
        factor(-GRID)


@pytest.mark.parametrize(("A", "expected"), [(GRID + sp.eye_array(30), []), (GRID, [(30, 1)])])
def test_the_check_takes_one_solve_or_none(backend, A, expected, monkeypatch):
    library, shapes = cholesky.best_library(), []
    solve = library.solve
    monkeypatch.setattr(library, "solve", lambda self, b: shapes.append(b.shape) or solve(self, b))
    factor(A)
    assert shapes == expected


def test_a_pattern_that_is_changed_in_place_is_read_anew(backend):
    A = sp.csr_array(GRID + sp.diags_array(np.arange(30.0)))
    F = factor(A)
    for row in range(30):
        entries = slice(*A.indptr[row : row + 2])
        A.indices[entries], A.data[entries] = A.indices[entries][::-1], A.data[entries][::-1]
    assert_solves(F.refactorize(A), A)


def test_repeats_and_zeros_outside_the_pattern_in_a_compressed_matrix(backend):
    twice = (np.repeat(GRID.data / 2, 2), np.repeat(GRID.indices, 2), 2 * GRID.indptr)
    F = factor(sp.csr_array(twice))
    assert_solves(F, GRID)
    wider = sp.csc_array(np.ones((30, 30)))
    wider.data[:] = 2 * GRID.toarray().ravel()
    assert_solves(F.refactorize(wider), 2 * GRID)
    wider[29, 0] = 1
    with pytest.raises(ValueError, match=r"A\[29, 0\] is outside"):
        F.refactorize(wider)


@pytest.mark.parametrize("backend", ["cvxopt"], indirect=True)
def test_the_callers_cvxopt_options_neither_count_nor_change(backend, monkeypatch):
    from cvxopt import cholmod

    own = {"supernodal": 0, "dbound": 100.0}
    monkeypatch.setattr(cholmod, "options", own)
    assert_solves(factor(GRID), GRID)
    with pytest.raises(LinAlgError):
        factor(GRID - 2 * sp.eye_array(30))
    assert cholmod.options is own
    assert own == {"supernodal": 0, "dbound": 100.0}


def test_superlu_keeps_no_copy_of_its_factors():
    lu = superlu.Decomposition(sp.csc_array(GRID), threshold=0.0)
    for _ in range(2):
        assert np.log(lu.pivots()).sum() == pytest.approx(factor(GRID).logdet())
    assert lu.superlu.L.data.size == lu.superlu.U.data.size == 0
    assert_allclose(GRID @ lu.solve(np.ones(30)), 1)


@pytest.mark.parametrize("backend", ["superlu"], indirect=True)
@pytest.mark.parametrize("kind", ["cholesky", "lu"])
def test_superlu_is_never_given_more_entries_than_it_can_count(backend, kind, monkeypatch):
    assert 30 * superlu.MOST_ENTRIES < 2**31 <= 30 * (superlu.MOST_ENTRIES + 1)
    monkeypatch.setattr(superlu, "MOST_ENTRIES", GRID.nnz - 1)
    with pytest.raises(ValueError, match=f"at most {GRID.nnz - 1} entries"):
        factor(GRID, kind=kind)


def test_a_factor_past_32_bits_is_analysed_again_with_64(cholmod, monkeypatch):
    name = "analyze" if hasattr(cholmod, "analyze") else "CholeskyFactor"
    analyze = getattr(cholmod, name)

    def only_wide(A, **options):
        if A.indices.dtype != np.int64:
            raise cholmod.CholmodOutOfMemoryError
        return analyze(A, **options)

    monkeypatch.setattr(cholmod, name, only_wide)
    assert_solves(factor(GRID).refactorize(2 * GRID), 2 * GRID)


def test_scikit_sparse_0_5_refills_a_supernodal_factor_after_one_was_read(cholmod):
    if hasattr(cholmod, "analyze"):
        pytest.skip("needs scikit-sparse 0.5")
    F = factor(CUBE)
    F.triangular_factor()
    assert F._solver._factor._analysis.is_super


@pytest.mark.parametrize("A", [GRID, CUBE])
def test_extreme_units_are_no_fault(backend, A):
    units = sp.diags_array(np.resize([1e-100, 1e100], A.shape[0]))
    F, filters = factor(units @ A @ units), list(warnings.filters)
    with ThreadPoolExecutor(4) as threads:
        for x in threads.map(F.solve, 40 * [units @ A.sum(axis=1)]):
            assert_allclose(units @ x, 1)
    assert warnings.filters == filters


def test_a_refusal_prints_nothing(cholmod):
    result = python(
        "import blporder, numpy as np\n"
        "for sizes in (6, 5), (8, 8, 8):\n"
        "    A = blporder.gallery.laplacian(*sizes).toarray()\n"
        "    try: blporder.factorize(A - 2 * np.eye(len(A)))\n"
        "    except np.linalg.LinAlgError: print('refused')"
    )
    assert result == (0, "refused\nrefused\n", "")


@pytest.mark.parametrize("trans", ["N", "T", "H"])
@pytest.mark.parametrize(
    ("A", "kind"),
    [
        (GRID, "cholesky"),
        (hermitian(GRID), "cholesky"),
        (GRID + sp.tril(GRID), "lu"),
        (GRID + (1 + 1j) * sp.tril(GRID), "lu"),
    ],
)
def test_solving_with_the_transpose(backend, A, kind, trans):
    F, M = factor(A, kind=kind), {"N": A, "T": A.T, "H": A.conj().T}[trans]
    for b in np.arange(30), np.random.default_rng(0).random((30, 2)) * [1 + 2j, 3j]:
        assert_allclose(M @ F.solve(b, trans=trans), b, atol=1e-10)
    with pytest.raises(ValueError, match="trans must be 'N', 'T' or 'H', not True"):
        F.solve(b, trans=True)
