"""Read a text file in blocks of whole lines, however it was encoded and its lines were ended."""

import codecs
import json
import re
from collections.abc import Iterator

import numpy as np

from blporder._errors import FormatError
from blporder.io.input.source import BLOCK, Source, check_memory

# A compressed file may expand to this much, plus so much for each number that it declares.
FREE_BYTES = 1 << 24
BYTES_PER_NUMBER = 128
MAX_HEADING_LINES = 4
MEMORY_PER_BYTE_OF_LINE = 64  # A line is split into words all at once.

# A spreadsheet's error stands for a lost number, and starts no comment.
COMMENT = rb"(?:%|#(?!DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!)).*"
DATA_LINE = re.compile(rb"^[^\S\n]*+(?!%s)\S.*" % COMMENT, re.MULTILINE)
FILLED_LINE = re.compile(rb"^[^\S\n]*+\S.*", re.MULTILINE)
# Names alone: no word starts as a number does. Python 3.11.2 gets a possessive group wrong.
_HEADING = re.compile(
    rb"""[\s,;"']*+(?>(?:(?![\d.+-]|(?:nan|inf|infinity)\b)[^\s,;"']++[\s,;"']*+)*)""",
    re.IGNORECASE,
)
_MISSING_VALUES = re.compile(
    rb"""(?:[\s,;"']*+(?:#\S++|n/?a\b|null\b|none\b|<na>|\?))+[\s,;"']*""", re.I
)

_LOOKALIKES = {
    codecs.BOM_UTF8: b"",
    "\N{MINUS SIGN}".encode(): b"-",
    "\N{NO-BREAK SPACE}".encode(): b" ",
    "\N{NO-BREAK SPACE}".encode("latin-1"): b" ",
}
_THOUSANDS_SPACE = re.compile(rb"(?<=\d)\xc2?\xa0(?=\d{3}(?!\d))")


class NoNumbersError(FormatError):
    """A text has words, and nothing else."""


class Text:
    """A source from its start, as bytes in which ASCII is itself and every line ends in LF."""

    def __init__(self, source: Source, guards_thousands: bool = False) -> None:
        """Where no header counts the columns, a space that may mark thousands must split none."""
        self.source = source
        self.line = 0  # The number of the last line handed out.
        self._bytes_left = FREE_BYTES
        self._blocks = (_plain(block, guards_thousands) for block in _whole_lines(self._in_utf_8()))
        self._rest = b""

    def allow(self, numbers: int) -> None:
        """Let a compressed file expand by enough for this many more numbers."""
        self._bytes_left += BYTES_PER_NUMBER * numbers

    def expect(self, numbers: int, promise: str, width: int = 2) -> None:
        """Trust a header's count of numbers of `width` bytes, if the file can hold them."""
        size = self.source.size
        if size is not None and numbers * width > size + 1:
            raise FormatError(
                f"the header promises {promise}, more than a file of {size:,} bytes has"
            )
        self.allow(numbers)

    def peek(self) -> bytes:
        """The next block, which stays unread. It is empty at the end."""
        self._rest = self._rest or next(self._blocks, b"")
        return self._rest

    def find(self, pattern: re.Pattern[bytes] = DATA_LINE) -> bytes | None:
        """Skip to the first line that matches, and return it, still unread."""
        while block := self.peek():
            match = pattern.search(block)
            self._advance(match.start() if match else len(block))
            if match:
                return match[0]
        return None

    def next_line(self, pattern: re.Pattern[bytes] = DATA_LINE) -> bytes | None:
        """Read the first line that matches: by default, one that is neither blank nor a comment."""
        line = self.find(pattern)
        if line is not None:
            self._advance(len(line) + 1)
        return line

    def skip_heading(self) -> bytes | None:
        """Skip to the first line of numbers, past comments and a title. Returns the last title."""
        last = None
        for _ in range(MAX_HEADING_LINES):
            if not is_heading(self.find() or b"0"):
                break
            last = self.next_line()
            if self.find() is None:
                raise NoNumbersError("the file holds no numbers")
        return last

    def blocks(self, most_lines: int | None = None) -> Iterator[tuple[int, bytes]]:
        """Read on, a block at a time, each with the number of its first line."""
        last = None if most_lines is None else self.line + most_lines
        while self.line != last and (block := self.peek()):
            first = self.line + 1
            if last is not None:
                ends = np.flatnonzero(np.frombuffer(block, np.uint8) == ord("\n"))
                block = block[: ends[: last - self.line][-1] + 1]
            self._advance(len(block))
            yield first, block

    def uncounted_blocks(self) -> Iterator[bytes]:
        """Read all the rest, for a reader that has no time for line numbers."""
        if self._rest:
            yield self._rest
        self._rest = b""
        yield from self._blocks

    def skip_rest(self) -> None:
        """Read to the end, where a compressed file has its checksum."""
        for _ in self.uncounted_blocks():
            pass

    def _advance(self, count: int) -> None:
        self.line += self._rest.count(b"\n", 0, count)
        self._rest = self._rest[count:]

    def _in_utf_8(self) -> Iterator[bytes]:
        """Bytes in UTF-8 pass as they are, and with them any legacy code page."""
        encoding = json.detect_encoding(self.source.head(4))
        if encoding.startswith("utf-8"):
            return self._chunks()
        return map(str.encode, codecs.iterdecode(self._chunks(), encoding, "replace"))

    def _chunks(self) -> Iterator[bytes]:
        while chunk := self.source.stream.read(BLOCK):
            self._bytes_left -= len(chunk)
            if self.source.is_compressed and self._bytes_left < 0:
                raise FormatError("it expands to far more text than its entries account for")
            yield chunk


def is_heading(line: bytes) -> bool:
    """Whether a line holds names alone. Words such as ``n/a`` stand for lost numbers."""
    return bool(_HEADING.fullmatch(line)) and not _MISSING_VALUES.fullmatch(line)


def _whole_lines(chunks: Iterator[bytes]) -> Iterator[bytes]:
    pieces: list[bytes | memoryview] = []
    for chunk in chunks:
        # A carriage return at the very end may be half of a line end.
        cut = chunk.rfind(b"\n") + 1 or chunk.rstrip(b"\r").rfind(b"\r") + 1
        if cut:
            yield b"".join([*pieces, memoryview(chunk)[:cut]])
            pieces = []
        else:
            check_memory(MEMORY_PER_BYTE_OF_LINE * BLOCK * len(pieces), "one very long line")
        pieces.append(chunk[cut:])
    if last := b"".join(pieces).rstrip(b"\x1a"):  # DOS ends a file with Ctrl-Z.
        yield last + b"\n"


def _plain(block: bytes, guards_thousands: bool) -> bytes:
    if b"\r" in block:  # CR CR LF is what a second conversion makes of CRLF.
        block = block.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if not block.isascii():
        block = _THOUSANDS_SPACE.sub(b"_", block) if guards_thousands else block
        for lookalike, plain in _LOOKALIKES.items():
            block = block.replace(lookalike, plain)
    return block
