"""Read edge lists: two ids a line, and perhaps columns that we don't use."""

import re

import numpy as np

from blporder._errors import FormatError
from blporder.io.input.source import Source, check_size
from blporder.io.input.table import Table, Titles
from blporder.io.input.words import is_name
from blporder.io.matrix_file import MatrixFile, from_edges

NAMED_IDS = (
    "if it is an edge list with names as ids, which blporder does not read, number them first, "
    "or pass the graph from networkx.read_edgelist"
)
NETWORKX_DATA = re.compile(rb"""["']?\{.*\}["']?[^\S\n]*$""", re.MULTILINE)
COLONS = re.compile(rb"^([^\S\n]*+-?\d++):(-?\d++)(?::|(?=\s|$))", re.MULTILINE)


def read_edge_list(source: Source) -> MatrixFile:
    table = Table(source, _plain_edges, Titles.edge_columns)
    if not len(first := table.first()):
        raise FormatError("the file lists no edges")
    for column, word in enumerate(first.texts[:2]):
        if is_name(word):
            raise first.error(column, f"is not a number; {NAMED_IDS}")
    width = max(len(first), 2)
    layout = "two ids" if width == 2 else f"{width} columns, as on line {first.lines[0]}"
    ends, _ = table.columns("ii".ljust(width, "-"), layout, "edges")
    ids, indices = np.unique(ends.ravel(), return_inverse=True)
    check_size((len(ids), len(ids)), len(ends))
    matrix = from_edges(len(ids), indices[0::2], indices[1::2])
    return MatrixFile(matrix, "edges", is_pattern=True, ids=ids)


def _plain_edges(block: bytes) -> bytes:
    block = NETWORKX_DATA.sub(b"", block) if b"{" in block else block
    return COLONS.sub(rb"\1 \2 ", block) if b":" in block else block
