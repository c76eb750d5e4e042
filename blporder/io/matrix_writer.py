"""Write a reordered matrix as Matrix Market, with its values and its symmetry exact."""

import os
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from blporder.graph.checks import check_permutation
from blporder.io.atomic import atomic_write
from blporder.io.input.source import PathLike
from blporder.io.matrix_file import MatrixFile
from blporder.io.names import compressing
from blporder.io.number_list import write_rows


def write_matrix(
    path: PathLike, file: MatrixFile, p: ArrayLike, *, mode: str | None = None
) -> None:
    """Write ``A[p][:, p]``; for mode "ata" ``A[:, p]``, and for "aat" ``A[p]``.

    Stored zeros and repeated entries stay. An edge list's ids go into comments, in the new order.
    """
    matrix = file.matrix
    perm = check_permutation(p, matrix.shape[mode == "ata"])
    position = np.argsort(perm)
    rows = matrix.row if mode == "ata" else position[matrix.row]
    columns = matrix.col if mode == "aat" else position[matrix.col]

    symmetry = file.symmetry if mode is None else "general"
    order = np.lexsort((rows, columns))
    if symmetry != "general":
        order = order[rows[order] >= columns[order]]
    field, values = ("pattern", []) if file.is_pattern else _value_columns(matrix.data[order])
    with atomic_write(path) as output, compressing(output, os.fspath(path)) as stream:
        stream.write(f"%%MatrixMarket matrix coordinate {field} {symmetry}\n".encode())
        if file.ids is not None:
            stream.write(b"% The ids of the vertices, in their new order:\n")
            write_rows(stream, [file.ids[perm]], prefix="% ")
        stream.write(f"{matrix.shape[0]} {matrix.shape[1]} {len(order)}\n".encode())
        write_rows(stream, [rows[order] + 1, columns[order] + 1, *values])


def _value_columns(values: NDArray[Any]) -> tuple[str, list[NDArray[Any]]]:
    if values.dtype.kind == "c":
        return "complex", [values.real, values.imag]
    if values.dtype.kind == "f":
        return "real", [values]
    return "integer", [values.astype(np.uint8) if values.dtype.kind == "b" else values]
