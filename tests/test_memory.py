"""Freed memory goes back to the system, and a cap on memory is met cleanly."""

import sys
import threading
from types import SimpleNamespace

import numpy as np
import pytest

import blporder
from blporder import _memory, gallery
from tests.support.cli import python


@pytest.mark.parametrize(("side", "expected"), [(30, 0), (150, 1)])
def test_only_a_large_factor_is_worth_a_trim(side, expected, monkeypatch):
    trims = []
    monkeypatch.setattr(_memory, "_glibc", lambda: SimpleNamespace(malloc_trim=trims.append))
    blporder.factorize(gallery.laplacian(side, side))
    assert len(trims) == expected


def test_a_library_with_no_trim_solves_alike(monkeypatch):
    A = gallery.laplacian(150, 150)
    b = np.ones(A.shape[0])
    trimmed = blporder.factorize(A).solve(b)
    monkeypatch.setattr(_memory, "_glibc", lambda: None)
    np.testing.assert_allclose(blporder.factorize(A).solve(b), trimmed, rtol=1e-10)


def test_returning_a_heap_spares_the_arrays_in_it():
    kept = [np.full(size, 7, np.uint8) for size in 50 * [100, 5000, 1 << 20]]
    del kept[::2]
    _memory.release_own_heap()
    assert all((array == 7).all() for array in kept)


CAPPED = """
import resource, sys
import blporder
from blporder import nested_dissection
A = blporder.gallery.laplacian(110, 110)
if sys.argv[2] == "loaded":
    nested_dissection(blporder.gallery.laplacian(5, 5))
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, 2 * [used + (int(sys.argv[1]) << 20)])
try:
    print(blporder.fill_stats(A, nested_dissection(A, workers=4)).nnz)
except MemoryError:
    print("MemoryError")
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's cap on address space")
@pytest.mark.parametrize(
    ("room", "llvm", "must_finish"),
    [(4, "", False), (100, "", False), (4, "loaded", False), (60, "loaded", True), (400, "", True)],
)
def test_near_a_cap_an_ordering_finishes_or_raises_memory_error(room, llvm, must_finish):
    A = gallery.laplacian(110, 110)
    answers = [f"{blporder.fill_stats(A, blporder.nested_dissection(A)).nnz}\n", "MemoryError\n"]
    result = python(CAPPED, str(room), llvm)
    assert (result.code, result.err) == (0, "")
    assert result.out in answers[: 1 if must_finish else 2]


@pytest.mark.parametrize("allowed", [0, 1])
def test_it_goes_on_with_the_threads_that_can_start(allowed, monkeypatch):
    A = gallery.laplacian(110, 110)
    expected, start, attempts = blporder.nested_dissection(A), threading.Thread.start, []

    def start_a_few(thread):
        attempts.append(thread)
        if len(attempts) > allowed:
            raise RuntimeError("can't start new thread")
        start(thread)

    monkeypatch.setattr(threading.Thread, "start", start_a_few)
    assert np.array_equal(blporder.nested_dissection(A, workers=4), expected)
    assert len(attempts) == allowed + 1


NO_WRITABLE_CODE = """
import ctypes, blporder
if ctypes.CDLL(None).prctl(65, 1, 0, 0, 0):  # PR_SET_MDWE, from Linux 6.3 on.
    raise SystemExit(77)
try:
    blporder.nested_dissection(blporder.gallery.laplacian(5, 5))
except PermissionError as error:
    print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's prctl")
def test_a_ban_on_executing_written_memory_is_named():
    if (result := python(NO_WRITABLE_CODE)).code == 77:
        pytest.skip("this Linux has no PR_SET_MDWE")
    assert (result.code, result.err) == (0, "")
    assert "MemoryDenyWriteExecute" in result.out
