"""Read a full table of values, with or without a line of sizes, or labels for rows and columns."""

import re

import numpy as np

from blporder._errors import FormatError
from blporder.io.input.source import Source
from blporder.io.input.table import Table
from blporder.io.input.words import header_integers, is_name
from blporder.io.matrix_file import MatrixFile, from_dense

_STARTS_WITH_NUMBER = re.compile(rb'^[ \t"]*+[+-]?\.?\d', re.MULTILINE)


def read_dense(source: Source) -> MatrixFile:
    table = Table(source)
    first, line, width = table.take_first()
    if not len(first):
        raise FormatError("the file holds no numbers")
    if len(first) <= 2 and width > len(first):
        sizes = (2 * header_integers(line, table.text.line))[:2]
    else:
        table, sizes = Table(source), None
    first = table.first()
    kinds = ("-" if is_name(first.texts[0]) else "").ljust(len(first), "r")
    # One name beside one number is likelier an entry, with its place in a form that we don't read.
    if "r" not in kinds or kinds == "-r" or ("-" in kinds and not _has_row_names(source)):
        raise first.error(0, "is not a number")
    values, _ = table.columns(kinds, f"{len(kinds)} columns, as on line {first.lines[0]}", "rows")
    rows, columns = values.shape
    if sizes is not None and sizes != [rows, columns]:
        raise FormatError(
            f"its first line gives {sizes[0]} x {sizes[1]}, but {rows} x {columns} follow"
        )
    # With no index, pandas still numbers the columns.
    if sizes is None and rows == columns + 1 and np.array_equal(values[0], np.arange(columns)):
        values = values[1:]
    return MatrixFile(from_dense(values), "dense")


def _has_row_names(source: Source) -> bool:
    """A word at the start of only some lines is a damaged value."""
    table = Table(source)
    table.text.next_line()
    for _, block in table.blocks():
        if _STARTS_WITH_NUMBER.search(block):
            return False
        table.text.allow(len(block.split(b",")) + len(block.split()))
    return True
