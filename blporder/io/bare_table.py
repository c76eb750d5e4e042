"""Tell what a bare table of numbers is, and never guess between two readings."""

import math
import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import TypeAlias

import numpy as np

from blporder._errors import FormatError
from blporder.io.formats.dense import read_dense
from blporder.io.formats.edges import NAMED_IDS, read_edge_list
from blporder.io.formats.metis import read_metis
from blporder.io.formats.triplets import IdsNotIndicesError, has_bracketed_entries, read_triplets
from blporder.io.input.source import Source
from blporder.io.input.table import Table
from blporder.io.input.text import NoNumbersError
from blporder.io.input.words import Words, is_name, shown, split_words
from blporder.io.matrix_file import MatrixFile
from blporder.io.names import TABLE, format_of_suffix

Reader: TypeAlias = Callable[[Source], MatrixFile]
Readers: TypeAlias = dict[str, Reader]

ASK = "name the format with --format, or format= in Python"
_PLAIN_INTEGER = re.compile(rb"\+?\d+")
_EMPTY_CELL = re.compile(rb"[,;]\s*(?:[,;]|$)")
# An edge list has a few columns beside its ids. Beyond the second figure, a table is a matrix.
USUAL_COLUMNS, MOST_COLUMNS = 6, 16


class AmbiguousError(FormatError):
    def __init__(self, *formats: str) -> None:
        super().__init__(f"it can be read both as {' and as '.join(map(repr, formats))}; {ASK}")


def read_bare_table(source: Source, is_square: bool) -> MatrixFile:
    """Go by the titles, then by the first line, and last by the number of columns."""
    if has_bracketed_entries(source):
        return read_triplets(source, is_named=False, is_square=is_square)
    try:
        table = Table(source)
    except NoNumbersError as error:
        raise FormatError(f"{error}; {NAMED_IDS}") from None
    first, line, width = table.take_first()
    titles = table.titles
    if titles.entry_columns() or (titles.start_with_indices() and width == 3):
        return read_triplets(source, is_square=is_square)
    if titles.start_with_indices() and width > 3:
        raise FormatError(
            "its titles do not say which column holds the values: call it 'value', "
            "or call two columns 'real' and 'imag'"
        )
    if titles.mark_edges() or table.counts_nodes_and_edges():
        return read_edge_list(source)
    if not len(first) or any(map(is_name, first.texts[1:2])):
        return read_edge_list(source)  # Its error says what to do.
    if is_name(first.texts[0]):
        return read_dense(source)
    triplets = partial(read_triplets, is_named=False, is_square=is_square)
    if len(first) == width:
        return _by_width(source, table, first, triplets)
    readers: Readers = {"metis": read_metis, "triplets": triplets, "dense": read_dense}
    try:  # Its first line is a header of some kind.
        return _only_reading(source, readers | {"edges": read_edge_list})
    except FormatError as error:
        if isinstance(error, AmbiguousError) or len(first) > width or not _EMPTY_CELL.search(line):
            raise
        raise FormatError(f"line {first.lines[0]}: a value is missing from {shown(line)}") from None


def _by_width(source: Source, table: Table, first: Words, triplets: Reader) -> MatrixFile:
    named = format_of_suffix(source.suffix)
    is_plain_list = named == TABLE or (table.has_comment_of_edge_lists() and named != "metis")
    # A METIS graph has no commas or titles, and seldom lines of one length.
    could_be_metis = not (is_plain_list or table.titles.names)
    if len(first) <= 2:
        return _two_columns(source, could_be_metis, is_plain_list)
    try:
        if len(first) == 3:
            return _three_columns(source, table, triplets)
        return _many_columns(source, table, first)
    except FormatError as error:
        if could_be_metis and not isinstance(error, AmbiguousError):
            with suppress(FormatError):
                return read_metis(source)
        raise


def _only_reading(source: Source, readers: Readers) -> MatrixFile:
    readings, failures = [], {}
    for name, read in readers.items():
        try:
            readings.append(read(source))
        except FormatError as error:
            failures[name] = str(error)
    if len(readings) > 1:
        raise AmbiguousError(*(reading.format for reading in readings))
    if not readings:
        commonest_first = filter(failures.get, ("edges", "triplets", "dense", "metis"))
        name = max(commonest_first, key=lambda name: _lines_read(failures[name]))
        raise FormatError(f"it fits no known format; as {name!r}, the likeliest, {failures[name]}")
    return readings[0]


def _lines_read(message: str) -> float:
    """The reader that got farthest is the likeliest. An error with no line comes at the end."""
    found = re.match(r"line ([\d,]+)", message)
    return int(found[1].replace(",", "")) if found else math.inf


def _two_columns(source: Source, could_be_metis: bool, is_plain_list: bool) -> MatrixFile:
    readers: Readers = {"metis": read_metis, "edges": read_edge_list}
    try:
        file = _only_reading(source, readers) if could_be_metis else read_edge_list(source)
    except FormatError as error:
        return _square_or(source, error)
    if file.format == "edges" and not is_plain_list and _starts_with_sizes(source):
        raise FormatError(
            f"its first line may be an edge, or may give sizes; if it is an edge, {ASK}, as "
            "'edges', and if not, remove it or add a Matrix Market banner"
        )
    return file


def _starts_with_sizes(source: Source) -> bool:
    """Whether the first line is 'vertices edges' for the lines that follow it."""
    ends, _ = Table(source).columns("ii", "two ids")
    return bool(0 < len(ends) - 1 == ends[0, 1] and (ends[1:] <= ends[0, 0]).all())


def _three_columns(source: Source, table: Table, triplets: Reader) -> MatrixFile:
    if table.has_labels and (square := _as_square(source)):
        return square
    try:
        return triplets(source)
    except FormatError as error:
        if _has_words(source) or (isinstance(error, IdsNotIndicesError) and not _as_square(source)):
            return read_edge_list(source)
        return _square_or(source, error)


def _has_words(source: Source) -> bool:
    """Whether the third column is mostly text, such as a kind of edge, and not a damaged value."""
    table = Table(source)
    _, block = next(table.blocks())
    words = split_words(block, 0, commas_separate=True)[2::3][:100]
    texts = [word for word in words.texts if re.match(rb"\d{4}-\d\d-", word) or is_name(word)]
    return 2 * len(texts) >= max(len(words), 1)


def _as_square(source: Source) -> MatrixFile | None:
    """The table as a dense matrix, if it is a square one."""
    with suppress(FormatError):
        file = read_dense(source)
        if file.matrix.shape[0] == file.matrix.shape[1]:
            return file
    return None


def _square_or(source: Source, error: FormatError) -> MatrixFile:
    """Dense, if it is square and has values where ids would be. A long one is only damaged."""
    if file := _as_square(source):
        leading = file.matrix.data[file.matrix.col < 2]
        if ((leading < 0) | (leading != np.floor(leading))).any():
            return file
    raise error


def _many_columns(source: Source, table: Table, first: Words) -> MatrixFile:
    """An edge list with further columns, or a dense matrix."""
    starts_with_ids = all(map(_PLAIN_INTEGER.fullmatch, first.texts[:2]))
    try:
        edges = read_edge_list(source)
    except FormatError:
        if starts_with_ids and len(first) <= USUAL_COLUMNS and not _as_square(source):
            raise
        return read_dense(source)
    if len(first) > MOST_COLUMNS or table.has_labels:
        return read_dense(source)
    assert edges.ids is not None
    looks_like_ids = starts_with_ids and edges.ids[0] >= 0
    try:
        dense = read_dense(source)
    except FormatError:
        return edges
    values = dense.matrix
    if values.shape[0] == values.shape[1]:
        if looks_like_ids and len(first) <= USUAL_COLUMNS:
            raise AmbiguousError("dense", "edges")
        return dense
    is_mostly_zero = np.count_nonzero(values.col < 2) < values.shape[0]
    if not looks_like_ids or is_mostly_zero or len(first) > USUAL_COLUMNS:
        raise AmbiguousError("dense", "edges")
    return edges
