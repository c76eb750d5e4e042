"""Values cross into machine code and back unchanged, and its memory is freed."""

import ctypes
import mmap
import pickle
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

from blporder._kernel import kernel, record
from blporder._kernel.machine.loading import CHECKS_BOUNDS
from blporder.separator.multilevel import find_separator

POINT = record(flag=np.bool_, weight=np.float64)


class Bundle(NamedTuple):
    table: object
    points: object
    numbers: tuple


@kernel
def echo(bundle):
    return bundle, bundle.table[1, 2]


@kernel
def ones(n):
    array = np.empty(n, np.uint8)
    for i in range(min(n, 1000)):
        array[i] = 1
    return array, array[1:]


@kernel
def last_of_many(n, count):
    held = [ones(n)]
    for k in range(count):
        held.append(ones(n))
        held[1][0][0] = k
        held.pop(0)
    return held[0][0][0]


def test_each_kind_of_value_comes_back_and_a_view_keeps_its_array_alive():
    numbers = (True, False, -(2**63), np.uint64(2**64 - 1), np.int32(-7), -0.5)
    points = np.array([(True, 1.5), (False, -2.0)], POINT)
    bundle, entry = echo(Bundle(np.arange(600.0).reshape(2, 300) + 1, points, numbers))
    np.zeros(600).fill(-1)
    assert (type(bundle), bundle.numbers, entry) == (Bundle, numbers, 303)
    assert bundle.table.tolist() == (np.arange(600.0).reshape(2, 300) + 1).tolist()
    assert bundle.points.tolist() == points.tolist()


def test_memory_is_freed_with_its_last_view():
    if sys.platform != "linux" or not hasattr(library := ctypes.CDLL(None), "mallinfo2"):
        pytest.skip("needs glibc")
    library.mallinfo2.restype = type(
        "Info", (ctypes.Structure,), {"_fields_": [(f"f{k}", ctypes.c_size_t) for k in range(10)]}
    )

    def mapped_blocks():
        return library.mallinfo2().f4 >> 28

    ones(1)
    before, (whole, rest) = mapped_blocks(), ones(1 << 28)
    del whole
    assert (mapped_blocks(), rest[0]) == (before + 1, 1)
    del rest
    assert mapped_blocks() == before


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_a_kernel_frees_the_arrays_that_it_drops():
    def mapped_pages():
        return int(Path("/proc/self/statm").read_text().split()[0])

    last_of_many(1, 1)
    before = mapped_pages()
    assert last_of_many(1 << 27, 20) == 19
    assert (mapped_pages() - before) * mmap.PAGESIZE < 1 << 27


def test_too_large_an_array_is_a_memory_error():
    with pytest.raises((MemoryError, IndexError)) as caught:
        ones(1 << 60)
    assert caught.type is (IndexError if CHECKS_BOUNDS else MemoryError)


def test_a_strided_array_is_refused():
    with pytest.raises(TypeError, match="contiguous"):
        echo(Bundle(np.ones((3, 6))[:, ::2], np.empty(0, POINT), ()))


def test_a_kernel_is_pickled_by_name():
    assert pickle.loads(pickle.dumps(find_separator)) is find_separator
