"""Run each script in examples/, and check what it computed."""

import doctest
import runpy
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import linprog

from blporder import fill_stats

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
MANUAL = EXAMPLES.parent / "docs" / "solvers.md"


def run(name, *variables):
    result = runpy.run_path(str(EXAMPLES / f"{name}.py"), run_name="__main__")
    return [result[variable] for variable in variables]


def test_every_example_has_a_test_and_is_in_the_manual():
    manual = MANUAL.read_text(encoding="utf-8")
    for script in EXAMPLES.glob("*.py"):
        assert f"test_{script.stem}" in globals()
        assert f"../examples/{script.name}" in manual


@pytest.mark.parametrize("name", ["solvers", "from-scipy", "separators"])
def test_the_examples_in_the_manual(name):
    page = MANUAL.with_stem(name)
    failed, attempted = doctest.testfile(str(page), module_relative=False, encoding="utf-8")
    assert attempted
    assert not failed


def test_cholmod_solve(cholmod):
    if not hasattr(cholmod, "analyze"):
        pytest.skip("written for scikit-sparse 0.4")
    A, x, b, factor = run("cholmod_solve", "A", "x", "b", "factor")
    assert_allclose(A @ x, b)
    assert np.array_equal(factor.P(), np.arange(len(b)))


def test_superlu_solve():
    A, x, b, p, lu = run("superlu_solve", "A", "x", "b", "p", "lu")
    assert_allclose(A @ x, b)
    assert lu.L.nnz == fill_stats(A, p).nnz


def test_shift_invert():
    values, shift = run("shift_invert", "values", "shift")
    along = [2 - 2 * np.cos(np.pi * np.arange(1, n + 1) / (n + 1)) for n in (50, 37)]
    exact = np.add.outer(*along).ravel()
    assert_allclose(np.sort(values), np.sort(exact[np.argsort(abs(exact - shift))[:4]]))


def test_gaussian_field():
    Q, fields, noise, centre, exact = run(
        "gaussian_field", "Q", "fields", "noise", "centre", "exact"
    )
    assert_allclose((fields * (Q @ fields)).sum(axis=0), (noise**2).sum(axis=0))
    assert fields[centre].var() == pytest.approx(exact, rel=0.1)


def test_interior_point():
    B, d, c, x = run("interior_point", "B", "d", "c", "x")
    assert_allclose(B @ x, d, atol=1e-8)
    assert c @ x == pytest.approx(linprog(c, A_eq=B, b_eq=d).fun, rel=1e-7)


def test_order_once():
    Q, B, c, d, x, y, z, K, p, factor = run("order_once", *"QBcdxyzKp", "factor")
    assert_allclose(B @ x, d, atol=1e-7)
    assert_allclose(Q @ x + c + B.T @ y, z, atol=1e-7)
    assert min(x.min(), z.min()) > 0
    assert x @ z < 1e-6
    assert factor.L.nnz == fill_stats(K, p).nnz


def test_least_squares():
    A, x, b, p = run("least_squares", "A", "x", "b", "p")
    assert_allclose(x, np.linalg.lstsq(A.toarray(), b, rcond=None)[0])
    assert fill_stats(A, p, mode="ata").nnz < fill_stats(A, mode="ata").nnz


def test_schur_complement():
    A, edge, schur = run("schur_complement", "A", "edge", "schur")
    assert_allclose(schur, np.linalg.inv(np.linalg.inv(A.toarray())[edge][:, edge]), atol=1e-10)


def test_sliding_contact():
    K, u, load, d = run("sliding_contact", "K", "u", "load", "d")
    assert_allclose(K @ u, load)
    assert d.reused > 0.8


def test_split_network():
    A, degrees, fewest, sparing = run("split_network", "A", "degrees", "fewest", "sparing")
    for separator in (fewest, sparing):
        assert A[separator.labels == 0][:, separator.labels == 1].nnz == 0
    assert sparing.cost < (degrees[fewest.labels == 2] ** 2).sum()


def test_dask_cluster():
    pytest.importorskip("distributed")
    p, local = run("dask_cluster", "p", "local")
    assert np.array_equal(p, local)
