"""What we solve has SciPy's types, values, warnings and errors, and the rest is SciPy's own."""

import inspect
import pickle
import warnings

import numpy as np
import pytest
import scipy.sparse as sp
import scipy.sparse.linalg as scipys
from numpy.testing import assert_allclose, assert_array_equal

from blporder import gallery, linalg
from blporder.solve.lu.factors import Factors

pytestmark = [pytest.mark.usefixtures("_every_size"), pytest.mark.filterwarnings("error")]

# With a permc_spec, a call of ours is always SciPy's. This one is its default.
OWN = {"permc_spec": "COLAMD"}
GRID = sp.csc_array(gallery.laplacian(7, 6))
N = GRID.shape[0]
RNG = np.random.default_rng(0)
SKEW = sp.csc_array(0.3 * (sp.triu(GRID, 1) - sp.tril(GRID, -1)))
HELD = sp.diags_array((np.arange(N) < 6).astype(float))  # The rows of a boundary condition.
MATRICES = {
    "definite": GRID,
    "Hermitian": GRID + sp.eye_array(N) + 1j * SKEW,
    "complex symmetric": GRID * (1 + 2j) + sp.eye_array(N),
    "unsymmetric": GRID + SKEW,
    "indefinite": GRID - 1.7 * sp.eye_array(N),
    "KKT": gallery.kkt(4, 4),
    "shuffled rows": GRID[RNG.permutation(N)],
    "reducible": GRID - HELD @ GRID + HELD,
    "zero diagonal": GRID - 4 * sp.eye_array(N),
    "other units": sp.diags_array(10 ** RNG.uniform(-6, 6, N)) @ (GRID + SKEW),
}


def outcome(function, *arguments, **options):
    """The result or the error, and the warnings with the file that each points at."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            result = function(*arguments, **options)
        except Exception as error:
            result = repr(error)
    return result, [(each.category, str(each.message), each.filename) for each in caught]


@pytest.mark.parametrize("name", ["spsolve", "splu", "factorized"])
def test_the_signatures_are_scipys(name):
    ours = getattr(linalg, name)
    assert inspect.signature(ours) == inspect.signature(getattr(scipys, name))
    assert pickle.loads(pickle.dumps(ours)) is ours


@pytest.mark.parametrize("A", [*map(sp.csc_array, MATRICES.values())], ids=list(MATRICES))
def test_solutions_against_dense_lu(A, backend, solvers):
    dense = A.toarray()
    x = RNG.standard_normal((len(dense), 3))
    lu = linalg.splu(A)
    for trans, M in ("N", dense), ("T", dense.T), ("h", dense.conj().T):
        for columns in x, x[:, 0]:
            b = M @ columns
            residual = M @ (found := lu.solve(b, trans)) - b
            assert (abs(residual) <= 1e-11 * (abs(M) @ abs(found))).all()
    for form in A, A.tocsr():
        assert_allclose(linalg.spsolve(form, dense @ x), x, atol=1e-11)
    assert_allclose(linalg.factorized(A)(dense @ x[:, 0]), x[:, 0], atol=1e-11)
    assert solvers() == 4 * ["blporder"]


@pytest.mark.parametrize("A", [*map(sp.csc_array, MATRICES.values())], ids=list(MATRICES))
def test_the_factors_multiply_to_the_permuted_matrix(A, backend):
    lu, dense = linalg.splu(A), A.toarray()
    L, U = lu.L.toarray(), lu.U.toarray()
    product = (L @ U)[lu.perm_r][:, lu.perm_c]
    assert (abs(product - dense).max(axis=1) <= 1e-13 * abs(dense).max(axis=1)).all()
    assert_array_equal(np.triu(L), np.eye(len(L)))
    assert not np.tril(U, -1).any()
    own = linalg.splu(A, **OWN)
    assert isinstance(lu, scipys.SuperLU)
    assert lu.shape == own.shape
    assert lu.nnz >= np.count_nonzero(L) + np.count_nonzero(U)
    for name in "L", "U", "perm_r", "perm_c":
        ours, its = getattr(lu, name), getattr(own, name)
        assert (type(ours), ours.dtype) == (type(its), its.dtype)
    assert not hasattr(lu, "lower")


@pytest.mark.parametrize("name", ["definite", "Hermitian", "other units"])
def test_the_diagonal_of_l_is_exactly_one(name, backend):
    for scale in np.linspace(1, 2, 10):
        assert_array_equal(linalg.splu(sp.csc_array(scale * MATRICES[name])).L.diagonal(), 1)


def test_the_factors_of_a_mesh_are_ours_and_smaller(backend, solvers):
    A = sp.csc_array(gallery.laplacian(12, 12, 12))
    lu = linalg.splu(A)
    assert lu.nnz == lu.L.nnz + lu.U.nnz
    assert solvers() == ["blporder"]
    assert lu.nnz < 0.6 * linalg.splu(A, **OWN).nnz


def test_cholmod_takes_only_a_definite_matrix(backend, caplog, solvers):
    for name, is_definite in ("definite", True), ("Hermitian", True), ("indefinite", False):
        caplog.clear()
        linalg.spsolve(sp.csc_array(MATRICES[name]), np.ones(N))
        assert any("CHOLMOD" in r.args for r in caplog.records) == (
            is_definite and backend == "cholmod"
        )


@pytest.mark.parametrize("matrix_type", "ifdFD")
@pytest.mark.parametrize("b_type", "?ifdF")
@pytest.mark.parametrize("shape", [(N,), (N, 1), (N, 20)])
def test_types_and_shapes(matrix_type, b_type, shape, solvers):
    A, b = GRID.astype(matrix_type), np.ones(shape, b_type)
    for solve in linalg.spsolve, lambda A, b, **options: linalg.splu(A, **options).solve(b):
        (ours, _), (its, _) = outcome(solve, A, b), outcome(solve, A, b, **OWN)
        assert solvers() == ["blporder", "SciPy"]
        if isinstance(its, str):
            assert ours == its
        else:
            assert (ours.dtype, ours.shape, ours.strides) == (its.dtype, its.shape, its.strides)
            assert_allclose(ours, its, rtol=1e-5)


@pytest.mark.parametrize("kind", [sp.csc_array, sp.csc_matrix, sp.csr_array])
def test_a_sparse_right_hand_side(kind):
    A, b = kind(GRID), kind(np.eye(N, 3))
    (ours, warned), (its, expected) = (outcome(m.spsolve, A, b) for m in (linalg, scipys))
    assert (type(ours), warned) == (type(its), expected)
    assert_allclose(ours.toarray(), np.linalg.inv(GRID.toarray())[:, :3])


def with_entry(value):
    A = GRID.copy()
    A.data[5] = value
    return A


FLOATING = sp.csc_array(GRID - sp.diags_array(GRID.sum(axis=1))) / 3
UNSERVED = {
    "NaN": (with_entry(np.nan), np.ones(N)),
    "infinity": (with_entry(np.inf), np.ones(N)),
    "infinity in b": (GRID, np.r_[np.inf, np.ones(N - 1)]),
    "overflow": (GRID * 1e-200, np.full(N, 1e200)),
    "zero row": (sp.csc_array(GRID - HELD @ GRID), np.ones(N)),
    "a row twice": (sp.csc_array(GRID[[0, *range(N - 1)]]), np.ones(N)),
    "singular and consistent": (FLOATING, FLOATING @ np.arange(N)),
    "not square": (GRID[:, :5], np.ones(N)),
    "short b": (GRID, np.ones(5)),
    "b in three dimensions": (GRID, np.ones((N, 2, 2))),
    "long double": (GRID, np.ones(N, np.longdouble) / 3),
}


@pytest.mark.parametrize(("A", "b"), UNSERVED.values(), ids=list(UNSERVED))
def test_what_we_cannot_serve_ends_exactly_as_in_scipy(A, b, backend):
    if b.dtype == np.longdouble and b.itemsize == 8:
        pytest.skip("a long double is a double here")
    for solve in linalg.spsolve, lambda A, b, **options: linalg.splu(A, **options).solve(b):
        with np.errstate(all="raise"):
            (ours, warned), (its, expected) = outcome(solve, A, b), outcome(solve, A, b, **OWN)
        assert warned == expected
        assert_array_equal(ours, its)


@pytest.mark.parametrize(
    "arguments", [(np.ones(N), "X"), (np.ones(N), None), (np.ones(()),), (GRID,), (N * [1.0],)]
)
def test_odd_arguments_of_solve_cost_no_factorisation(arguments, solvers):
    ours, its = (outcome(linalg.splu(GRID, **o).solve, *arguments)[0] for o in ({}, OWN))
    assert ours == its if isinstance(its, str) else np.allclose(ours, its)
    assert solvers() == ["blporder", "SciPy"]


def test_a_warning_of_the_format_points_at_the_caller(solvers):
    x, [(category, _, file)] = outcome(linalg.spsolve, GRID.tocoo(), GRID @ np.ones(N))
    assert (category, file, solvers()) == (sp.SparseEfficiencyWarning, __file__, ["blporder"])
    assert_allclose(x, 1)


@pytest.mark.parametrize(
    "options",
    [
        {"permc_spec": "NATURAL"},
        {"permc_spec": "MMD_ATA"},
        {"diag_pivot_thresh": 1.0},
        {"relax": 1},
        {"options": {"SymmetricMode": True}},
    ],
)
def test_explicit_options_are_scipys_to_serve(options):
    assert type(linalg.splu(GRID, **options)) is scipys.SuperLU


def test_a_solve_that_falls_short_is_scipys_from_then_on(solvers, monkeypatch):
    A = sp.csc_array(MATRICES["unsymmetric"])
    given, b = A.copy(), A @ np.ones(N)
    lu = linalg.splu(given)
    given.data[:] = 0  # The caller may reuse it.
    monkeypatch.setattr(Factors, "substitute", lambda self, b, adjoint=False: 0.1 * b)
    for _ in range(2):
        assert_allclose(lu.solve(b), 1)
    assert solvers() == ["blporder", "SciPy"]


def test_no_argument_is_changed(backend):
    A, b = GRID.copy(), np.ones(N)
    for array in A.data, A.indices, A.indptr, b:
        array.flags.writeable = False
    assert_allclose(GRID @ linalg.spsolve(A, b), 1)
    assert_allclose(GRID @ linalg.splu(A).solve(b), 1)
