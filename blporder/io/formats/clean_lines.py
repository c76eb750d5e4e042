"""Prove, many times faster than they can be parsed, that lines hold plain numbers and no more.

Each class of characters becomes a bit string with one bit a byte. Another holds a cursor for each
line, and all cursors move through the grammar together: adding a class to the cursors carries each
of them to the end of its run. A line is clean if its cursor arrives at the line's end.
"""

from functools import reduce
from operator import or_

import numpy as np
from numpy.typing import NDArray

Bits = NDArray[np.uint64]

_ONE, _TOP = np.uint64(1), np.uint64(63)


def are_clean(block: bytes, indices: int, integers: int, reals: int) -> bool:
    """Whether each line is blank, or has these numbers of indices, signed integers and reals.

    A run of 64 digits or spaces may be refused although it is clean. A real passes without any
    digit before its exponent, which no parser takes for a number.
    """
    find = _Classifier(block)
    digit, space, line_end, minus = find.digits(), find(b" \t"), find(b"\n"), find(b"-")

    cursors = _advance(line_end)
    cursors[0] |= _ONE
    cursors = _skip(cursors, space)
    blank = cursors & line_end
    if reals:
        point, letter, sign = find(b"."), find(b"eE"), minus | find(b"+")
    for column in range(indices + integers + reals):
        if column:
            cursors = _skip(cursors & space, space)
        if column >= indices:
            cursors = _maybe(cursors, minus)
        if column < indices + integers:
            cursors = _skip(cursors & digit, digit)
        else:
            cursors = _skip(cursors & (digit | point), digit)
            cursors = _skip(_maybe(cursors, point), digit)
            exponents = _maybe(_advance(cursors & letter), sign)
            cursors = (cursors & ~letter) | _skip(exponents & digit, digit)
    arrived = (_skip(cursors, space) & line_end) | blank
    return bool((arrived == line_end).all())


class _Classifier:
    """Finds characters in a block, as bit strings that have room for one bit past its end."""

    def __init__(self, block: bytes) -> None:
        self._block = block
        self._text = np.frombuffer(block, np.uint8)
        self._padded = np.empty(len(block) // 64 * 64 + 64, np.bool_)
        self._padded[len(block) :] = False
        self._flags = self._padded[: len(block)]

    def __call__(self, characters: bytes) -> Bits:
        present = [self._equal(character) for character in characters if character in self._block]
        return reduce(or_, present) if present else np.zeros(len(self._padded) // 64, np.uint64)

    def digits(self) -> Bits:
        values = np.subtract(self._text, ord("0"), out=self._flags.view(np.uint8))
        np.less(values, 10, out=self._flags)
        return self._packed()

    def _equal(self, character: int) -> Bits:
        np.equal(self._text, character, out=self._flags)
        return self._packed()

    def _packed(self) -> Bits:
        return np.packbits(self._padded, bitorder="little").view("<u8")


def _advance(bits: Bits) -> Bits:
    moved = bits + bits
    moved[1:] |= bits[:-1] >> _TOP
    return moved


def _maybe(cursors: Bits, wanted: Bits) -> Bits:
    """Step over one wanted character, where there is one."""
    on_wanted = cursors & wanted
    moved = cursors + on_wanted  # Cursors are on lines of their own, so the next bit is free.
    moved[1:] |= on_wanted[:-1] >> _TOP
    return moved


def _skip(cursors: Bits, wanted: Bits) -> Bits:
    """Step over all wanted characters. A cursor that would cross a whole word is lost."""
    total = cursors + wanted
    total[1:] += total[:-1] < wanted[:-1]
    total &= ~wanted
    return total
