import sys

import numpy as np
import pytest
import scipy.sparse as sp

import blporder
from blporder import compare, fill_stats, gallery
from blporder.comparison import peers, problem

GRID = gallery.laplacian(12, 11)
PEERS = ["rcm", "amd", "metis", "nesdis"]


def assert_rows_are_true(table, A, **options):
    assert table
    for row in table.values():
        stats = fill_stats(A, row.perm, **options)
        assert (row.nnz, row.flops, row.perm.dtype) == (stats.nnz, stats.flops, np.intp)


@pytest.mark.cholmod
def test_the_default_table_has_every_peer_and_ratios_to_metis():
    table = compare(GRID, perms={"mine": np.arange(132)[::-1]})
    assert list(table) == ["natural", *PEERS, "blporder", "mine"]
    assert table.notes == ()
    assert_rows_are_true(table, GRID)
    for method, row in table.items():
        assert row.flops_ratio == row.flops / table["metis"].flops
        assert row.nnz_ratio == row.nnz / table["metis"].nnz
        assert (row.order_seconds is None) == (method in ("natural", "mine"))


@pytest.mark.parametrize("method", ["amd", "metis", "nesdis"])
def test_peers_give_the_factor_that_cholmod_gives_on_its_own(method, cholmod):
    if not hasattr(cholmod, "analyze"):
        pytest.skip("written for scikit-sparse 0.4")
    A = gallery.fem_mesh(900).matrix
    factor = cholmod.cholesky(sp.csc_matrix(A), mode="simplicial", ordering_method=method)
    assert compare(A, method)[method].nnz == factor.L().nnz


def test_options_reach_blporder():
    A = gallery.laplacian(9, 9, 9)
    table = compare(A, ["blporder", "BLPorder-Fast"], preset="paper", seed=3)
    for method, preset in [("blporder", "paper"), ("blporder-fast", "fast")]:
        expected = blporder.nested_dissection(A, preset=preset, seed=3)
        assert np.array_equal(table[method].perm, expected)


AWKWARD = {
    "empty": sp.csr_array((0, 0)),
    "one": np.ones((1, 1)),
    "diagonal": sp.eye_array(5),
    "one triangle": sp.tril(GRID),
    "isolated rows": sp.block_diag([GRID, sp.coo_array((3, 3))]),
    "pair": (GRID.indptr, GRID.indices),
}


@pytest.mark.parametrize("A", AWKWARD.values(), ids=AWKWARD)
@pytest.mark.parametrize("hidden", [[], ["sksparse.cholmod"]], ids=["CHOLMOD", "pymetis"])
def test_matrices_that_crash_the_peers_are_compared(A, hidden, monkeypatch):
    for module in hidden:
        monkeypatch.setitem(sys.modules, module, None)
    assert_rows_are_true(compare(A), A)


def test_cvxopt_and_pymetis_stand_in_for_scikit_sparse(monkeypatch):
    pytest.importorskip("pymetis")
    pytest.importorskip("cvxopt")
    monkeypatch.setitem(sys.modules, "sksparse.cholmod", None)
    table = compare(gallery.laplacian(40, 40), ["natural", *PEERS], factorize=True)
    assert list(table) == ["natural", "rcm", "amd", "metis"]
    # Their inverse permutations would lose to the natural order.
    assert table["natural"].nnz > 2 * max(table["amd"].nnz, table["metis"].nnz)
    assert all(row.factor_seconds > 0 for row in table.values())
    [note] = table.notes
    assert note.startswith("Left out: nesdis.")


@pytest.mark.cholmod
@pytest.mark.parametrize("fails_from", [0, 500], ids=["not built in", "failed"])
def test_amd_never_shows_under_the_name_of_a_peer_that_fell_back_to_it(fails_from, monkeypatch):
    order = peers.sksparse.order

    def fall_back(lower, method):
        return order(lower, "amd" if method == "nesdis" and lower.shape[0] > fails_from else method)

    monkeypatch.setattr(peers.sksparse, "order", fall_back)
    monkeypatch.setattr(peers, "_cholmod_dissects", peers._cholmod_dissects.__wrapped__)
    table = compare(gallery.laplacian(30, 30), PEERS)
    assert list(table) == ["rcm", "amd", "metis"]
    assert table.notes[0].startswith("Left out: nesdis.")


def test_an_installed_scikit_sparse_is_never_told_to_be_older(monkeypatch):
    monkeypatch.setattr(peers, "find_peer", lambda method: None)
    for is_installed in True, False:
        monkeypatch.setattr(peers, "is_importable", lambda name, answer=is_installed: answer)
        [note] = peers.missing_notes(["nesdis"])
        assert ("scikit-sparse<0.5" in note) != is_installed


def test_without_any_peer_there_are_no_ratios(monkeypatch):
    for module in ("sksparse.cholmod", "cvxopt.cholmod", "cvxopt.amd", "pymetis"):
        monkeypatch.setitem(sys.modules, module, None)
    table = compare(GRID, PEERS, factorize=True)
    assert "Nothing was factorised" in str(table)
    assert list(table) == ["rcm"]
    assert table["rcm"].flops_ratio is None
    assert "pip install --upgrade pymetis" in str(table)


@pytest.mark.parametrize("mode", ["ata", "aat"])
def test_a_mode_compares_orderings_of_the_product(mode):
    A = sp.csr_array(np.random.default_rng(0).random((90, 60)) < 0.04)
    table = compare(A, mode=mode)
    formed = A.T @ A if mode == "ata" else A @ A.T
    assert_rows_are_true(table, formed)
    for method, row in compare(formed, PEERS).items():
        assert np.array_equal(table[method].perm, row.perm)


def test_a_dense_row_comes_last_and_is_never_multiplied_out(monkeypatch):
    monkeypatch.setattr(problem, "SPARE_ROOM", 0)
    A = sp.vstack([sp.eye_array(600, k=1) + sp.eye_array(600), sp.csr_array([np.arange(600) % 2])])
    table = compare(A, PEERS, mode="ata")
    assert_rows_are_true(table, A.T @ A)
    assert all((row.perm[300:] % 2 == 1).all() for row in table.values())
    assert "too dense to form at 300 indices" in table.notes[-1]


@pytest.mark.cholmod
def test_peers_learn_the_block_sizes_from_the_expanded_matrix(monkeypatch):
    sizes = np.random.default_rng(0).choice([1, 12], 132)
    table = compare(GRID, weights=sizes)
    assert_rows_are_true(table, GRID, weights=sizes)
    assert "expanded matrix" in table.notes[0]

    monkeypatch.setattr(problem, "MOST_EXPANDED_ENTRIES", 0)
    blind = compare(GRID, "amd", weights=sizes)
    assert "without knowing their sizes" in blind.notes[0]
    assert table["amd"].flops < blind["amd"].flops


def test_progress_counts_the_orderings():
    calls = []
    compare(GRID, ["natural", "rcm"], perms={"a": None}, progress=lambda *at: calls.append(at))
    assert calls == [(1, 3), (2, 3), (3, 3)]


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"methods": ["scotch"]}, ValueError, "no method 'scotch'; choose from natural"),
        ({"methods": [np.arange(132)]}, TypeError, "perms="),
        ({"methods": 3}, TypeError, "list of names"),
        ({"perms": [np.arange(132)]}, TypeError, "map names"),
        ({"perms": {1: np.arange(132)}}, TypeError, "must be strings"),
        ({"perms": {"mine": np.arange(1, 133)}}, ValueError, "'mine': perm seems to start from 1"),
        ({"perms": {"rcm": np.arange(132)}}, ValueError, "a method's name"),
        ({"preset": "best"}, ValueError, "preset must be"),
        ({"mode": "tat"}, ValueError, "mode must be"),
        ({"weights": [1, 2]}, ValueError, "weights has 2 entries"),
        ({"workers": 0}, ValueError, "workers must be"),
        ({"name": 7}, TypeError, "name must be"),
    ],
)
def test_bad_options_are_refused_before_any_ordering(options, error, message):
    with pytest.raises(error, match=message):
        compare(GRID, progress=lambda *at: pytest.fail("an ordering ran"), **options)
