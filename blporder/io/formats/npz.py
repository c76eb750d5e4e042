"""Read the .npz files of ``scipy.sparse.save_npz``, checking each array before SciPy sees it."""

from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from blporder._errors import FormatError
from blporder.graph.structure import MAX_SIZE, check_structure
from blporder.io.input.archive import open_zip, open_zip_member
from blporder.io.input.npy import read_npy
from blporder.io.input.source import Source, check_size
from blporder.io.matrix_file import MatrixFile, from_entries

_COMPRESSED = ("data", "indices", "indptr")
_ARRAYS_OF_FORMAT = {
    "csr": _COMPRESSED,
    "csc": _COMPRESSED,
    "bsr": _COMPRESSED,
    "coo": ("data", "row", "col"),
    "dia": ("data", "offsets"),
}


def read_npz(source: Source) -> MatrixFile:
    with open_zip(source) as archive:

        def load(name: str) -> NDArray[Any]:
            if f"{name}.npy" not in archive.namelist():
                raise FormatError(f"it has no array {name!r}, as scipy.sparse.save_npz writes")
            member = archive.getinfo(f"{name}.npy")
            with open_zip_member(archive, member) as stream:
                return read_npy(stream, member.file_size)

        format, shape = _format(load("format")), _shape(load("shape"))
        check_size(shape, 0)
        if format == "coo" and "coords.npy" in archive.namelist():
            arrays = [load("data"), *np.atleast_2d(load("coords"))[:3]]
        else:
            arrays = [load(name) for name in _ARRAYS_OF_FORMAT[format]]
    return MatrixFile(_build(format, shape, arrays[0], arrays[1:]), "npz")


def _format(array: NDArray[Any]) -> str:
    name = array.tobytes()[:64].replace(b"\0", b"").decode("latin-1")  # Bytes or UTF-32.
    if name not in _ARRAYS_OF_FORMAT:
        raise FormatError(f"the sparse format {name!r} is not one that SciPy saves")
    return name


def _shape(array: NDArray[Any]) -> tuple[int, int]:
    if array.shape == (1,):
        raise FormatError("the file holds a vector, not a matrix")
    if array.shape != (2,) or array.dtype.kind not in "iu":
        raise FormatError("its shape is not that of a matrix")
    return int(array[0]), int(array[1])


def _build(
    format: str, shape: tuple[int, int], data: NDArray[Any], indices: list[NDArray[Any]]
) -> sp.coo_array:
    check_size(shape, data.size)
    if data.dtype.kind not in "biufc" or any(array.dtype.kind not in "iu" for array in indices):
        raise FormatError("its values are not numbers, or its indices are not integers")
    if any(
        np.abs(array, dtype=float).max(initial=0) > max(MAX_SIZE, data.size) for array in indices
    ):
        raise FormatError("an index lies far outside the matrix")  # SciPy might wrap it around.
    data = data.astype(np.float32) if data.dtype == np.float16 else data
    try:
        parts = (data, tuple(indices)) if format == "coo" else (data, *indices)
        matrix = getattr(sp, f"{format}_array")(parts, shape=shape)
        check_structure(matrix)
    except (ValueError, TypeError, IndexError, ZeroDivisionError) as error:
        raise FormatError(f"its arrays do not form a matrix: {error}") from None
    entries = matrix.tocoo()
    return from_entries(shape, entries.row, entries.col, entries.data)
