"""A matrix is taken where its fill promises a gain, and its ordering is reused."""

import os
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose, assert_array_equal

from blporder import gallery, linalg
from blporder.linalg import factor
from blporder.linalg.gain import reason_for_no_gain
from blporder.solve.lu import pivoting
from tests.support.cli import python

CUBE = sp.csc_array(gallery.laplacian(18, 18, 18))


def shuffled(A):
    p = np.random.default_rng(0).permutation(A.shape[0])
    return sp.csr_array(A)[p][:, p]


def random_tree(n):
    children = np.arange(1, n)
    parents = np.random.default_rng(0).integers(children)
    edges = sp.coo_array((np.ones(n - 1), (children, parents)), shape=(n, n))
    return edges + edges.T + n * sp.eye_array(n)


def with_identity_rows(A):
    held = sp.diags_array((A.sum(axis=1) > 0).astype(float))
    return A - held @ A + held


def floating(A):
    return A - sp.diags_array(A.sum(axis=1))


def unpinned_flow():
    edges = sp.triu(CUBE, 1).tocoo()
    ends = np.r_[edges.row, edges.col], np.tile(np.arange(edges.nnz), 2)
    divergence = sp.csr_array((np.repeat([1.0, -1.0], edges.nnz), ends))
    return sp.block_array([[sp.eye_array(edges.nnz), divergence.T], [divergence, None]])


GAINS = {
    "cube": lambda: CUBE,
    "cube, shuffled": lambda: shuffled(CUBE),
    "cube with identity rows": lambda: with_identity_rows(gallery.laplacian(21, 21, 21)),
    "cube behind a small block": lambda: sp.block_diag([gallery.laplacian(3, 3), CUBE]),
    "large square": lambda: gallery.laplacian(260, 260),
    "network with hubs": lambda: gallery.scale_free(8000),
}
NO_GAINS = {
    "line": lambda: gallery.laplacian(50_000),
    "strip": lambda: shuffled(gallery.laplacian(3000, 20)),
    "middling square": lambda: gallery.laplacian(100, 100),
    "middling 2D mesh": lambda: gallery.fem_mesh(8000).matrix,
    "shuffled rows": lambda: gallery.laplacian(90, 90)[np.random.default_rng(0).permutation(8100)],
    "tree": lambda: random_tree(50_000),
    "diagonal": lambda: sp.eye_array(50_000),
    "small blocks": lambda: sp.kron(sp.eye_array(500), np.ones((9, 9)) + np.eye(9)),
    "dense": lambda: np.ones((600, 600)) + np.eye(600),
    "floating": lambda: floating(CUBE),
    "unpinned flow": unpinned_flow,
}


@pytest.mark.parametrize("form", [sp.csr_array, sp.csc_array])
@pytest.mark.parametrize("name", GAINS | NO_GAINS)
def test_which_matrices_are_taken(name, form):
    assert (reason_for_no_gain(form((GAINS | NO_GAINS)[name]())) is None) == (name in GAINS)


@pytest.mark.parametrize(("sides", "solver"), [((220, 221), "SciPy"), ((17, 18, 22), "blporder")])
def test_partial_pivoting_gains_only_in_3d(sides, solver, solvers):
    A = gallery.laplacian(*sides)
    A = sp.csc_array(A - sp.diags_array(A.diagonal() + 1e-8))
    assert reason_for_no_gain(A) is None
    assert_allclose(linalg.spsolve(A, A.sum(axis=1)), 1)
    assert solvers() == [solver]


def test_a_matrix_that_is_passed_on_loads_no_kernel():
    program = """
import sys, numpy as np, scipy.sparse as sp, blporder.linalg
blporder.linalg.patch_scipy()
for n in 10, 100_000:
    A = sp.diags_array([-1.0, 4, -1], offsets=[-1, 0, 1], shape=(n, n), format="csc")
    blporder.linalg.spsolve(A, np.ones(n)), sp.linalg.splu(A)
assert not {"llvmlite", "numba", "blporder._kernel"} & set(sys.modules)
"""
    result = python(program)
    assert result.code == 0, result.err


@pytest.fixture
def orderings(monkeypatch):
    """The orderings that were made, from an empty memory on."""
    made, order = [], pivoting.nested_dissection
    monkeypatch.setattr(
        pivoting, "nested_dissection", lambda *a, **k: made.append(order(*a, **k)) or made[-1]
    )
    factor._slot_for.cache_clear()
    return made


def grown(A, links):
    rows = np.arange(links)
    extra = sp.coo_array((np.full(links, 0.1), (rows, A.shape[0] - 1 - rows)), shape=A.shape)
    return sp.csc_array(A + extra + extra.T + sp.eye_array(A.shape[0]))


@pytest.mark.usefixtures("_every_size")
def test_a_pattern_is_ordered_once_and_no_result_depends_on_that(backend, orderings):
    grid, b = gallery.laplacian(20, 20), np.ones(400)
    steps = [scale * grown(grid, links) for links in (0, 3, 9, 3) for scale in (1, 3)]
    in_a_loop = [linalg.spsolve(A, b) for A in steps]
    assert len(orderings) == 3
    for A, x in zip(steps, in_a_loop, strict=True):
        factor._slot_for.cache_clear()
        assert_array_equal(linalg.spsolve(A, b), x)
        assert_allclose(A @ x, b)


@pytest.mark.usefixtures("_every_size")
def test_old_orderings_are_forgotten(orderings):
    for links in [*range(factor.ORDERINGS_KEPT + 1), 0]:
        linalg.splu(grown(gallery.laplacian(9, 9), links))
    assert len(orderings) == factor.ORDERINGS_KEPT + 2


@pytest.mark.usefixtures("_every_size")
def test_threads_share_orderings_and_a_factor(backend):
    matrices, b = [grown(gallery.laplacian(15, 15), k % 12) for k in range(48)], np.ones(225)
    lu = linalg.splu(matrices[0])

    def solve(A):
        return linalg.spsolve(A, b), lu.solve(b)

    with ThreadPoolExecutor(6) as threads:
        assert_array_equal(list(threads.map(solve, matrices)), list(map(solve, matrices)))


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_forked_child_gets_its_parents_results():
    program = """
import multiprocessing, numpy as np, blporder
A, b = blporder.gallery.laplacian(18, 18, 18).tocsc(), np.ones(18**3)
lu = blporder.linalg.splu(A)

def solve(_):
    return blporder.linalg.spsolve(A, b), lu.solve(b)

with multiprocessing.get_context("fork").Pool(2) as pool:
    assert np.array_equal(pool.map(solve, range(3)), 3 * [solve(0)])
"""
    result = python(program)
    assert result.code == 0, result.err
