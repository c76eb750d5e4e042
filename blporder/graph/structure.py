"""Check that a SciPy sparse matrix is sound, since neither SciPy's C code nor ours checks bounds.

SciPy's own ``check_format`` covers half of the formats, and changes the matrix that it checks.
"""

from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

# Vertices are int32, and one value is kept free. Offsets are int64, so only memory limits entries.
MAX_SIZE = 2**31 - 2


def check_shape(shape: tuple[int, ...]) -> None:
    """Refuse a shape that is not a matrix's, or that is past the limit."""
    if len(shape) != 2:
        raise ValueError(f"a matrix has two dimensions, but this has shape {shape}")
    if max(shape) > MAX_SIZE:
        raise ValueError(
            f"the matrix is {shape[0]:,} x {shape[1]:,}; the limit is {MAX_SIZE:,} rows or columns"
        )


def check_square(shape: tuple[int, int]) -> None:
    """Refuse a rectangular matrix."""
    if shape[0] != shape[1]:
        raise ValueError(f"the matrix must be square, but it is {shape[0]} x {shape[1]}")


def check_structure(matrix: Any) -> None:
    """Raise ValueError unless every stored entry of a SciPy sparse matrix lies inside it."""
    check_shape(matrix.shape)
    if matrix.format not in _CHECKS:
        raise TypeError(f"the sparse format {matrix.format!r} is not supported; convert it to CSR")
    try:
        _CHECKS[matrix.format](matrix)
    except ValueError as error:
        raise ValueError(f"the {matrix.format.upper()} matrix is corrupt: {error}") from None


def check_offsets(offsets: NDArray[Any], name: str, lists: int, entries: int) -> None:
    """Check the offsets of this many lists, in an array that has room for this many entries."""
    _check_index_array(offsets, name)
    if len(offsets) != lists + 1:
        raise ValueError(f"{name} has {len(offsets)} entries, not {lists + 1}")
    if offsets[0] != 0:
        raise ValueError(f"{name} starts from {offsets[0]}, not from 0")
    falls = offsets[1:] < offsets[:-1]
    if np.count_nonzero(falls):
        raise ValueError(f"{name} decreases after position {falls.argmax()}")
    if offsets[-1] > entries:
        raise ValueError(f"{name} ends at {offsets[-1]}, but there are only {entries} indices")


def check_indices(indices: NDArray[Any], name: str, stop: int) -> None:
    """Check that every index is in ``range(stop)``."""
    _check_index_array(indices, name)
    if len(indices) == 0:
        return
    low, high = indices.min(), indices.max()
    if low < 0 or high >= stop:
        hint = ": it seems to start from 1" if low > 0 and high == stop else ""
        raise ValueError(f"{name} holds {low if low < 0 else high}, outside range({stop}){hint}")


def _check_index_array(indices: Any, name: str) -> None:
    if not isinstance(indices, np.ndarray) or indices.ndim != 1:
        raise ValueError(f"{name} is not a one-dimensional array")
    if indices.dtype.kind not in "iu" and len(indices):
        raise ValueError(f"{name} must hold integers, not {indices.dtype}")


def _check_data(matrix: Any, dimensions: int, indices: Any, name: str) -> None:
    _check_index_array(indices, name)
    if not isinstance(matrix.data, np.ndarray) or matrix.data.ndim != dimensions:
        raise ValueError(f"data is not a {dimensions}-dimensional array")
    if len(matrix.data) != len(indices):
        raise ValueError(f"data has {len(matrix.data)} entries, but {name} has {len(indices)}")


def _check_lists(matrix: Any, lists: int, stop: int) -> None:
    check_offsets(matrix.indptr, "indptr", lists, len(matrix.indices))
    check_indices(matrix.indices[: matrix.indptr[-1]], "indices", stop)


def _check_compressed(matrix: Any) -> None:
    _check_data(matrix, 1, matrix.indices, "indices")
    _check_lists(matrix, *(matrix.shape if matrix.format == "csr" else matrix.shape[::-1]))


def _check_bsr(matrix: Any) -> None:
    _check_data(matrix, 3, matrix.indices, "indices")
    (rows, columns), (height, width) = matrix.shape, matrix.data.shape[1:]
    if height == 0 or width == 0 or rows % height or columns % width:
        raise ValueError(f"blocks of {height} x {width} do not tile {rows} x {columns}")
    _check_lists(matrix, rows // height, columns // width)


def _check_coo(matrix: Any) -> None:
    for name, stop in zip(("row", "col"), matrix.shape, strict=True):
        _check_data(matrix, 1, getattr(matrix, name), name)
        check_indices(getattr(matrix, name), name, stop)


def _check_dia(matrix: Any) -> None:
    _check_data(matrix, 2, matrix.offsets, "offsets")
    if len(np.unique(matrix.offsets)) != len(matrix.offsets):
        raise ValueError("offsets lists a diagonal twice")
    # SciPy allows a diagonal outside the matrix, but adds its offset to indices in 32 bits.
    if np.abs(matrix.offsets.astype(float)).max(initial=0) > MAX_SIZE:
        raise ValueError("offsets lists a diagonal far outside the matrix")


def _check_lil(matrix: Any) -> None:
    for name in ("rows", "data"):
        lists = getattr(matrix, name)
        if getattr(lists, "shape", None) != matrix.shape[:1] or set(map(type, lists)) - {list}:
            raise ValueError(f"{name} is not an array of one list a row")
    if list(map(len, matrix.rows)) != list(map(len, matrix.data)):
        raise ValueError("rows and data have lists of different lengths")
    check_indices(np.array(list(chain.from_iterable(matrix.rows))), "rows", matrix.shape[1])


def _check_dok(matrix: Any) -> None:
    keys = np.array(list(matrix.keys()) or np.empty((0, 2)))
    if keys.shape[1:] != (2,):
        raise ValueError("its keys are not (row, column) pairs")
    check_indices(keys[:, 0], "a key's row", matrix.shape[0])
    check_indices(keys[:, 1], "a key's column", matrix.shape[1])


_CHECKS = {
    "csr": _check_compressed,
    "csc": _check_compressed,
    "bsr": _check_bsr,
    "coo": _check_coo,
    "dia": _check_dia,
    "lil": _check_lil,
    "dok": _check_dok,
}
