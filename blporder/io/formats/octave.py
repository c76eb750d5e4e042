"""Read a sparse or a full matrix from Octave's text format."""

import math
import re
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from blporder._errors import FormatError
from blporder.io.formats.variables import build_with_zeros, choose
from blporder.io.input.source import Source, check_size
from blporder.io.input.table import read_columns
from blporder.io.input.text import FILLED_LINE, Text
from blporder.io.input.words import header_integers
from blporder.io.matrix_file import MatrixFile, check_from_one, from_dense, from_entries

_FLAGS = re.MULTILINE | re.IGNORECASE
SIGNATURE = re.compile(rb"^[ \t]*+[#%][ \t]*+name:.*\n\s*+[#%][ \t]*+type:", _FLAGS)
_NAME = re.compile(rb"^[ \t]*+[#%][ \t]*+name:[ \t]*+(\S*).*", _FLAGS)
_KEYWORD = re.compile(rb"\s*[#%]\s*(type|nnz|rows|columns|ndims|length):(.*)", _FLAGS)
_TYPE = re.compile(rb"(?:global )?(sparse )?(?:float )?(complex |bool |u?int\d+ )?matrix")
_CONTAINER = re.compile(rb"(?:global )?(?:(?:scalar )?struct|cell)")
_BRACKETS = bytes.maketrans(b"(,)", b"   ")
MOST_NAME_LENGTH = 1000


class _Header(NamedTuple):
    shape: tuple[int, int]
    is_sparse: bool
    field: bytes
    entries: int
    is_listed: bool  # Integers and booleans come one a line, column after column.


def read_octave(source: Source, variable: str | None = None) -> MatrixFile:
    found = list(_headers(Text(source)))
    name = _choose(dict(found), variable)
    if sum(other == name for other, _ in found) > 1:
        raise FormatError(f"it has several matrices called {name!r}; save one by itself")
    matrix = build_with_zeros(name, dict(found), partial(_build, source))
    return MatrixFile(matrix, "octave", is_pattern=dict(found)[name].field == b"bool ")


def _choose(headers: dict[str, _Header], variable: str | None) -> str:
    """A field may be named without its struct. Integers beside a matrix are mostly a mesh's."""
    if variable is None:
        others = {name: header for name, header in headers.items() if not header.is_listed}
        has_matrix = any(min(header.shape) > 1 for header in others.values())
        return choose(others if has_matrix and "Problem.A" not in headers else headers, None)
    fields = [name for name in headers if name.rpartition(".")[2] == variable]
    return fields[0] if variable not in headers and len(fields) == 1 else choose(headers, variable)


def _build(source: Source, name: str) -> sp.coo_array:
    text = Text(source)
    header = next(header for other, header in _headers(text) if other == name)
    shape, parts = header.shape, 1 + (header.field == b"complex ")
    check_size(shape, header.entries)
    text.expect(header.entries, f"{header.entries:,} entries")
    has_rows = not (header.is_sparse or header.is_listed)
    kinds = "ii" * header.is_sparse + "r" * max(parts * (shape[1] if has_rows else 1), 1)
    *places, values, lines = read_columns(text, _data(text, parts), kinds, "a line of the matrix")
    if len(lines) != (promised := shape[0] if has_rows else header.entries):
        raise FormatError(f"the header promises {promised:,} lines, but there are {len(lines):,}")
    values = values.view(np.complex128) if parts == 2 else values
    if not header.is_sparse:
        return from_dense(values if has_rows else values.reshape(shape, order="F"))
    rows, columns = places[0].T
    check_from_one(rows, shape[0], "row", lines)
    check_from_one(columns, shape[1], "column", lines)
    return from_entries(shape, rows - 1, columns - 1, values[:, 0])


def _headers(text: Text) -> Iterator[tuple[str, _Header]]:
    """Each matrix by its full name, with the text at its first entry."""
    around: list[tuple[str, int]] = []  # Each open struct or cell array, and its members to come.
    while line := text.next_line(_NAME):
        name = _NAME.findall(line)[0].decode("latin-1")[:MOST_NAME_LENGTH]
        while around and not around[-1][1]:
            around.pop()
        if around:
            outer, members = around.pop()
            around.append((outer, members - 1))
            name = f"{outer}.{name}"[-MOST_NAME_LENGTH:]
        keywords = _keywords(text)
        if _CONTAINER.fullmatch(kind := keywords.get(b"type", b"")):
            counts = keywords.get(b"length", b"0") if b"struct" in kind else _shape(keywords)
            around.append((name, math.prod(header_integers(counts, text.line))))
        elif matrix := _TYPE.fullmatch(kind):
            is_sparse = bool(matrix[1])
            sizes = header_integers(_shape(keywords) + b" " + keywords.get(b"nnz", b""), text.line)
            if len(sizes) == 2 + is_sparse:
                entries = sizes[2] if is_sparse else sizes[0] * sizes[1]
                text.allow(4 * entries)
                shape = sizes[0], sizes[1]
                yield name, _Header(shape, is_sparse, matrix[2], entries, b"ndims" in keywords)


def _keywords(text: Text) -> dict[bytes, bytes]:
    """The lines after a name. For "ndims" the value is the next line, which gives the shape."""
    keywords = {}
    while keyword := _KEYWORD.fullmatch(text.find(FILLED_LINE) or b""):
        text.next_line(FILLED_LINE)
        key = keyword[1].lower()
        value = text.next_line(FILLED_LINE) or b"" if key == b"ndims" else keyword[2]
        keywords[key] = b" ".join(value.lower().split())
    return keywords


def _shape(keywords: dict[bytes, bytes]) -> bytes:
    return b" ".join(keywords.get(key, b"") for key in (b"ndims", b"rows", b"columns"))


def _data(text: Text, parts: int) -> Iterator[tuple[int, bytes]]:
    for line, block in text.blocks():
        end = _NAME.search(block)
        block = block[: end.start()] if end else block
        yield line, block.translate(_BRACKETS) if parts == 2 else block
        if end:
            return
