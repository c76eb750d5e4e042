"""Read a matrix from a file of any format, which the marks in its content and its name tell."""

from __future__ import annotations

import re
from collections.abc import Callable

import scipy.sparse as sp

from blporder._errors import FormatError
from blporder.io.bare_table import read_bare_table
from blporder.io.formats import abaqus, dimacs, edges, octave, petsc
from blporder.io.formats.abaqus import read_abaqus
from blporder.io.formats.dense import read_dense
from blporder.io.formats.dimacs import read_dimacs
from blporder.io.formats.edges import read_edge_list
from blporder.io.formats.harwell_boeing import SIGNATURE, read_harwell_boeing
from blporder.io.formats.matlab import mat_version, read_matlab
from blporder.io.formats.matrix_market import BANNER, read_matrix_market
from blporder.io.formats.metis import read_metis
from blporder.io.formats.npz import read_npz
from blporder.io.formats.octave import read_octave
from blporder.io.formats.petsc import read_petsc
from blporder.io.formats.triplets import FREEFEM, has_counted_body, read_triplets
from blporder.io.input.archive import ZIP_MAGIC, unpacked
from blporder.io.input.npy import MAGIC
from blporder.io.input.source import PathLike, Source, open_source
from blporder.io.input.text import FILLED_LINE, Text
from blporder.io.matrix_file import MatrixFile
from blporder.io.names import TABLE, format_of_suffix

_READERS: dict[str, Callable[..., MatrixFile]] = {
    "mtx": read_matrix_market,
    "hb": read_harwell_boeing,
    "metis": read_metis,
    "edges": read_edge_list,
    "npz": read_npz,
    "mat": read_matlab,
    "triplets": read_triplets,
    "octave": read_octave,
    "dense": read_dense,
    "abaqus": read_abaqus,
    "petsc": read_petsc,
    "dimacs": read_dimacs,
}
FORMATS = tuple(_READERS)

_MARKS = {"mtx": BANNER, "hb": SIGNATURE, "octave": octave.SIGNATURE, "triplets": FREEFEM}
_UNREAD = {
    rb"\s*(?:Mat Object:|row \d+: *\()": (
        "PETSc's printed view of a matrix, which blporder does not read; use a binary viewer"
    ),
    rb"\s*0\s*\n\s*\d+[ \t]+\d+\s*\n\s*[01][ \t]+[01]{1,3}\s*\n": (
        "a graph of Scotch's, which blporder does not read; convert it with gcv -om"
    ),
}
_TRIPLET = re.compile(rb"\s*\d+[\s,]+\d+[\s,]+\S*[.eE]\S*\s*")


def read_matrix(
    path: PathLike, *, format: str | None = None, variable: str | None = None
) -> sp.coo_array:
    r"""Read a sparse matrix, with its values, from a file.

    Parameters
    ----------
    path : str or path-like
        The file, or ``"-"`` for standard input. It may be compressed with gzip, bzip2 or xz, and
        may be an archive as the SuiteSparse collection ships them.
    format : str, optional
        "mtx" (Matrix Market), "hb" (Harwell- or Rutherford-Boeing), "metis", "edges", "npz",
        "mat", "triplets", "octave", "dense", "abaqus", "petsc" or "dimacs". By default it is told
        from the content and the name.
    variable : str, optional
        Which matrix of a MATLAB or Octave file, such as ``"K"`` or ``"Problem.A"``.

    Returns
    -------
    scipy.sparse.coo_array
        Both triangles, where the file stores one. Stored zeros stay, and a pattern's values are 1.

    Raises
    ------
    FormatError
        If the file is damaged, ambiguous or too large. The message names the cause.
    OSError
        If it cannot be opened.

    See Also
    --------
    read_file : Also gives an edge list's ids and a METIS graph's weights.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from blporder import read_matrix
    >>> text = "%%MatrixMarket matrix coordinate real symmetric\n2 2 1\n2 1 1.5D+02\n"
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "a.mtx")
    ...     _ = path.write_text(text)
    ...     read_matrix(path).toarray().tolist()
    [[0.0, 150.0], [150.0, 0.0]]
    """
    return read_file(path, format=format, variable=variable).matrix


def read_file(
    path: PathLike, *, format: str | None = None, variable: str | None = None
) -> MatrixFile:
    r"""Read a sparse matrix, and what else its file says about it.

    Parameters
    ----------
    path, format, variable
        As for `read_matrix`.

    Returns
    -------
    MatrixFile
        The ``matrix``, with an edge list's ``ids`` and a METIS graph's vertex ``weights``.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from blporder import read_file
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "links.txt")
    ...     _ = path.write_text("# FromNodeId ToNodeId\n70 10\n10 30\n")
    ...     file = read_file(path)
    >>> file.format, file.matrix.shape, file.ids.tolist()
    ('edges', (3, 3), [10, 30, 70])
    """
    return read_as(path, format, variable, is_square=True)


def read_as(
    path: PathLike, format: str | None, variable: str | None, is_square: bool
) -> MatrixFile:
    """`is_square` is for triplets that are not named as such, and give no shape."""
    if not isinstance(variable, str | None):
        raise TypeError(f"variable must be a name, not {type(variable).__name__}")
    if format is not None and format not in FORMATS:
        raise ValueError(f"format must be one of {', '.join(FORMATS)}, not {format!r}")
    with open_source(path) as file, unpacked(file) as source:
        format = format or declared_format(source)
        if format in ("mat", "octave"):
            return _READERS[format](source, variable)
        if variable is not None:
            raise FormatError("a variable was named, but only MATLAB and Octave files have any")
        return _READERS[format](source) if format else read_bare_table(source, is_square)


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
    for format, mark in _MARKS.items():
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
    head, data = text.peek(), text.find() or b""
    if named == "mtx" and has_counted_body(head, data):
        return "triplets"
    return _marked_by_first_lines(first, data, None if named == TABLE else named)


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
