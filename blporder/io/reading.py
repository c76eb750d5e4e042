"""Read a matrix from a file of any format."""

from __future__ import annotations

from collections.abc import Callable

import scipy.sparse as sp

from blporder._errors import FormatError
from blporder.io.bare_table import read_bare_table
from blporder.io.detection import declared_format
from blporder.io.formats.abaqus import read_abaqus
from blporder.io.formats.dense import read_dense
from blporder.io.formats.dimacs import read_dimacs
from blporder.io.formats.edges import read_edge_list
from blporder.io.formats.harwell_boeing.reader import read_harwell_boeing
from blporder.io.formats.matlab.reader import read_matlab
from blporder.io.formats.matrix_market.reader import read_matrix_market
from blporder.io.formats.metis import read_metis
from blporder.io.formats.npz import read_npz
from blporder.io.formats.octave import read_octave
from blporder.io.formats.petsc import read_petsc
from blporder.io.formats.triplets import read_triplets
from blporder.io.input.archive import unpacked
from blporder.io.input.source import PathLike, open_source
from blporder.io.matrix_file import MatrixFile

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
