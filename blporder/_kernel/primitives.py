"""Operations that `compiler/intrinsics.py` replaces by LLVM code. These forms define them."""

from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from blporder._kernel.marked import Function, Marked


def _primitive(function: Function) -> Function:
    return cast(Function, Marked(function, allocates=False, is_inline=True))


@_primitive
def row(lists: Any, index: int) -> NDArray[np.int32]:
    """One list of a tuple that begins ``(offsets, entries)``. Loop over it at once."""
    return lists[1][lists[0][index] : lists[0][index + 1]]


@_primitive
def lowest_set_bit(word: int) -> int:
    """The position of the lowest 1 in a word that is not zero."""
    position = 0
    while not word >> position & 1:
        position += 1
    return position


@_primitive
def float_bits(value: float) -> int:
    """The bits of a float. For positive floats they rise with the value, like a logarithm."""
    return np.float64(value).view(np.int64)  # type: ignore[return-value]


@_primitive
def prefetch(array: Any, index: int) -> None:
    """Start loading an entry that will soon be read. The index may be out of bounds."""
