"""LU is accurate or raises, whatever the diagonal, and keeps to the pivots that it planned."""

import numpy as np
import pytest
import scipy.sparse as sp
from numpy.linalg import LinAlgError
from numpy.testing import assert_allclose
from scipy.sparse.csgraph import structural_rank

from blporder import factorize, fill_stats, gallery, read_matrix
from blporder.solve.lu import factors, pivoting, solver
from blporder.solve.lu.factors import Equations
from blporder.solve.lu.matching import match_rows
from tests.support.systems import GRID, assert_solves

pytestmark = pytest.mark.filterwarnings("error")


def periodic(stencil, n):
    shifts = enumerate(stencil, -(len(stencil) // 2))
    return sp.csr_array(sum(value * np.roll(np.eye(n), k, axis=1) for k, value in shifts))


def backward_error(A, x, b):
    """Normwise, with the rows and then the columns scaled to a largest entry of 1."""
    A = A.toarray() if sp.issparse(A) else A
    rows = 1 / np.abs(A).max(axis=1)
    columns = 1 / np.abs(rows[:, None] * A).max(axis=0)
    norm = (rows * (np.abs(A) @ columns)).max()
    return np.abs(rows * (A @ x - b)).max() / (norm * np.abs(x / columns).max())


@pytest.fixture
def attempts(monkeypatch):
    """Whether each factorisation had partial pivoting, and how many pivots left the diagonal."""
    made = []

    class Noted(factors.Factors):
        def __init__(self, A, pivoting):
            super().__init__(A, pivoting)
            made.append((pivoting.is_partial, sum(len(each.lu.swapped()) for each in self.blocks)))

    monkeypatch.setattr(solver, "Factors", Noted)
    return made


@pytest.mark.parametrize("perm", [None, range(200)])
def test_pivots_that_grow_are_not_trusted(perm):
    A = periodic([-2, -0.7, 0.9, 0.1, -0.9, 0, -0.2], 200)
    x = np.random.default_rng(0).standard_normal(200)
    F = factorize(A, perm, kind="lu")
    assert_allclose(F.solve(A @ x), x, atol=1e-13)
    assert_solves(F, A)
    assert perm is None or list(F.perm) == list(perm)


@pytest.mark.parametrize(
    "stencil",
    [
        [0.6, 0.2, 0.3, -0.6, -0.7],
        [2.2, 0.5, 0.2, 0.9, -2.3],
        [1.0, 0.1, 0.8, 0.1, 0.3, -0.8, 0.7],
    ],
)
def test_partial_pivots_that_grow_along_a_leaf(stencil):
    A, x = periodic(stencil, 1000), np.random.default_rng(0).standard_normal(1000)
    assert_allclose(factorize(A, kind="lu").solve(A @ x), x, atol=1e-12)


def test_refactorize_turns_to_safer_pivots():
    tame, wild = ([-2, -0.7, 0.9, centre, -0.9, 0.01, -0.2] for centre in (9, 0.1))
    F = factorize(periodic(tame, 200), kind="lu")
    for stencil in wild, tame:
        assert_solves(F.refactorize(periodic(stencil, 200)), periodic(stencil, 200))


def test_growth_that_partial_pivoting_cannot_stop_in_the_given_order():
    A = np.eye(120) - np.tri(120, k=-1)
    A[:, -1] = 1
    x = np.random.default_rng(0).standard_normal(120)  # Dense LU gets no digit of it right.
    assert_allclose(factorize(A, range(120), kind="lu").solve(A @ x), x, atol=1e-12)


@pytest.mark.parametrize("seed", range(60))
def test_against_dense_lu(seed):
    rng = np.random.default_rng(seed)
    n = rng.integers(2, 70)
    while True:
        A = rng.standard_normal((n, n, 2)) @ [1, 1j] if seed % 2 else rng.standard_normal((n, n))
        mask = (rng.random((n, n)) < 3 / n) | np.eye(n, dtype=bool)[rng.permutation(n)]
        A *= mask | mask.T if seed % 4 < 2 else mask
        A[range(n), range(n)] *= rng.choice([0, 1e-12, 1e-7, 1e-3, 1], n)
        if np.linalg.cond(A) < 1e6:
            break
    rows, columns = 10 ** rng.uniform(-8, 8, (2, n)) if seed % 3 == 0 else np.ones((2, n))
    scaled, b = rows[:, None] * A * columns, rng.standard_normal(n)
    for perm in None, rng.permutation(n):
        F = factorize(scaled, perm, kind="lu")
        expected = np.linalg.solve(A, b)
        assert_allclose(columns * F.solve(rows * b), expected, atol=1e-8 * np.abs(expected).max())
        assert F.logdet() == pytest.approx(np.linalg.slogdet(scaled)[1], abs=1e-6)
        assert backward_error(A, columns * F.solve(rows * b), b) < 1e-13


@pytest.mark.parametrize(
    "A",
    [gallery.kkt(20, 20), gallery.laplacian(30, 30)[np.random.default_rng(0).permutation(900)]],
    ids=["KKT", "shuffled rows"],
)
def test_a_weak_diagonal_keeps_to_the_ordering_and_so_does_its_perm(A, attempts):
    F = factorize(A, kind="lu")
    again = factorize(A, F.perm, kind="lu").refactorize(2 * A)
    assert_solves(again, 2 * A)
    assert attempts == 3 * [(False, 0)]
    assert again.nnz <= 1.01 * F.nnz


def test_a_solve_that_falls_short_factorises_again_or_raises(attempts, monkeypatch):
    F = factorize(GRID, kind="lu")
    monkeypatch.setattr(F._solver._factors, "substitute", lambda b, adjoint: 0.1 * b)
    assert_solves(F, GRID)
    assert [is_partial for is_partial, _ in attempts] == [False, True]
    monkeypatch.setattr(factors.Factors, "substitute", lambda self, b, adjoint=False: 0.1 * b)
    with pytest.raises(LinAlgError, match="accurate"):
        F.solve(np.ones(30))


def test_each_right_hand_side_is_judged_alone(attempts):
    b = np.ones((30, 1)) * [0, 1e-310, 1e300, np.nan, 1]
    x = factorize(GRID, kind="lu").solve(b)
    assert_allclose(x, x[:, -1:] * b[0])
    assert len(attempts) == 1


def test_a_constraint_that_comes_twice_is_singular():
    twice = sp.eye_array(30, format="csr")[[3, 7, 3]] * 0.3
    A = sp.block_array([[GRID, twice.T], [twice, None]])
    for singular in A, periodic([-0.3, 0.1, 0.2], 500):
        with pytest.raises(LinAlgError, match="singular"):
            factorize(singular, kind="lu")


def test_the_options_of_the_ordering_still_count():
    A = gallery.kkt(6, 6)
    assert list(factorize(A, kind="lu", last=[5, 1]).perm[-2:]) == [5, 1]
    assert_solves(factorize(A, kind="lu", preset="paper", seed=3), A)
    with pytest.raises(TypeError, match="presett"):
        factorize(A, kind="lu", presett="fast")


def test_interior_point_matrices(shared):
    paths = sorted((shared / "kkt").glob("*.mtx"))
    assert paths
    for path in paths:
        A = sp.csr_array(read_matrix(path))
        b = A @ np.ones(A.shape[0])
        assert backward_error(A, factorize(A, kind="lu", check_singular=False).solve(b), b) < 1e-13


@pytest.mark.parametrize("seed", range(40))
def test_rows_are_matched_exactly_where_the_structural_rank_is_full(seed):
    rng = np.random.default_rng(seed)
    A = sp.csc_array(rng.random((12, 12)) * (rng.random((12, 12)) < 0.4))
    rows, strong = match_rows(A, 0.3), sp.csr_array(A.toarray() > 0.3)
    assert (rows is not None) == (structural_rank(strong) == 12)
    if rows is not None:
        assert sorted(rows) == list(range(12))
        assert strong[rows].diagonal().all()


def lattice(side, shift):
    """Hopping on a square lattice. Its spectrum is symmetric about zero."""
    grid = gallery.laplacian(side, side + 1)
    return sp.csr_array(sp.diags_array(grid.diagonal() - shift) - grid)


def test_pivots_that_would_cancel_are_never_tried(attempts):
    A = lattice(60, 1e-8)
    b = A @ np.ones(A.shape[0])
    assert np.allclose(factorize(A, kind="lu").solve(b), 1)
    assert [is_partial for is_partial, _ in attempts] == [True]


def test_partial_pivoting_gets_more_effort_than_one_factorisation_would(monkeypatch):
    def flops():
        return fill_stats(A, factorize(A, kind="lu").perm, mode="ata").flops

    A = lattice(200, 1e-8)
    ours = flops()
    monkeypatch.setattr(pivoting, "PARTIAL_EFFORT", 1)
    assert ours < 0.8 * flops()


def test_a_shift_to_the_centre_of_the_band_drops_the_last_pivots(attempts):
    F = factorize(lattice(60, 0.1234), kind="lu").refactorize(lattice(60, 1e-8))
    assert [is_partial for is_partial, _ in attempts] == [False, True]
    assert np.allclose(F.solve(lattice(60, 1e-8).sum(axis=1)), 1)


def reducible(sizes, seed, dtype=float):
    """Grids on the diagonal and random entries above them, with the indices shuffled."""
    rng = np.random.default_rng(seed)
    blocks = sp.block_diag([gallery.laplacian(*size) for size in sizes], format="csr")
    n = blocks.shape[0]
    block = np.repeat(np.arange(len(sizes)), np.prod(sizes, axis=1))
    rows, columns = rng.integers(n, size=(2, 6 * n))
    is_above = block[rows] < block[columns]
    values = rng.random(is_above.sum()) * (0.1 + 0.1j if dtype is complex else 0.1)
    above = sp.coo_array((values, (rows[is_above], columns[is_above])), shape=(n, n))
    p = rng.permutation(n)
    return sp.csr_array(blocks + above)[p][:, p], blocks


@pytest.mark.parametrize("dtype", [float, complex])
@pytest.mark.parametrize("is_shuffled", [False, True])
def test_only_the_strong_components_fill_in(dtype, is_shuffled):
    A, blocks = reducible([(15, 15), *20 * [(1, 1)], (16, 15), (2, 2), (15, 14)], 0, dtype)
    A = A[np.random.default_rng(1).permutation(A.shape[0])] if is_shuffled else A
    F, b = factorize(A, kind="lu"), np.arange(A.shape[0])
    assert F.nnz < 1.2 * factorize(blocks, kind="lu").nnz + A.nnz - blocks.nnz
    assert_solves(F, A)
    assert_allclose(A.conj().T @ F.solve(b, trans="H"), b, atol=1e-8)


def test_stored_zeros_may_later_join_the_components():
    A, _ = reducible([(15, 15), (15, 15)], 0)
    joined = sp.csr_array(A + 0.1 * A.T)
    entries_of = joined.tocoo()
    first = sp.coo_array((A[entries_of.row, entries_of.col], (entries_of.row, entries_of.col)))
    assert_solves(factorize(first, kind="lu").refactorize(joined), joined)


def test_many_right_hand_sides_are_solved_a_few_at_a_time(monkeypatch):
    F, widths = factorize(GRID, kind="lu"), []
    solve = F._solver._factors.solve
    monkeypatch.setattr(
        F._solver._factors, "solve", lambda b, *more: widths.append(b.shape[1]) or solve(b, *more)
    )
    b = np.random.default_rng(0).random((30, 101))
    assert_allclose(GRID @ F.solve(b), b, atol=1e-12)
    assert max(widths) == solver.COLUMNS_AT_ONCE


@pytest.mark.parametrize("unit", [1, 1j])
def test_residuals_and_their_errors_against_dense_arithmetic(unit):
    rng = np.random.default_rng(0)
    A = rng.normal(size=(9, 9)) * (rng.random((9, 9)) < 0.4) * unit
    x, b = rng.normal(size=(9, 3)) * unit, rng.normal(size=(9, 3)) * unit**2
    equations, r = Equations(sp.csr_array(A)), b - A @ x
    found = equations.residuals(x, b)
    norms = abs(A).sum(axis=1).max() * abs(x).max(axis=0) + abs(b).max(axis=0)
    assert np.allclose(found.values, r)
    assert found.normwise_error == pytest.approx((abs(r).max(axis=0) / norms).max())
    assert found.componentwise_error == pytest.approx((abs(r) / (abs(A) @ abs(x) + abs(b))).max())
    x[0, 1] = np.nan
    assert np.isnan(equations.residuals(x, b).normwise_error)


@pytest.mark.parametrize("bits", [40, 100, 300])
@pytest.mark.parametrize("kind", ["random", "dominant", "convection", "bidiagonal"])
def test_wild_units_change_nothing(kind, bits):
    for seed in range(8):
        rng, n = np.random.default_rng(seed), 120
        bands = {
            "random": rng.standard_normal((3, n)),
            "dominant": rng.uniform(-1, 1, (3, n)) + np.c_[[0, 3, 0]],
            "convection": np.repeat(np.c_[[-1.9, 2.1, -0.1]], n, axis=1),
            "bidiagonal": np.repeat(np.c_[[0, 1, 0.1]], n, axis=1),
        }[kind]
        B = sp.dia_array((bands, [-1, 0, 1]), (n, n)).tocsr()[rng.permutation(n)]
        rows, columns = np.exp2(rng.integers(-bits, bits + 1, (2, n)))
        A, x = sp.diags_array(rows) @ B @ sp.diags_array(columns), rng.standard_normal(n)
        found = factorize(A, kind="lu").solve(rows * (B @ x)) * columns
        assert np.abs(found - x).max() < 1e-13 * np.linalg.cond(B.toarray())
