"""Open a file or standard input as bytes that can be read twice, and refuse what cannot fit."""

import errno
import io
import os
import stat
import sys
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import IO, BinaryIO

from blporder._errors import FormatError
from blporder._resources import memory_limit
from blporder.graph.structure import MAX_SIZE
from blporder.io.names import decompressor, plain_suffix

PathLike = str | os.PathLike[str]

BLOCK = 1 << 19  # Bytes read at once: small enough to stay in the processor's cache.
MAX_COMPRESSIONS = 3  # Web servers do compress a .gz file again.

# The least that a matrix costs once it is read and turned into a graph.
BYTES_PER_ROW = 32
BYTES_PER_ENTRY = 32


@dataclass(frozen=True)
class Source:
    """A seekable stream, with any compression undone as it is read."""

    name: str
    stream: BinaryIO
    size: int | None  # Unknown until a compressed stream has been read to its end.
    suffix: str  # Of the file's name, or in an archive of the member's.
    is_compressed: bool = False

    def head(self, count: int) -> bytes:
        """The first bytes, leaving the stream at its start."""
        self.stream.seek(0)
        head = self.stream.read(count)
        self.stream.seek(0)
        return head

    def expanded(self) -> "Source":
        """This source, or what it holds in compressed form."""
        source = self
        for _ in range(MAX_COMPRESSIONS + 1):
            stream = decompressor(source.stream, source.head(16))
            if stream is None:
                return source
            source = replace(self, stream=stream, size=None, is_compressed=True)
            if (size := len(source.head(BLOCK))) < BLOCK:
                source = replace(source, size=size)
        raise FormatError(f"it is compressed more than {MAX_COMPRESSIONS} times over")

    def warn(self, message: str) -> None:
        """Issue a UserWarning that names the file and points at the caller of the package."""
        frame, level = sys._getframe(), 1
        while frame.f_back and frame.f_globals.get("__name__", "").startswith("blporder."):
            frame, level = frame.f_back, level + 1
        warnings.warn(f"{self.name}: {message}", stacklevel=level)


@contextmanager
def open_source(path: PathLike) -> Iterator[Source]:
    """Open `path`, or standard input for "-". A FormatError in the block gets the file's name."""
    name = os.fsdecode(path)
    if name == "-":
        if sys.stdin is None:
            raise OSError(errno.EBADF, "Standard input is closed")
        with _naming_errors("standard input"):
            yield _source("standard input", _in_memory(sys.stdin.buffer))
    else:
        with open(name, "rb") as stream, _naming_errors(name):
            is_regular = stat.S_ISREG(os.fstat(stream.fileno()).st_mode)
            yield _source(name, stream if is_regular else _in_memory(stream))


def read_up_to(stream: IO[bytes], count: int, begun: bytes = b"") -> bytearray:
    """So many bytes in all, or fewer at the end. A false count in a header allocates nothing."""
    data = bytearray(begun)
    while len(data) < count and (block := stream.read(min(BLOCK, count - len(data)))):
        data += block
    return data


def _source(name: str, stream: BinaryIO) -> Source:
    return Source(name, stream, stream.seek(0, os.SEEK_END), plain_suffix(name)).expanded()


def _in_memory(stream: BinaryIO) -> BinaryIO:
    copy = io.BytesIO()
    while block := stream.read(BLOCK):
        check_memory(2 * (copy.tell() + len(block)), "input from a pipe, which is held whole,")
        copy.write(block)
    return copy


@contextmanager
def _naming_errors(name: str) -> Iterator[None]:
    try:
        yield
    except FormatError as error:
        raise FormatError(f"{name}: {error}") from None
    except MemoryError:
        raise FormatError(f"{name}: there is not enough free memory to read it") from None
    except Exception as error:
        if not _is_damage(error):
            raise
        raise FormatError(f"{name}: {damage(error)}") from None


def damage(error: Exception) -> FormatError:
    """Our error for another library's, whose text may quote any amount of the file."""
    return FormatError(f"the file is damaged or cut short ({repr(str(error))[1:-1][:100]})")


def _is_damage(error: Exception) -> bool:
    """Whether a decompressor or an archive reader raised this. Real I/O errors have an errno."""
    if isinstance(error, OSError):
        return error.errno is None
    is_theirs = type(error).__module__ in ("_lzma", "tarfile", "zipfile")
    return is_theirs or isinstance(error, EOFError | zlib.error)


def check_size(shape: tuple[int, int], entries: int) -> None:
    """Refuse a matrix that is past the limit on rows, or past the memory."""
    size = f"{shape[0]:,} x {shape[1]:,}"
    if min(*shape, entries) < 0:
        raise FormatError(f"a size is negative: {size} with {entries:,} entries")
    if max(shape) > MAX_SIZE:
        raise FormatError(f"the matrix is {size}; the limit is {MAX_SIZE:,} rows or columns")
    needed = BYTES_PER_ROW * max(shape) + BYTES_PER_ENTRY * entries
    check_memory(needed, f"a {size} matrix with {entries:,} entries")


def check_memory(needed: int, what: str) -> None:
    """Refuse `what` if it needs more bytes than this process can have."""
    limit = memory_limit()
    if needed > limit:
        raise FormatError(
            f"{what} needs at least {min(needed, 10**30) / 1e9:,.1f} GB of memory,"
            f" and there are {limit / 1e9:,.1f} GB"
        )
