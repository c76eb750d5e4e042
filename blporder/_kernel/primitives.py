"""Operations that `compiler/intrinsics.py` replaces by LLVM code. These forms define them."""

from typing import Any

import numpy as np

from blporder._kernel.arrays import Ints
from blporder._kernel.compiled import inline


@inline
def row(lists: Any, index: int) -> Ints:
    """One list of a tuple that begins ``(offsets, entries)``. Loop over it at once."""
    return lists[1][lists[0][index] : lists[0][index + 1]]


@inline
def lowest_set_bit(word: int) -> int:
    """The position of the lowest 1 in a word that is not zero."""
    position = 0
    while not word >> position & 1:
        position += 1
    return position


@inline
def float_bits(value: float) -> int:
    """The bits of a float. For positive floats they rise with the value, like a logarithm."""
    return np.float64(value).view(np.int64)  # type: ignore[return-value]


@inline
def prefetch(array: Any, index: int) -> None:
    """Start loading an entry that will soon be read. The index may be out of bounds."""
