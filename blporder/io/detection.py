"""Tell a file's format from the marks in its content, and from its name."""

import re

from blporder._errors import FormatError
from blporder.io.formats import abaqus, dimacs, edges, octave, petsc
from blporder.io.formats.harwell_boeing.reader import SIGNATURE
from blporder.io.formats.matlab.reader import mat_version
from blporder.io.formats.matrix_market.header import BANNER
from blporder.io.input.archive import ZIP_MAGIC
from blporder.io.input.npy import MAGIC
from blporder.io.input.source import Source
from blporder.io.input.text import FILLED_LINE, Text
from blporder.io.names import TABLE, format_of_suffix

_UNREAD = {
    rb"\s*(?:Mat Object:|row \d+: *\()": (
        "PETSc's printed view of a matrix, which blporder does not read; use a binary viewer"
    ),
    rb"\s*0\s*\n\s*\d+[ \t]+\d+\s*\n\s*[01][ \t]+[01]{1,3}\s*\n": (
        "a graph of Scotch's, which blporder does not read; convert it with gcv -om"
    ),
}
_TRIPLET = re.compile(rb"\s*\d+[\s,]+\d+[\s,]+\S*[.eE]\S*\s*")


def declared_format(source: Source) -> str | None:
    """The format that the content marks, or else the one that the name does."""
    head = source.head(128)
    if head.startswith(ZIP_MAGIC):
        return "npz"
    if mat_version(head):
        return "mat"
    if petsc.index_width(source):
        return "petsc"
    if head.startswith(MAGIC):
        raise FormatError("it is a dense NumPy array; save the matrix with scipy.sparse.save_npz")
    text, named = Text(source), format_of_suffix(source.suffix)
    first = text.find(FILLED_LINE)
    if first is None:
        raise FormatError("the file is empty")
    for format, mark in ("mtx", BANNER), ("hb", SIGNATURE), ("octave", octave.SIGNATURE):
        if mark.search(text.peek()):
            return format
    if named not in ("mat", "npz") and b"\0" in text.peek():
        raise FormatError("it is binary data, or damaged text, in no format that blporder reads")
    for pattern, what in _UNREAD.items():
        if re.match(pattern, text.peek()):
            raise FormatError(f"it is {what}")
    problem = dimacs.NO_COMMENT.search(text.peek())
    if problem and dimacs.PROBLEM.fullmatch(problem[0]):
        return "dimacs"
    return _marked_by_first_lines(first, text.find() or b"", None if named == TABLE else named)


def _marked_by_first_lines(first: bytes, data: bytes, named: str | None) -> str | None:
    if named == "metis" and first.lstrip().startswith(b"#"):  # METIS has no such comments.
        return None
    if named in (None, "mtx") and abaqus.FIRST_LINE.fullmatch(data):
        return "abaqus"
    # Abaqus gives its triplets that suffix. A line of sizes there has lost its banner instead.
    if named == "mtx" and _TRIPLET.fullmatch(first):
        return None
    if named is None and (edges.NETWORKX_DATA.search(data) or edges.COLONS.match(data)):
        return "edges"
    return named
