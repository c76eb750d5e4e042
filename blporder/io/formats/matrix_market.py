"""Read Matrix Market files: coordinate and array, of every field and symmetry.

SciPy's parser is the fastest, but it reads as much of a line as it understands and drops the rest,
so 1.5D+02 becomes 1.5. It also crashes on a last line without an end. So it sees a header of ours,
and only whole lines that are proven to be clean.
"""

import inspect
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from blporder._errors import FormatError
from blporder.io.formats.clean_lines import are_clean
from blporder.io.input.source import Source, check_size
from blporder.io.input.text import Text
from blporder.io.input.words import CommaCheck, header_integers, shown, split_columns
from blporder.io.matrix_file import (
    SYMMETRIES,
    MatrixFile,
    add_mirror,
    check_from_one,
    check_symmetry_fits,
    complete,
    from_dense,
    from_entries,
    is_triangle,
)

BANNER = re.compile(
    rb"^[^\w\n]*+matrix ?market[^\w\n]++(?:matrix|vector)[^\w\n]++(?:coordinate|array)\b.*"
    rb"|^[^\S\n]*+%%matrixmarket\b.*",
    re.MULTILINE | re.IGNORECASE,
)
_VALUE_COLUMNS = {"pattern": 0, "integer": 1, "real": 1, "complex": 2}
_SYNONYMS = {"double": "real", "unsigned-integer": "integer"}


@dataclass(frozen=True)
class Header:
    is_dense: bool
    field: str
    symmetry: str
    shape: tuple[int, int]
    entries: int  # As stored, one a line.

    @property
    def index_columns(self) -> int:
        return 0 if self.is_dense else 2

    @property
    def value_columns(self) -> int:
        return _VALUE_COLUMNS[self.field]


def read_matrix_market(source: Source) -> MatrixFile:
    text = Text(source)
    header = read_header(text)
    text.find()
    matrix = _read_quickly(text, header)
    if matrix is None:
        text = Text(source)
        matrix = _read_closely(text, read_header(text))
    return MatrixFile(matrix, "mtx", header.symmetry, header.field == "pattern")


def _read_quickly(text: Text, header: Header) -> sp.coo_array | None:
    stored = read_clean_entries(text, header)
    if stored is None:
        return None
    if header.is_dense:
        return _from_array(stored.ravel(), header)
    if header.symmetry != "general" and not is_triangle(stored):
        return None
    half = from_entries(header.shape, stored.row, stored.col, stored.data)
    return add_mirror(half, header.symmetry)


def _read_closely(text: Text, header: Header) -> sp.coo_array:
    lines, *table = _read_table(text, header)
    values = _values(table[header.index_columns :], len(lines))
    if header.is_dense:
        return _from_array(values, header)
    stored = from_entries(header.shape, table[0] - 1, table[1] - 1, values)
    return complete(stored, header.symmetry, lines, text.source, header.field == "pattern")


def _read_table(text: Text, header: Header) -> list[NDArray[Any]]:
    """The line of each entry, and then each column of numbers."""
    names = ["row", "column"][: header.index_columns]
    names += [[], ["value"], ["real part", "imaginary part"]][header.value_columns]
    layout = f"'{', '.join(names)}', as the banner says {header.field}"
    commas = CommaCheck()

    def parse(first_line: int, block: bytes) -> list[NDArray[Any]]:
        columns = split_columns(block, first_line, len(names), layout)
        table: list[NDArray[Any]] = [columns[0].lines.copy()]
        for axis, words in enumerate(columns[: header.index_columns]):
            table.append(words.integers())
            check_from_one(table[-1], header.shape[axis], names[axis], words.lines)
        for words in columns[header.index_columns :]:
            commas.add(words)
            table.append(words.numbers() if header.field == "integer" else words.reals())
        return table

    parts, missing = [parse(0, b"")], header.entries
    for first_line, block in text.blocks():
        parts.append(parse(first_line, block))
        lines = parts[-1][0]
        if len(lines) > missing:
            raise FormatError(
                f"line {lines[missing]}: more entries than the {header.entries:,} of the header"
            )
        missing -= len(lines)
    if missing:
        raise FormatError(
            f"the header promises {header.entries:,} entries, but the file has"
            f" {header.entries - missing:,}"
        )
    commas.finish()
    return [np.concatenate(column) for column in zip(*parts, strict=True)]


def _values(columns: list[NDArray[Any]], count: int) -> NDArray[Any]:
    if len(columns) == 2:
        return np.column_stack(columns).view(np.complex128).ravel()
    return columns[0] if columns else np.ones(count)


def _from_array(values: NDArray[Any], header: Header) -> sp.coo_array:
    """Values run down the columns: all of each, or its part in the lower triangle."""
    if header.symmetry == "general":
        return from_dense(values.reshape(header.shape, order="F"))
    columns, rows = np.triu_indices(header.shape[0], int(header.symmetry == "skew-symmetric"))
    kept = np.flatnonzero(values)
    half = from_entries(header.shape, rows[kept], columns[kept], values[kept])
    return add_mirror(half, header.symmetry)


def read_header(text: Text) -> Header:
    """Read up to the first entry, and refuse sizes that the file or the memory cannot hold."""
    is_dense, field, symmetry = _read_banner(text)
    line = text.next_line()
    if line is None:
        raise FormatError("the file ends before the line that gives the matrix's size")
    sizes = header_integers(line, text.line)
    if len(sizes) != (2 if is_dense else 3):
        wanted = "rows and columns" if is_dense else "rows, columns and entries"
        raise FormatError(f"line {text.line}: expected {wanted}, but found {shown(line)}")
    shape = sizes[0], sizes[1]
    check_symmetry_fits(shape, symmetry)
    entries = _dense_entries(shape, symmetry) if is_dense else sizes[2]
    header = Header(is_dense, field, symmetry, shape, entries)
    text.expect(entries * (header.index_columns + header.value_columns), f"{entries:,} entries")
    check_size(shape, entries if symmetry == "general" else 2 * entries)
    return header


def _read_banner(text: Text) -> tuple[bool, str, str]:
    if not BANNER.search(text.peek()):
        raise FormatError(
            "the Matrix Market banner is missing: add a first line such as"
            " '%%MatrixMarket matrix coordinate real general'"
        )
    line = (text.next_line(BANNER) or b"").lower().partition(b"market")[2]
    words = [_SYNONYMS.get(word, word) for word in re.findall(r"[a-z-]+", line.decode("latin-1"))]
    if words[:1] == ["vector"]:
        raise FormatError("the file holds a vector, not a matrix")
    choices = [("matrix",), ("coordinate", "array"), tuple(_VALUE_COLUMNS), SYMMETRIES]
    for word, allowed in zip([*words, "", "", "", ""], choices, strict=False):
        if word not in allowed:
            found = shown(word.encode()) if word else "nothing"
            raise FormatError(
                f"line {text.line}: the banner has {found} in place of {' or '.join(allowed)}"
            )
    _, layout, field, symmetry = words[:4]
    if layout == "array" and field == "pattern":
        raise FormatError(f"line {text.line}: an array cannot be a pattern")
    return layout == "array", field, symmetry


def _dense_entries(shape: tuple[int, int], symmetry: str) -> int:
    rows, columns = shape
    if symmetry == "general":
        return rows * columns
    return rows * (rows - 1) // 2 + (0 if symmetry == "skew-symmetric" else rows)


def read_clean_entries(text: Text, header: Header) -> Any:
    """The stored entries as SciPy gives them, or None if they need a closer look."""
    from scipy.io import mmread

    # SciPy 1.18 warns unless it is told which type to return, and before 1.15 cannot be told.
    as_array = {"spmatrix": False} if "spmatrix" in inspect.signature(mmread).parameters else {}

    if header.entries == 0 or 0 in header.shape:
        return None
    feed = _Feed(text, header)
    try:
        stored = mmread(feed, **as_array)
    except (ValueError, OverflowError, RuntimeError):  # The last: no thread could be started.
        stored = None
    if feed.error:
        raise feed.error
    return stored if feed.is_clean else None


class _Feed:
    """A stream that ends at the first block that is not clean.

    Blocks are checked here while SciPy's threads parse the earlier ones.
    """

    def __init__(self, text: Text, header: Header) -> None:
        self.is_clean = False
        self.error: BaseException | None = None
        self._blocks = self._clean_blocks(text, header)

    def read(self, size: int = -1) -> bytes:
        """A whole block: SciPy asks for a kilobyte at a time, but takes what it is given."""
        try:
            return next(self._blocks, b"")
        except BaseException as error:  # It must not unwind through SciPy's C++.
            self.error = error
            return b""

    def _clean_blocks(self, text: Text, header: Header) -> Iterator[bytes]:
        rows, columns = header.shape
        layout = "array" if header.is_dense else "coordinate"
        sizes = f"{header.entries} 1" if header.is_dense else f"{rows} {columns} {header.entries}"
        yield f"%%MatrixMarket matrix {layout} {header.field} general\n{sizes}\n".encode()
        integers = int(header.field == "integer")
        for block in text.uncounted_blocks():
            if not are_clean(
                block, header.index_columns, integers, header.value_columns - integers
            ):
                return
            yield block
        self.is_clean = True
