"""The patch reaches every caller of SciPy's solver, can be undone, and passes SciPy's own tests."""

import sys

import numpy as np
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose, assert_array_equal
from scipy.integrate import solve_ivp
from scipy.sparse.linalg import SuperLU, eigsh, spilu, splu, spsolve
from scipy.sparse.linalg._dsolve import _superlu, linsolve

from blporder import factorize, gallery
from blporder.linalg import patch_scipy
from tests.support.cli import finish, python, start

GRID = sp.csc_array(gallery.laplacian(10, 10))
SCIPYS_TESTS = [
    "sparse.linalg._dsolve.tests.test_linsolve",
    "sparse.linalg.tests.test_matfuncs",
    "integrate._ivp.tests.test_ivp",
    "integrate.tests.test_bvp",
]


def is_ours(A=GRID, **options):
    return type(splu(A, **options)) is not SuperLU


def test_it_reaches_names_that_were_imported_before_and_is_undone(solvers):
    cube = sp.csc_array(gallery.laplacian(18, 18, 18))
    assert linsolve._superlu is _superlu
    with patch_scipy():
        assert [is_ours(cube), is_ours(GRID)] == [True, False]
    assert linsolve._superlu is _superlu
    assert not is_ours()
    assert solvers() == ["blporder", "SciPy"]


def test_the_latest_patch_decides_in_whatever_order_they_end():
    first, second = patch_scipy(min_rows=100), patch_scipy(min_rows=101)
    assert not is_ours()
    with patch_scipy(min_rows=np.int32(100)):
        assert is_ours()
    first.close()
    assert is_ours(sp.csc_array(gallery.laplacian(101)))
    for _ in range(2):
        second.close()
    assert linsolve._superlu is _superlu


@pytest.mark.parametrize(("min_rows", "error"), [(-1, ValueError), (1.5, TypeError)])
def test_a_bad_min_rows_patches_nothing(min_rows, error):
    with pytest.raises(error, match="min_rows"):
        patch_scipy(min_rows)
    assert linsolve._superlu is _superlu


@pytest.mark.parametrize(
    ("name", "changed"),
    [
        ("_superlu", None),
        ("splu", lambda A: _superlu.gstrf(2, 3, A.data, A.indices, A.indptr, csc_construct_func=1)),
        ("spsolve", lambda A, b, **_: np.linalg.solve(A.toarray(), b)),
    ],
)
def test_unknown_insides_are_left_alone(name, changed, monkeypatch):
    monkeypatch.setattr(linsolve, name, changed)
    before = dict(vars(linsolve))
    with pytest.warns(RuntimeWarning, match="does not know") as caught, patch_scipy(min_rows=0):
        assert vars(linsolve) == before
    assert caught[0].filename == __file__


@pytest.mark.usefixtures("_every_size")
def test_only_options_that_aim_at_speed_are_overruled():
    assert is_ours(permc_spec=3, diag_pivot_thresh=6.0, relax=1, panel_size=10)
    assert is_ours(permc_spec="MMD_ATA")
    assert not is_ours(permc_spec="NATURAL")
    assert not is_ours(permc_spec="MMD_AT_PLUS_A")
    assert not is_ours(diag_pivot_thresh=0.1)
    assert not is_ours(options={"SymmetricMode": True})
    assert type(spilu(GRID)) is SuperLU


def test_a_caller_who_names_an_ordering_finds_it_in_the_factors():
    expected = splu(GRID, permc_spec="MMD_ATA").perm_c
    with patch_scipy(min_rows=0):
        assert_array_equal(splu(GRID, permc_spec="MMD_ATA").perm_c, expected)


@pytest.mark.usefixtures("_every_size")
def test_each_call_is_logged_once_and_our_own_never(solvers):
    factorize(GRID, kind="lu")
    spsolve(GRID, np.ones(100))
    spsolve(GRID, np.ones(100), "NATURAL")
    assert solvers() == ["blporder", "SciPy"]


@pytest.mark.usefixtures("_every_size")
def test_scipys_own_callers(solvers):
    values, vectors = np.linalg.eigh(GRID.toarray())
    assert_allclose(eigsh(GRID, 1, sigma=0)[0], values[0])
    mode = vectors[:, 0]
    found = solve_ivp(lambda t, u: -GRID @ u, (0, 1), mode, "Radau", jac=-GRID, rtol=1e-8)
    assert_allclose(found.y[:, -1], np.exp(-values[0]) * mode, rtol=1e-5)
    assert set(solvers()) == {"blporder"}


@pytest.mark.slow
@pytest.mark.parametrize("hidden", ["", "sksparse=None, cvxopt=None"], ids=["as is", "no CHOLMOD"])
def test_scipys_own_tests(hidden, tmp_path):
    program = f"""
import os, sys, pytest, blporder.linalg
sys.modules.update({hidden})
os.chdir(sys.argv[1])
blporder.linalg.patch_scipy(min_rows=0)
modules = ["scipy." + name for name in {SCIPYS_TESTS}]
sys.exit(pytest.main(["-q", "-p", "no:cacheprovider", "--pyargs", *modules]))
"""
    result = python(program, tmp_path)
    assert result.code == 0, result.out


def run_module(*arguments):
    return finish(start([sys.executable, "-m", "blporder.linalg", *arguments]))


def test_a_script_runs_as_under_python(tmp_path):
    (tmp_path / "beside.py").write_text("CODE = 7")
    (tmp_path / "script.py").write_text(
        "import sys, beside, scipy.sparse as sp, scipy.sparse.linalg as sla\n"
        "print(__name__, *sys.argv[1:], type(sla.splu(sp.eye_array(3).tocsc())).__module__)\n"
        "sys.exit(beside.CODE)"
    )
    code, out, err = run_module("-v", "--min-rows", "3", tmp_path / "script.py", "-v", "--", "-m")
    assert (code, out.split()) == (7, ["__main__", "-v", "--", "-m", "blporder.linalg.factor"])
    assert "blporder solves 3 rows" in err


def test_a_module_runs_and_a_missing_script_is_named():
    assert run_module("-m", "calendar", "2000", "2").out.split()[:2] == ["February", "2000"]
    code, _, err = run_module("nowhere.py")
    assert code == 2
    assert "'nowhere.py'" in err
