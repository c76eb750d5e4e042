"""Find the matrix in a tar or zip archive, and read it in place."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import IO, TYPE_CHECKING, Any, BinaryIO, cast

from blporder._errors import FormatError
from blporder.io.input.source import BLOCK, Source, damage, memory_limit
from blporder.io.names import format_of_suffix, plain_suffix

if TYPE_CHECKING:
    from zipfile import ZipFile, ZipInfo

MAX_HEADERS = 32 * BLOCK  # Bytes of tar headers with no data between them.
MAX_MEMBERS = 10_000
MAX_TAR_PER_MEMORY = 4
MAX_COMPRESSED_ZIP = 1 << 27
MAX_PADDING = 1 << 24  # After a tar archive's last member.
ZIP_MAGIC = (b"PK\x03\x04", b"PK\x05\x06")


@contextmanager
def unpacked(source: Source) -> Iterator[Source]:
    """The matrix file in an archive, or the source itself if it is not one."""
    head = source.head(512)
    if head[257:262] == b"ustar" and b"\0" in head:
        with _tar_member(source) as member:
            yield member
    elif head.startswith(ZIP_MAGIC):
        with _zip_member(source) as member:
            yield member
    else:
        yield source


def open_zip(source: Source) -> "ZipFile":
    from zipfile import ZipFile

    if not source.head(4).startswith(ZIP_MAGIC):
        raise FormatError("it is not a zip archive, as an .npz file is")
    stream = source.stream
    if source.is_compressed:  # A zip archive's index is at its end, and nothing declares where.
        stream = io.BytesIO(whole := source.head(MAX_COMPRESSED_ZIP))
        if len(whole) == MAX_COMPRESSED_ZIP:
            raise FormatError("it is a large zip archive, compressed again; decompress it first")
    with _as_damage():
        return ZipFile(stream)


def open_zip_member(archive: "ZipFile", member: "ZipInfo") -> IO[bytes]:
    from zipfile import ZIP_DEFLATED, ZIP_STORED

    if member.compress_type not in (ZIP_STORED, ZIP_DEFLATED):  # Others expand without a bound.
        raise FormatError(f"{member.filename!r} is packed by another method than deflate")
    with _as_damage():
        return archive.open(member)


@contextmanager
def _zip_member(source: Source) -> Iterator[Source]:
    with open_zip(source) as archive:
        names = [member.filename for member in archive.infolist() if member.file_size]
        if any(name.endswith(".npy") for name in names):
            yield source
            return
        member = archive.getinfo(_choose(names))
        with open_zip_member(archive, member) as stream:
            yield _member(source, member.filename, stream, member.file_size, is_compressed=True)


@contextmanager
def _tar_member(source: Source) -> Iterator[Source]:
    import tarfile

    with _as_damage():
        archive = tarfile.TarFile(fileobj=cast(Any, _SmallReads(source.stream)))
        members, memory = {}, memory_limit()
        for count, member in enumerate(archive):
            if count == MAX_MEMBERS or member.size < 0:
                raise FormatError(f"the archive is damaged, or has over {MAX_MEMBERS:,} members")
            if archive.offset > MAX_TAR_PER_MEMORY * memory:
                raise FormatError("the archive declares far more than would fit in memory")
            if member.isreg() and not member.issparse():
                members[member.name] = member
    if len(source.stream.read(MAX_PADDING)) == MAX_PADDING:  # This reaches the checksum.
        raise FormatError("the archive goes on after its last member")
    member = members[_choose(list(members))]
    stream = cast(BinaryIO, archive.extractfile(member))
    yield _member(source, member.name, stream, member.size, source.is_compressed)


def _member(source: Source, name: str, stream: IO[bytes], size: int, is_compressed: bool) -> Source:
    suffix = plain_suffix(name)
    return Source(source.name, cast(BinaryIO, stream), size, suffix, is_compressed).expanded()


def _choose(names: list[str]) -> str:
    """SuiteSparse puts name/name.mtx among right-hand sides, coordinates and the like."""
    files = [name for name in names if not PurePosixPath(name).name.startswith(".")]
    matrices = [name for name in files if format_of_suffix(plain_suffix(name))] or files
    named = [n for n in matrices if PurePosixPath(n).stem == PurePosixPath(n).parent.name]
    for candidates in (named, matrices):
        if len(candidates) == 1:
            return candidates[0]
    if not files:
        raise FormatError("the archive holds no file")
    listed = ", ".join(repr(name[-60:]) for name in matrices[:4])
    raise FormatError(
        f"the archive holds {len(matrices)} files that may be the matrix ({listed}); extract one"
    )


@contextmanager
def _as_damage() -> Iterator[None]:
    """tarfile and zipfile let these escape from a damaged header."""
    try:
        yield
    except FormatError:
        raise
    except (ValueError, OverflowError, IndexError, RuntimeError, OSError) as error:
        raise damage(error) from None


class _SmallReads(io.BufferedIOBase):
    """tarfile reads a long name whole, however long its header says that it is.

    Newer versions do so in pieces, so the limit is on all that is read between two seeks.
    """

    def __init__(self, stream: BinaryIO) -> None:
        self._stream, self._room = stream, MAX_HEADERS

    def read(self, size: int | None = -1) -> bytes:
        if size is None or not 0 <= size <= self._room:
            raise FormatError("the archive has a header of an impossible size")
        self._room -= size
        return self._stream.read(size)

    def seek(self, offset: int, whence: int = 0) -> int:
        self._room = MAX_HEADERS
        return self._stream.seek(offset, whence)

    def seekable(self) -> bool:
        return True
