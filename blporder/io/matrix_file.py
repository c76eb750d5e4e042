"""What every reader returns, and the steps that they share in building it, such as mirroring."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from blporder._errors import FormatError
from blporder.graph.structure import check_indices, check_offsets
from blporder.io.input.source import Source

SYMMETRIES = ("general", "symmetric", "skew-symmetric", "hermitian")


class CooArray(sp.coo_array):
    """A COO array on which ``A[p][:, p]`` is quick.

    SciPy's own cannot be indexed before 1.17, and from then on takes quadratic time. Converting
    every matrix to CSR would slow down reading, and ordering does not need it.
    """

    def __getitem__(self, key: Any) -> Any:
        return self.tocsr()[key]


@dataclass(frozen=True, eq=False)
class MatrixFile:
    """A matrix, and what else its file says about it.

    Attributes
    ----------
    matrix : scipy.sparse.coo_array
        The entries, with both triangles where the file stores one. A pattern's values are 1.
    format : str
        The format that it was read as: one of those that `read_matrix` takes.
    symmetry : str
        As the file declares it: ``"general"``, ``"symmetric"``, ``"skew-symmetric"`` or
        ``"hermitian"``.
    is_pattern : bool
        Whether the file holds no values.
    ids : numpy.ndarray or None
        For an edge list, the id of each row, in ascending order. For triplets, their own numbering,
        as far as the longer side goes.
    weights : numpy.ndarray or None
        For a METIS graph that has them, the weight of each vertex.
    dofs : numpy.ndarray or None
        For Abaqus, the node and the degree of freedom of each row, in two columns.
    """

    matrix: sp.coo_array
    format: str
    symmetry: str = "general"
    is_pattern: bool = False
    ids: NDArray[Any] | None = None
    weights: NDArray[np.int64] | None = None
    dofs: NDArray[np.int64] | None = None


def from_entries(
    shape: tuple[int, int], rows: NDArray[Any], columns: NDArray[Any], values: NDArray[Any] | None
) -> sp.coo_array:
    """The matrix of entries that are known to lie inside it. None stands for a pattern."""
    indices = rows.astype(np.int32, copy=False), columns.astype(np.int32, copy=False)
    return CooArray((np.ones(len(rows)) if values is None else values, indices), shape=shape)


def from_edges(n: int, tails: NDArray[Any], heads: NDArray[Any]) -> sp.coo_array:
    """The pattern with one entry for each distinct edge."""
    places = np.sort(tails.astype(np.int64) * n + heads)
    places = places[np.diff(places, prepend=-1) != 0]
    return from_entries((n, n), places // n, places % n, None)


def from_dense(values: NDArray[Any]) -> sp.coo_array:
    """The nonzero entries of a dense matrix."""
    rows, columns = np.nonzero(values)
    return from_entries((values.shape[0], values.shape[1]), rows, columns, values[rows, columns])


def from_columns(
    shape: tuple[int, int], offsets: NDArray[Any], rows: NDArray[Any], values: NDArray[Any] | None
) -> sp.coo_array:
    """The matrix of unchecked compressed columns, which may have room to spare."""
    try:
        check_offsets(offsets, "the list of column pointers", shape[1], len(rows))
        rows = rows[: offsets[-1]]
        check_indices(rows, "the list of row indices", shape[0])
    except ValueError as error:
        raise FormatError(str(error)) from None
    if values is not None and len(values := values[: len(rows)]) < len(rows):
        raise FormatError(f"there are {len(rows):,} entries, but only {len(values):,} values")
    counts = np.diff(offsets).astype(np.intp)
    columns = np.repeat(np.arange(shape[1], dtype=np.int32), counts)
    return from_entries(shape, rows, columns, values)


def check_from_one(indices: NDArray[Any], stop: int, what: str, lines: NDArray[Any]) -> None:
    """Refuse an index outside 1 to `stop`, naming its line."""
    if (is_wrong := (indices < 1) | (indices > stop)).any():
        first = is_wrong.argmax()
        hint = "; the indices seem to start from 0" if indices[first] == 0 else ""
        raise FormatError(
            f"line {lines[first]}: {what} {indices[first]} is not between 1 and {stop}{hint}"
        )


def check_symmetry_fits(shape: tuple[int, int], symmetry: str) -> None:
    if symmetry != "general" and shape[0] != shape[1]:
        raise FormatError(f"the header says {symmetry}, but {shape[0]} x {shape[1]} is not square")


def _across_diagonal(values: NDArray[Any], symmetry: str) -> NDArray[Any]:
    """The values on the other side of the diagonal."""
    if symmetry == "skew-symmetric":
        return -values
    return values.conj() if symmetry == "hermitian" else values


def is_triangle(matrix: sp.coo_array) -> bool:
    return bool((matrix.row >= matrix.col).all() or (matrix.row <= matrix.col).all())


def add_mirror(half: sp.coo_array, symmetry: str) -> sp.coo_array:
    """Add the mirror image of each entry off the diagonal."""
    if symmetry == "general":
        return half
    is_off = half.row != half.col
    rows = np.concatenate([half.row, half.col[is_off]])
    columns = np.concatenate([half.col, half.row[is_off]])
    values = np.concatenate([half.data, _across_diagonal(half.data[is_off], symmetry)])
    return from_entries(half.shape, rows, columns, values)


def complete(
    stored: sp.coo_array, symmetry: str, lines: NDArray[Any], source: Source, is_pattern: bool
) -> sp.coo_array:
    """The whole matrix. An entry stored on both sides counts once, and the two must agree."""
    if symmetry == "general" or is_triangle(stored):
        return add_mirror(stored, symmetry)
    rows, columns = stored.row.astype(np.int64), stored.col.astype(np.int64)
    places = np.maximum(rows, columns) * stored.shape[0] + np.minimum(rows, columns)
    is_upper, is_lower = rows < columns, rows > columns
    twice = np.intersect1d(places[is_upper], places[is_lower])
    is_twice = np.isin(places, twice)
    is_repeat = is_upper & is_twice

    def totals(chosen: NDArray[np.bool_]) -> NDArray[Any]:
        sums = np.zeros(len(twice), stored.dtype)
        with np.errstate(all="ignore"):
            np.add.at(sums, np.searchsorted(twice, places[chosen]), stored.data[chosen])
        return sums

    below, above = totals(is_lower & is_twice), _across_diagonal(totals(is_repeat), symmetry)
    differs = (below != above) & ~(np.isnan(below) & np.isnan(above))
    if differs.any() and not is_pattern:
        last = np.flatnonzero(places == twice[differs.argmax()])[-1]
        i, j = rows[last] + 1, columns[last] + 1
        raise FormatError(
            f"line {lines[last]}: entries ({i}, {j}) and ({j}, {i}) disagree, but the header says"
            f" {symmetry}; if the matrix is not, the header must say general"
        )
    if len(twice):
        source.warn(
            f"line {lines[is_repeat.argmax()]}: the header says {symmetry}, but both triangles"
            " are stored; each pair of entries counts once"
        )
    keep = ~is_repeat
    half = from_entries(stored.shape, rows[keep], columns[keep], stored.data[keep])
    return add_mirror(half, symmetry)
