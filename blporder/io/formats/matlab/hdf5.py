"""The arrays of a MATLAB 7.3 file, which is HDF5, through h5py."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse as sp

from blporder._errors import FormatError
from blporder.io.input.limits import check_memory, check_size
from blporder.io.input.source import Source, damage
from blporder.io.matrix_file import from_columns, from_dense

_NUMERIC = (b"double", b"single", b"logical", b"int", b"uint")


@dataclass(frozen=True)
class StoredArray:
    item: Any
    shape: tuple[int, int]
    is_sparse: bool
    is_logical: bool

    def build(self) -> sp.coo_array:
        check_size(self.shape, 0)
        if not self.is_sparse:
            return from_dense(_numbers(self.item).T)
        offsets, rows, values = (_member(self.item, name) for name in ("jc", "ir", "data"))
        return from_columns(self.shape, offsets, rows, values if len(values) else np.empty(0))


@contextmanager
def stored_arrays(source: Source) -> Iterator[dict[str, StoredArray]]:
    """The variables and their fields by name, which can be built while the file is open."""
    try:
        import h5py
    except ImportError:
        raise FormatError(
            "a MATLAB 7.3 file needs h5py: pip install h5py, or save with -v7"
        ) from None
    try:
        with h5py.File(source.stream, "r") as file:
            yield dict(_walk(file, ""))
    except (FormatError, MemoryError):
        raise
    except Exception as error:  # HDF5 reports damage in every way.
        raise damage(error) from None


def _own(group: Any, name: str) -> Any:
    """A member, unless it is a link, which could lead to any other file."""
    return group[name] if type(group.get(name, getlink=True)).__name__ == "HardLink" else None


def _walk(group: Any, prefix: str) -> Iterator[tuple[str, StoredArray]]:
    for name in group:
        if (item := _own(group, name)) is None or item.attrs.get("MATLAB_empty"):
            continue
        kind = np.bytes_(item.attrs.get("MATLAB_class", b""))
        if "MATLAB_sparse" in item.attrs:
            shape = int(item.attrs["MATLAB_sparse"]), _own(item, "jc").size - 1
            yield prefix + name, StoredArray(item, shape, True, kind == b"logical")
        elif kind == b"struct" and not prefix:
            yield from _walk(item, f"{name}.")
        elif kind.startswith(_NUMERIC) and getattr(item, "ndim", 0) == 2:
            yield prefix + name, StoredArray(item, item.shape[::-1], False, kind == b"logical")


def _member(group: Any, name: str) -> np.ndarray:
    """MATLAB leaves out the lists of a matrix with no entries."""
    return _numbers(_own(group, name)).ravel() if name in group else np.empty(0, np.int64)


def _numbers(dataset: Any) -> np.ndarray:
    if dataset.is_virtual or dataset.external:
        raise FormatError("its numbers lie in other files, which blporder does not open")
    check_memory(4 * dataset.size * max(dataset.dtype.itemsize, 8), "an array of the file")
    stored = dataset[()]
    if stored.dtype.names:
        values = stored["real"].astype(complex)
        values.imag = stored["imag"]
        return values
    return stored.astype(np.int64 if stored.dtype.kind in "iu" else float)
