"""Read NumPy's .npy arrays, trusting no size in their headers and unpickling nothing."""

import io
import math
import warnings
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from blporder._errors import FormatError
from blporder.io.input.source import check_memory, read_up_to

MAGIC = b"\x93NUMPY"
MAX_HEADER = 1 << 14


def read_npy(stream: IO[bytes], size: int | None) -> NDArray[Any]:
    """The array in a stream of `size` bytes, if that is known."""
    head = io.BytesIO(stream.read(MAX_HEADER))
    shape, is_fortran, dtype = _read_header(head)
    needed = math.prod(shape) * dtype.itemsize
    if size is not None and needed > size:
        raise FormatError(f"an array's header promises more than its {size:,} bytes hold")
    check_memory(2 * needed, f"an array of shape {shape}")
    # One byte more than is needed reaches the end, where a compressed stream has its checksum.
    data = read_up_to(stream, needed + 1, head.read())
    if len(data) != needed:
        raise FormatError("an array's length is not the one that its header promises")
    array = np.frombuffer(data, dtype).reshape(shape, order="F" if is_fortran else "C")
    return array.astype(dtype.newbyteorder("="), copy=False)


def _read_header(head: IO[bytes]) -> tuple[tuple[int, ...], bool, np.dtype[Any]]:
    npy = np.lib.format
    try:
        with warnings.catch_warnings(action="ignore"):
            is_first_version = npy.read_magic(head) == (1, 0)
            read = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
            shape, is_fortran, dtype = read(head)
    except Exception:  # NumPy hands the header to Python's parser, which fails in many ways.
        raise FormatError("an array's header is damaged") from None
    if dtype.hasobject:
        raise FormatError("it holds pickled Python objects, which are never loaded")
    if dtype.kind not in "biufcSU" or dtype.itemsize == 0:
        raise FormatError("it holds an array of something other than numbers")
    if len(shape) > 3 or not all(type(length) is int and 0 <= length < 2**40 for length in shape):
        raise FormatError("it holds an array of an impossible shape")
    return shape, is_fortran, dtype
