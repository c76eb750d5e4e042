"""A factor can be shared by threads, and `factorize` works in a forked child."""

import os
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from blporder import factorize, gallery
from tests.support.cli import python

A = gallery.laplacian(12, 12, 12)
B = A.sum(axis=1)
needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")

FORKING = """
import os, signal, sys, threading, warnings
import numpy as np
warnings.simplefilter("ignore", DeprecationWarning)

def in_child(work):
    if not (child := os.fork()):
        signal.alarm(120)  # It ends a child that hangs. An emulator needs much of this time.
        os._exit(0 if work() else 1)
    assert os.waitpid(child, 0)[1] == 0

def solves(F=None):
    import blporder
    A = blporder.gallery.laplacian(22, 22, 22)
    return np.allclose((F or blporder.factorize(A)).refactorize(A).solve(A.sum(axis=1)), 1)
"""


@pytest.fixture
def _hasty_switching():
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    yield
    sys.setswitchinterval(interval)


@pytest.mark.usefixtures("_hasty_switching")
@pytest.mark.parametrize("kind", ["cholesky", "lu"])
def test_every_method_from_several_threads(backend, kind):
    F = factorize(A, kind=kind)
    expected = F.logdet()
    checks = 4 * [
        lambda: F.logdet() == pytest.approx(expected),
        lambda: np.allclose(F.solve(B), 1),
        lambda: F.refactorize(A).logdet() == pytest.approx(expected),
    ]
    if kind == "cholesky":
        checks += [
            lambda: (
                2 * np.log(F.triangular_factor()[0].diagonal()).sum() == pytest.approx(expected)
            ),
            lambda: np.allclose(F.solve_factor(F.solve_factor(B), transpose=True), 1),
        ]
    with ThreadPoolExecutor(6) as threads:
        for _ in range(3):
            F.refactorize(A)
            assert all(threads.map(lambda check: check(), checks))


@needs_fork
@pytest.mark.cholmod
@pytest.mark.parametrize(
    "parent",
    [
        "assert solves(); in_child(solves)",
        "import blporder; F = blporder.factorize(blporder.gallery.laplacian(22, 22, 22))\n"
        "in_child(lambda: solves(F))",
        # Here the child is the first to import blporder.
        "import scipy.sparse as sp, sksparse.cholmod as cholmod\n"
        "factor = getattr(cholmod, 'cho_factor', cholmod.cholesky)\n"
        "factor(sp.csc_matrix(np.eye(1500) + 1)); in_child(solves)",
    ],
    ids=["a new factor", "the parent's factor", "imported after the fork"],
)
def test_a_child_of_a_parent_that_used_openmp(parent):
    result = python(FORKING + parent, env={"OMP_THREAD_LIMIT": "4"})
    assert result.code == 0, result.err


@needs_fork
def test_a_fork_while_another_thread_is_inside_cvxopt():
    pytest.importorskip("cvxopt")
    parent = """
sys.modules["sksparse.cholmod"] = None
from cvxopt import cholmod
from blporder.solve.libraries.cvxopt import _module
own, inside = cholmod.options, threading.Event()

def stay_inside():
    with _module("cholmod", {"supernodal": 2}):
        inside.set()
        threading.Event().wait()

threading.Thread(target=stay_inside, daemon=True).start()
inside.wait()
in_child(lambda: solves() and cholmod.options is own)
"""
    result = python(FORKING + parent)
    assert result.code == 0, result.err


@needs_fork
def test_a_child_calls_cvxopt_and_superlu_from_a_thread_without_an_openmp_team():
    """CVXOPT's wheel has no OpenMP, so the calling thread is checked in place of a hang."""
    pytest.importorskip("cvxopt")
    parent = """
sys.modules["sksparse.cholmod"] = None
import blporder
from cvxopt import cholmod
from blporder.solve.libraries import superlu
callers = []

def note(module, name):
    function = getattr(module, name)
    noted = lambda *a, **k: callers.append(threading.current_thread()) or function(*a, **k)
    setattr(module, name, noted)

def work():
    for module, name in (cholmod, "numeric"), (cholmod, "solve"), (superlu, "splu"):
        note(module, name)
    blporder.factorize(np.eye(3) + 1, kind="lu")
    return solves() and len(callers) >= 4 and threading.current_thread() not in callers

in_child(work)
"""
    result = python(FORKING + parent)
    assert result.code == 0, result.err


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_a_child_frees_its_lu_factors():
    parent = """
import blporder
A = blporder.gallery.laplacian(20, 20, 20)

def megabytes_after(count):
    for _ in range(count):
        blporder.factorize(A, kind="lu")
    return int(open("/proc/self/statm").read().split()[1]) * os.sysconf("SC_PAGESIZE") / 2**20

in_child(lambda: megabytes_after(2) + 30 > megabytes_after(4))  # A factor takes 16.
"""
    result = python(FORKING + parent)
    assert result.code == 0, result.err


@needs_fork
@pytest.mark.parametrize("holder", ["llvmlite", "an import"])
def test_a_fork_while_another_thread_loads_the_package_or_a_kernel(holder):
    parent = """
import time, blporder
inside, owner = threading.Event(), os.getpid()

def pause():
    if os.getpid() == owner and not inside.is_set():
        inside.set()
        time.sleep(0.5)

if sys.argv[1] == "llvmlite":
    import llvmlite.binding as llvm
    llvm.ffi.register_lock_callback(pause, lambda: None)
else:
    sys.addaudithook(lambda event, a: event == "import" and "candidates" in a[0] and pause())
threading.Thread(target=lambda: blporder.nested_dissection(np.eye(9))).start()
inside.wait()
in_child(lambda: len(blporder.nested_dissection(np.eye(9))) == 9)
"""
    result = python(FORKING + parent, holder)
    assert result.code == 0, result.err
