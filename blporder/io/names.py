"""What a file's name says about its format, and its compression: gzip, bzip2 or xz.

Compression is told by the content for reading, and by the name for writing.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from pathlib import PurePath
from typing import Any, BinaryIO

TABLE = "table"  # Numbers, of whose meaning the name says nothing.
_FORMAT_OF_SUFFIX = {
    r"mtx|mm": "mtx",
    r"hb|rb|[rcip][suhzr][ae]": "hb",
    r"m?graph|metis|chaco": "metis",
    r"edges|edgelist|el": "edges",
    r"csv|tsv": TABLE,
    r"npz": "npz",
    r"mat": "mat",
}

_MODULE_OF_SUFFIX = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}
_MODULE_OF_MAGIC = {
    rb"\x1f\x8b": "gzip",
    rb"BZh[1-9](1AY&SY|\x17rE8P)": "bz2",
    rb"\xfd7zXZ": "lzma",
}


def format_of_suffix(suffix: str) -> str | None:
    """The format that a suffix such as ".rsa" stands for, if any."""
    known = _FORMAT_OF_SUFFIX.items()
    return next((format for names, format in known if re.fullmatch(names, suffix[1:])), None)


def plain_suffix(name: str) -> str:
    """The suffix in lower case, under those of compression: ".mtx" for "A.MTX.gz"."""
    path = PurePath(name.lower())
    while path.suffix in _MODULE_OF_SUFFIX:
        path = PurePath(path.stem)
    return path.suffix


def decompressor(stream: BinaryIO, head: bytes) -> BinaryIO | None:
    """A stream that expands `stream`, if its first bytes say that it is compressed."""
    for magic, module in _MODULE_OF_MAGIC.items():
        if re.match(magic, head):
            return import_module(module).open(stream, "rb")
    return None


@contextmanager
def compressing(stream: BinaryIO, name: str) -> Iterator[BinaryIO]:
    """Write to `stream`, compressed if `name` ends in .gz, .bz2 or .xz."""
    module = _MODULE_OF_SUFFIX.get(PurePath(name.lower()).suffix)
    if module is None:
        yield stream
        return
    codec: Any = import_module(module)
    # Left alone, gzip records the time and the name of the temporary file.
    is_gzip = module == "gzip"
    with codec.GzipFile("", "wb", 6, stream, 0) if is_gzip else codec.open(stream, "wb") as packed:
        yield packed
