"""Walk the tagged elements of a MATLAB version 5 to 7 file, never past a declared length.

SciPy's ``loadmat`` trusts the tags: it crashes on damaged ones, and allocates whatever they ask.
"""

import struct
import sys
import zlib
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from blporder._errors import FormatError
from blporder.io.input.source import BLOCK, Source, check_memory

MATRIX, COMPRESSED = 14, 15
_HEADER_BYTES = 128
_DTYPES = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
}
_DTYPES[16] = "u1"  # UTF-8, for names.


class Element:
    """A run of bytes of a declared length, which holds data or further elements."""

    def __init__(self, kind: int, size: int, read: Callable[[int], bytes], order: str) -> None:
        self.kind, self.remaining, self._read, self._order = kind, size, read, order

    def read(self, count: int) -> bytes:
        """Exactly `count` bytes, which are at most a block."""
        if count > self.remaining or len(data := self._read(count)) != count:
            raise FormatError("the MATLAB file is damaged or cut short")
        self.remaining -= count
        return data

    def blocks(self) -> Iterator[bytes]:
        while self.remaining:
            yield self.read(min(self.remaining, BLOCK))

    def skip(self) -> None:
        for _ in self.blocks():
            pass

    def child(self) -> "Element":
        """The next element inside this one. The one before it must have been read or skipped."""
        self.read(self.remaining % 8)  # Padding: the children of an array end on multiples of 8.
        return self.tagged()

    def tagged(self) -> "Element":
        tag = self.read(8)
        kind, size = struct.unpack(f"{self._order}II", tag)
        if kind >> 16:  # Up to four bytes of data share the tag.
            return Element(kind & 0xFFFF, kind >> 16, lambda count: tag[4:][:count], self._order)
        if size > self.remaining:
            raise FormatError(
                "the MATLAB file is damaged, or cut short of a length that it declares"
            )
        return Element(kind, size, self.read, self._order)

    def numbers(self, as_bytes: bool = False) -> NDArray[Any]:
        """The next child, which must be a list of numbers. MATLAB tags some bytes as doubles."""
        child = self.child()
        dtype = np.dtype("u1" if as_bytes else _DTYPES.get(child.kind, "u1"))
        if child.kind not in _DTYPES or child.remaining % dtype.itemsize:
            raise FormatError("the MATLAB file is damaged: a list of numbers is not one")
        check_memory(3 * child.remaining, "an array")
        data = b"".join(child.blocks())
        return np.frombuffer(data, self._order + dtype.str[1:]).astype(dtype)

    def inflated(self) -> Iterator["Element"]:
        """The one element inside this compressed one. Its checksum is tested afterwards."""
        inflater = zlib.decompressobj()

        def read(count: int) -> bytes:
            data = b""
            while len(data) < count and not inflater.eof:
                packed = inflater.unconsumed_tail or self.read(min(self.remaining, 1 << 16))
                if not (more := inflater.decompress(packed, count - len(data))) and not packed:
                    break
                data += more
            return data

        element = Element(0, 8 + 2**32, read, self._order).tagged()
        check_memory(element.remaining, "a compressed variable")
        yield element
        element.skip()
        if len(read(8)) == 8 or not inflater.eof:
            raise FormatError(
                "the MATLAB file is damaged: a variable is not of its declared length"
            )


def variables(source: Source) -> Iterator[Element]:
    """Each variable of the file in turn."""
    order = _byte_order(source.head(_HEADER_BYTES))
    stream: Any = source.stream
    stream.seek(_HEADER_BYTES)
    file = Element(0, (source.size or sys.maxsize) - _HEADER_BYTES, stream.read, order)
    while file.remaining and (source.size or stream.peek(1)):
        element = file.tagged()
        if element.kind not in (MATRIX, COMPRESSED):
            raise FormatError("the MATLAB file is damaged: it holds something that is no variable")
        yield from element.inflated() if element.kind == COMPRESSED else [element]
        element.skip()


def _byte_order(header: bytes) -> str:
    order = {b"\x00\x01IM": "<", b"\x01\x00MI": ">"}.get(header[124:])
    if order is None:
        raise FormatError("it is not a MATLAB 5 to 7.3 file; save it with -v7, or as Matrix Market")
    return order
