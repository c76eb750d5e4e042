"""Read DIMACS's and PACE's graphs: ``p edge``, ``p sp`` and ``p tw``."""

import re

import numpy as np

from blporder._errors import FormatError
from blporder.io.input.source import Source, check_size
from blporder.io.input.table import read_columns
from blporder.io.input.text import Text
from blporder.io.input.words import header_integers
from blporder.io.matrix_file import MatrixFile, check_from_one, from_edges, from_entries

NO_COMMENT = re.compile(rb"^[^\S\n]*+(?![cC%#])\S.*", re.MULTILINE)
PROBLEM = re.compile(rb"\s*p\s+(edges?|col|sp|tw)\s+(\d.*)", re.IGNORECASE)
# Comments and the weights of vertices, whole; and the letter before an edge or an arc.
_NOT_EDGES = re.compile(rb"^[^\S\n]*+(?:(?:c|n\s).*|[ea](?=[ \t]))", re.MULTILINE | re.IGNORECASE)


def read_dimacs(source: Source) -> MatrixFile:
    text = Text(source, guards_thousands=True)
    problem = PROBLEM.fullmatch(text.next_line(NO_COMMENT) or b"")
    if not problem or len(sizes := header_integers(problem[2], text.line)) != 2:
        raise FormatError(f"line {text.line}: expected 'p edge', 'p sp' or 'p tw', and two sizes")
    (n, promised), has_arcs = sizes, problem[1].lower() == b"sp"
    check_size((n, n), 2 * promised)
    blocks = ((line, _NOT_EDGES.sub(b"", block)) for line, block in text.blocks())
    kinds, layout = ("iir", "an arc with its length") if has_arcs else ("ii", "an edge")
    ends, *lengths, lines = read_columns(text, blocks, kinds, layout, "edges")
    if promised not in (len(ends), 2 * len(ends)):  # Some count each edge from both its ends.
        raise FormatError(f"the header promises {promised:,} edges, but the file has {len(ends):,}")
    check_from_one(ends.ravel(), n, "vertex", lines.repeat(2))
    tails, heads = ends.T - 1
    if has_arcs:
        return MatrixFile(from_entries((n, n), tails, heads, lengths[0][:, 0]), "dimacs")
    matrix = from_edges(n, np.append(tails, heads), np.append(heads, tails))
    return MatrixFile(matrix, "dimacs", "symmetric", is_pattern=True)
