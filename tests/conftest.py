"""What all tests share: the Hypothesis profile, the public matrices and CHOLMOD."""

import gc
import importlib
import os
import signal
import sys
from pathlib import Path
from unittest import mock

import pytest
from hypothesis import HealthCheck, settings

from blporder._kernel.compiled import Compiled
from blporder._warmup import warm_up

SHARED = Path(__file__).resolve().parents[2] / "shared"
LIBRARIES = ("sksparse", "cvxopt", "superlu")

# A first example may wait for the compiler, so no deadline or speed check makes sense.
settings.register_profile(
    "blporder",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("blporder")


def pytest_configure():
    """A shell script's background job ignores SIGINT, and so would each program that we start."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_collection_modifyitems(items):
    """Slow tests start first, so that no worker is left alone with one at the end."""
    items.sort(key=lambda item: not item.get_closest_marker("slow"))


@pytest.fixture(scope="session", autouse=True)
def _ready_kernels():
    """Or whichever test came first would see the notice that they compile.

    A wheel ships what the warm-up reaches, so the package itself may ask for no other kernel.
    """
    warm_up()
    gc.freeze()  # Otherwise each collection scans all that the tests have imported.
    obtain, missed = Compiled._obtain, []

    def note(kernel, signature):
        if sys._getframe(2).f_globals["__name__"].startswith("blporder."):
            missed.append(f"{kernel.__name__}, in {os.environ.get('PYTEST_CURRENT_TEST')}")
        return obtain(kernel, signature)

    with mock.patch.object(Compiled, "_obtain", note):
        yield
    assert not missed, f"the warm-up does not reach {missed}"


@pytest.fixture(scope="session")
def shared():
    """The folder of public matrices beside the checkout."""
    if not SHARED.is_dir():
        pytest.skip("there is no shared/ folder beside the checkout")
    return SHARED


@pytest.fixture(scope="session")
def cholmod():
    """The module ``sksparse.cholmod``. CI must have it; elsewhere its tests may skip."""
    try:
        return importlib.import_module("sksparse.cholmod")
    except ImportError as error:
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up(f"needs scikit-sparse: {error}")


@pytest.fixture(autouse=True)
def _cholmod_marker(request):
    if request.node.get_closest_marker("cholmod"):
        request.getfixturevalue("cholmod")


@pytest.fixture(params=[pytest.param("sksparse", marks=pytest.mark.cholmod), *LIBRARIES[1:]])
def backend(request, monkeypatch):
    """Each library that can hold a Cholesky factor, in turn: those before it are hidden."""
    if request.param == "cvxopt":
        pytest.importorskip("cvxopt")
    for better in LIBRARIES[: LIBRARIES.index(request.param)]:
        monkeypatch.setitem(sys.modules, f"{better}.cholmod", None)
    return "superlu" if request.param == "superlu" else "cholmod"
