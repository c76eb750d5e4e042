"""What every reader returns, and the steps that they share in building it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from blporder._errors import FormatError
from blporder.graph.structure import check_indices, check_offsets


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
