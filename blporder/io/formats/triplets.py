"""Read ``i j value`` with no banner, as MATLAB, CSparse, MFEM, CalculiX and pandas write it.

FreeFEM puts a header of its own before such lines, and deal.II writes ``(i,j) value``. EJML writes
Matrix Market's comments and body, without the banner.
"""

import re
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from blporder._errors import FormatError
from blporder.io.empty_rows import TripletIds
from blporder.io.input.source import Source, check_size
from blporder.io.input.table import Table, Titles
from blporder.io.input.text import Text
from blporder.io.input.words import Words
from blporder.io.matrix_file import MatrixFile, check_symmetry_fits, complete, from_entries
from blporder.io.names import format_of_suffix

# Indices are a graph's ids if one is larger than IDS_PER_LINE × the lines + SPARE_IDS.
IDS_PER_LINE, SPARE_IDS = 10, 1000

FREEFEM = re.compile(rb"\A\s*#\s*(?:HashMatrix Matrix \(COO\)|Sparse Matrix \(Morse\))")
# A second pair of brackets would make it an edge between points, as NetworkX writes for a grid.
_BRACKETED = re.compile(rb"(?m)^[ \t]*\((\d+), ?(\d+)\)(?=[ \t]+[^\s(]+[ \t]*$)")
_THREE_SIZES = re.compile(rb"\s*\d+\s+\d+\s+\d+\s*")
_LAYOUT = "a row, a column and a value"


class IdsNotIndicesError(FormatError):
    """The first two columns cannot be a matrix's rows and columns."""


def read_triplets(source: Source, is_named: bool = True, is_square: bool = False) -> MatrixFile:
    """A fourth column is the imaginary part. Indices far apart are taken only if it `is_named`."""
    text = Text(source)
    if FREEFEM.match(head := text.peek()):
        return _read_freefem(source)
    data = text.find() or b""
    is_bracketed = bool(_BRACKETED.match(data))
    is_counted = format_of_suffix(source.suffix) == "mtx" and has_counted_body(head, data)
    tidy = partial(_BRACKETED.sub, rb"\1 \2") if is_bracketed else bytes
    table = Table(source, tidy, Titles.entry_columns)
    first, _, width = table.take_first()
    if width not in (3, 4):
        line = table.text.line + bool(table.first())  # The second line, if any, set the width.
        raise FormatError(f"line {line}: expected {_LAYOUT}")
    sizes = None if is_bracketed else _whole_numbers(first)
    has_sizes = len(first) != width or is_counted
    if not has_sizes or sizes is None:
        table = Table(source, tidy, Titles.entry_columns)
    places, parts, lines = table.columns("ii".ljust(width, "r"), _LAYOUT)
    values = parts[:, 0] if width == 3 else parts.view(np.complex128)[:, 0]
    listed = np.unique(places)
    if has_sizes:
        _check_sizes(sizes or [], places, first)
    elif sizes and _gives_sizes(sizes, places[1:], values[1:]):
        places, values, lines = places[1:], values[1:], lines[1:]
    else:
        sizes = None
    if (places < 0).any():
        raise IdsNotIndicesError(f"line {lines[(places < 0).any(axis=1)][0]}: an index is negative")
    base, ends = int(places.all()), places.max(axis=0, initial=0)
    shape = int(ends[0]) + 1 - base, int(ends[1]) + 1 - base
    if sizes:
        shape = sizes[0], sizes[len(sizes) > 2]
    elif values[-1] == 0 and (places[-1] == ends).all():  # It is there for the shape alone.
        places, values, lines = places[:-1], values[:-1], lines[:-1]
    elif not is_named and max(shape) > IDS_PER_LINE * len(lines) + SPARE_IDS:
        raise IdsNotIndicesError("its indices are far beyond its count of lines")
    elif is_square:
        shape = max(shape), max(shape)
    check_size(shape, 2 * len(lines))
    symmetry = "symmetric" if sizes and any(sizes[3:]) else "general"
    symmetry = "hermitian" if symmetry == "symmetric" and width == 4 else symmetry
    check_symmetry_fits(shape, symmetry)
    stored = from_entries(shape, places[:, 0] - base, places[:, 1] - base, values)
    ids = TripletIds.of(base + np.arange(max(shape)), listed)
    return MatrixFile(
        complete(stored, symmetry, lines, source, False), "triplets", symmetry, ids=ids
    )


def has_bracketed_entries(source: Source) -> bool:
    return bool(_BRACKETED.match(Text(source).find() or b""))


def has_counted_body(head: bytes, first_data: bytes) -> bool:
    """Whether Matrix Market's comments and its line of sizes begin the file.

    A comment that names a symmetry may be what is left of a banner, over half a matrix.
    """
    names_symmetry = re.search(rb"(?i)symmetric|hermitian", head)
    is_commented = head.lstrip().startswith(b"%")
    return is_commented and not names_symmetry and bool(_THREE_SIZES.fullmatch(first_data))


def _read_freefem(source: Source) -> MatrixFile:
    """Its header gives the shape, the first index, and whether one half stands for both."""
    table = Table(source)
    header = table.take_first()[0]
    match header.integers().tolist():
        case [rows, columns, is_half, count]:  # The layout that FreeFEM calls Morse.
            base = 1
        case [rows, columns, count, is_half, (0 | 1) as base, _, _]:
            pass
        case _:
            raise FormatError(f"line {table.text.line}: expected FreeFEM's line of sizes")
    shape = rows, columns
    places, values, lines = table.columns("iir", _LAYOUT)
    if count != len(places):
        raise FormatError(f"the header promises {count:,} entries, but {len(places):,} follow")
    check_size(shape, 2 * count)
    if (is_outside := ((places < base) | (places - base >= shape)).any(axis=1)).any():
        raise FormatError(f"line {lines[is_outside][0]}: the entry lies outside the matrix")
    symmetry = "symmetric" if is_half else "general"
    check_symmetry_fits(shape, symmetry)
    stored = from_entries(shape, places[:, 0] - base, places[:, 1] - base, values[:, 0])
    matrix = complete(stored, symmetry, lines, source, False)
    return MatrixFile(matrix, "triplets", symmetry, ids=base + np.arange(max(shape)))


def _whole_numbers(line: Words) -> list[int] | None:
    try:
        return line.integers().tolist() if 2 <= len(line) <= 4 else None
    except FormatError:
        return None


def _fit(sizes: list[int], places: NDArray[np.int64]) -> bool:
    """The line is 'rows [columns] entries [symmetry]'."""
    return bool((places - places.all() < [sizes[0], sizes[len(sizes) > 2]]).all())


def _gives_sizes(sizes: list[int], places: NDArray[np.int64], values: NDArray[Any]) -> bool:
    """Whether a first line that looks like an entry counts the others."""
    if not (len(places) and _fit(sizes, places)):
        return False
    if sizes[2] > len(places) and (values != np.round(values)).all():
        raise FormatError(
            f"its first line may be an entry, or may promise {sizes[2]:,} of them where "
            f"{len(places):,} follow; correct the count, or move that entry down"
        )
    return sizes[2] == len(places)


def _check_sizes(sizes: list[int], places: NDArray[np.int64], line: Words) -> None:
    count = sizes[:3][-1]
    if count == len(places) and _fit(sizes, places):
        return
    if len(sizes) == 4 and sizes[0] <= min(sizes[1], 1) and sizes[2] <= sizes[3]:
        raise FormatError(
            "it seems to be hypre's IJ format, which blporder does not read; remove the first "
            "line of each part, and join the parts"
        )
    misfit = f"as a line of sizes, it does not fit the {len(places):,} entries"
    raise FormatError(
        f"line {line.lines[0]}: "
        + (f"a value is missing, or {misfit}" if len(sizes) == 2 else misfit)
    )
