"""Read Harwell-Boeing and Rutherford-Boeing files, assembled or as finite elements.

Their numbers come in runs that Fortran wrote, under a format such as (16I5) or (1P,3D24.15).
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from blporder._errors import FormatError
from blporder.io.input.source import Source, check_size
from blporder.io.input.text import Text
from blporder.io.input.words import CommaCheck, Words, header_integers, shown, split_words
from blporder.io.matrix_file import (
    MatrixFile,
    add_mirror,
    check_from_one,
    check_symmetry_fits,
    complete,
    from_columns,
    from_entries,
)

# The second and third lines: the counts of lines, and then the type and the sizes.
SIGNATURE = re.compile(
    rb"^[ \t]*+\d++(?:[ \t]++\d++){2,4}[ \t]*+$(?=\s*+[rcipq][suhzr][ae][ \t]++\d)",
    re.MULTILINE | re.IGNORECASE,
)
_FORMATS = re.compile(rb"\((?:[^()]|\([^()]*+\))*+\)")
_MAX_RIGHT_HAND_SIDES = 1000  # Only for how far a compressed file may expand.
_SYMMETRY_OF_LETTER = {"s": "symmetric", "h": "hermitian", "z": "skew-symmetric"}

_FORMAT = re.compile(
    rb"\((?:(?P<scale>[+-]?\d{1,2})P,?)?(?P<repeat>[1-9]\d{0,2})?"
    rb"(?:\((?:(?P<inner_scale>[+-]?\d{1,2})P,?)?)?(?:(?P<gap>\d{0,2})X,?)?"
    rb"(?P<letter>[IFDG]|E[SN]?)(?P<width>[1-9]\d?)(?:\.(?P<decimals>\d{1,2})(?:E\d)?)?\){1,2}"
)
_BLANK_SIGN = re.compile(rb"(?<=[\d.][DEde]) (?=\d)")
_CARD = 72  # Columns after these may hold anything.
_NO_POINT = re.compile(rb"[+-]?\d+")
_NO_EXPONENT = re.compile(rb"[+-]?[\d.,]*")


@dataclass(frozen=True)
class Layout:
    per_line: int
    width: int
    scale: int  # A real without an exponent was written times ten to this power.
    implied_decimals: int  # A real without a point has this many.


@dataclass(frozen=True)
class _Header:
    field: str  # r, c or i for real, complex or integer values; p or q for none.
    symmetry: str
    is_elemental: bool
    rows: int
    lists: int  # Columns, or elements.
    indices: int
    layouts: list[Layout]  # Of the pointers, the indices and the values.


def read_harwell_boeing(source: Source) -> MatrixFile:
    text = Text(source)
    header = _read_header(text)
    offsets = _read_offsets(text, header)
    indices, lines = read_integers(text, header.layouts[1], header.indices, "row indices")
    check_from_one(indices, header.rows, "row", lines)
    if header.is_elemental:
        matrix = _assemble(text, header, offsets, indices - 1)
    else:
        values = _read_values(text, header, header.indices)
        stored = from_columns((header.rows, header.lists), offsets, indices - 1, values)
        matrix = complete(stored, header.symmetry, lines, source, values is None)
    text.skip_rest()
    return MatrixFile(matrix, "hb", header.symmetry, header.field in "pq")


def _read_header(text: Text) -> _Header:
    if not SIGNATURE.search(text.peek()):
        raise FormatError(
            "expected a Harwell-Boeing header: a title, the counts of lines, and a type such as RSA"
        )
    counts = header_integers(text.next_line(SIGNATURE) or b"", text.line)
    line = (text.next_line() or b"").strip()
    field, structure, storage = list(line[:3].decode().lower())
    sizes = header_integers(line[3:], text.line)
    if len(sizes) not in (3, 4):
        raise FormatError(f"line {text.line}: expected a type and 4 sizes, but found {shown(line)}")
    rows, lists, indices = sizes[:3]
    symmetry, is_elemental = _SYMMETRY_OF_LETTER.get(structure, "general"), storage == "e"
    if is_elemental and structure == "r":
        raise FormatError(f"line {text.line}: rectangular elements are not supported")
    if not is_elemental:
        check_symmetry_fits((rows, lists), symmetry)
    text.expect(lists + indices, f"{indices:,} entries in {lists:,} columns", width=1)
    check_size((rows, lists), indices if symmetry == "general" else 2 * indices)

    descriptors = _FORMATS.findall(line := text.next_line() or b"")
    needed = 2 if field in "pq" else 3
    if len(descriptors) < needed:
        raise FormatError(
            f"line {text.line}: expected {needed} Fortran formats, but found {shown(line)}"
        )
    layouts = [parse_format(descriptor, text.line) for descriptor in descriptors[:needed]]
    if len(counts) == 5 and counts[4]:  # A fifth line describes right-hand sides, which come last.
        text.next_line()
        text.allow(min(counts[4], _MAX_RIGHT_HAND_SIDES * rows))
    return _Header(field, symmetry, is_elemental, rows, lists, indices, layouts)


def _read_offsets(text: Text, header: _Header) -> NDArray[np.int64]:
    pointers, lines = read_integers(text, header.layouts[0], header.lists + 1, "pointers")
    check_from_one(pointers, header.indices + 1, "pointer", lines)
    is_wrong = np.diff(pointers, prepend=1) < 0
    is_wrong[0] |= pointers[0] != 1
    is_wrong[-1] |= pointers[-1] != header.indices + 1
    if is_wrong.any():
        raise FormatError(
            f"line {lines[is_wrong.argmax()]}: the pointers must rise from 1 to"
            f" {header.indices + 1}, but one is {pointers[is_wrong.argmax()]}"
        )
    return pointers - 1


def _read_values(text: Text, header: _Header, count: int) -> NDArray[Any] | None:
    if header.field in "pq":
        return None
    numbers = 2 * count if header.field == "c" else count
    text.expect(numbers, f"{count:,} values", width=1)
    if header.field == "i":
        return read_integers(text, header.layouts[2], count, "values")[0]
    values = read_reals(text, header.layouts[2], numbers, "values")
    return values.view(np.complex128) if header.field == "c" else values


def _assemble(
    text: Text, header: _Header, offsets: NDArray[np.int64], variables: NDArray[np.int64]
) -> sp.coo_array:
    """Add up the elements. Each is dense, and stored by columns: whole, or its lower triangle."""
    shape, sizes = (header.rows, header.rows), np.diff(offsets)
    check_size(shape, 3 * int(np.square(sizes, dtype=float).sum()))  # Thrice, for the work below.
    element_of, _ = _runs(sizes)
    column_of, place = _runs(sizes[element_of])  # Rows and columns are positions in `variables`.
    row_of = offsets[element_of[column_of]] + place
    if header.symmetry != "general":
        is_stored = row_of - column_of >= (header.symmetry == "skew-symmetric")
        row_of, column_of = row_of[is_stored], column_of[is_stored]
    values = _read_values(text, header, len(row_of))
    half = from_entries(shape, variables[row_of], variables[column_of], values)
    matrix = add_mirror(half, header.symmetry)
    with np.errstate(all="ignore"):
        matrix.sum_duplicates()
    if values is None:
        matrix.data[:] = 1
    return matrix


def _runs(lengths: NDArray[np.int64]) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """For runs of these lengths, end to end: the run of each item, and its place in that run."""
    run = np.repeat(np.arange(len(lengths)), lengths)
    return run, np.arange(len(run)) - (np.cumsum(lengths) - lengths)[run]


def parse_format(descriptor: bytes, line: int) -> Layout:
    match = _FORMAT.fullmatch(b"".join(descriptor.upper().split()))
    if match is None:
        raise FormatError(f"line {line}: the Fortran format {shown(descriptor)} is not supported")
    gap = 0 if match["gap"] is None else int(match["gap"] or 1)
    scale = 0 if match["letter"] == b"G" else int(match["scale"] or match["inner_scale"] or 0)
    decimals = int(match["decimals"] or 0) if match["letter"] == b"F" else 0
    return Layout(int(match["repeat"] or 1), gap + int(match["width"]), scale, decimals)


def read_integers(text: Text, layout: Layout, count: int, what: str) -> tuple[NDArray[Any], ...]:
    """Read `count` integers, and the line of each."""
    values, lines = [np.empty(0, np.int64)], [np.empty(0, np.int64)]
    for words in _fields(text, layout, count, what):
        values.append(words.integers())
        lines.append(words.lines)
    return np.concatenate(values), np.concatenate(lines)


def read_reals(text: Text, layout: Layout, count: int, what: str) -> NDArray[np.float64]:
    parts, commas = [np.empty(0)], CommaCheck()
    for words in _fields(text, layout, count, what):
        commas.add(words)
        values = words.reals()
        if layout.implied_decimals:
            _refuse_implied_point(words, values)
        if layout.scale:
            with np.errstate(all="ignore"):
                values[_matches(_NO_EXPONENT, words)] /= 10.0**layout.scale
        parts.append(values)
    commas.finish()
    return np.concatenate(parts)


def _refuse_implied_point(words: Words, values: NDArray[np.float64]) -> None:
    """Under F8.2, Fortran reads 150 as 1.5, but a C program that wrote it meant 150."""
    if (is_wrong := _matches(_NO_POINT, words) & (values != 0)).any():
        raise words.error(is_wrong.argmax(), "is ambiguous under an F format: add a decimal point")


def _matches(pattern: re.Pattern[bytes], words: Words) -> NDArray[np.bool_]:
    return np.fromiter(map(bool, map(pattern.fullmatch, words.texts)), np.bool_)


def _fields(text: Text, layout: Layout, count: int, what: str) -> Iterator[Words]:
    """Read `count` fields, a block at a time. Blank and comment lines are passed over."""
    missing = count
    while missing:
        if text.find() is None:
            raise FormatError(
                f"the header promises {count:,} {what}, but the file has {count - missing:,}"
            )
        first_line, block = next(text.blocks(most_lines=-(-missing // layout.per_line)))
        words = _split(block, first_line, layout, missing)
        missing -= len(words)
        yield words


def _split(block: bytes, first_line: int, layout: Layout, missing: int) -> Words:
    """Split at spaces if that fills each line, since many writers miscount their widths."""
    block = _BLANK_SIGN.sub(b"+", block)
    words = split_words(block, first_line)
    if not len(words):
        raise FormatError(f"line {first_line}: expected numbers")
    lines, counts = np.unique(words.lines, return_counts=True)
    wanted = np.minimum(layout.per_line, missing - layout.per_line * np.arange(len(lines)))
    if np.array_equal(counts, wanted):
        return words

    # Fields may touch. Cut them by width.
    cards = np.array(block.split(b"\n"), object)[lines - first_line]
    lengths = np.fromiter(map(len, map(bytes.rstrip, cards)), np.int64)
    is_wrong = -(-lengths // layout.width) < wanted
    for k in np.flatnonzero(lengths > (ends := wanted * layout.width)):
        # Text after the last field is ignored, unless that would cut a number in two.
        is_wrong[k] = ends[k] < _CARD and cards[k][ends[k] - 1 : ends[k] + 1].isdigit()
    if is_wrong.any():
        wrong = is_wrong.argmax()
        raise FormatError(
            f"line {lines[wrong]}: expected {wanted[wrong]} numbers, each {layout.width} wide,"
            f" but found {shown(cards[wrong])}"
        )
    table = cards.astype(f"S{layout.per_line * layout.width}").view(f"S{layout.width}")
    fields = np.char.strip(table[:missing]).astype(object)
    return Words(fields, np.repeat(lines, layout.per_line)[:missing])
