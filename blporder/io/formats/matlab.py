"""Read the matrix of a MATLAB .mat file: SuiteSparse's Problem.A, or else the only one there is.

A file of version 7.3 is HDF5, and is read through h5py.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from blporder._errors import FormatError
from blporder.io.formats.matlab_elements import MATRIX, Element, variables
from blporder.io.formats.variables import build_with_zeros, choose
from blporder.io.input.source import Source, check_memory, check_size, damage
from blporder.io.matrix_file import MatrixFile, from_columns, from_dense

_NUMERIC = (b"double", b"single", b"logical", b"int", b"uint")

_STRUCT, _SPARSE, _SINGLE, _UINT64 = 2, 5, 7, 15  # Classes. All after sparse are dense numbers.
_IS_COMPLEX, _IS_LOGICAL = 0x800, 0x200
_VERSIONS = {b"\0\1IM": "5", b"\1\0MI": "5", b"\0\2IM": "7.3", b"\2\0MI": "7.3"}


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


@dataclass(frozen=True)
class _Array:
    """A variable or a field, as stored. Only the chosen one is checked and built."""

    flags: int
    shape: tuple[int, int]
    lists: list[NDArray[Any]]  # Rows and column pointers if sparse; real parts; imaginary parts.

    @property
    def is_sparse(self) -> bool:
        return self.flags & 0xFF == _SPARSE

    @property
    def is_logical(self) -> bool:
        return bool(self.flags & _IS_LOGICAL)

    def build(self) -> sp.coo_array:
        real, *imaginary = self.lists[2:] if self.is_sparse else self.lists
        check_size(self.shape, len(real))
        # MATLAB stores doubles in the narrowest type that holds them.
        is_float = self.flags & 0xFF <= _SINGLE or self.flags & _IS_LOGICAL
        with np.errstate(invalid="ignore"):
            values = real.astype(
                np.complex128 if imaginary else np.float64 if is_float else real.dtype
            )
            if imaginary:
                if len(imaginary[0]) != len(real):
                    raise FormatError("the real and the imaginary parts differ in length")
                values.imag = imaginary[0]
        if self.is_sparse:
            return from_columns(self.shape, self.lists[1], self.lists[0], values)
        if len(values) != self.shape[0] * self.shape[1]:
            raise FormatError(f"a matrix of shape {self.shape} has {len(values):,} values")
        return from_dense(values.reshape(self.shape, order="F"))


def mat_version(header: bytes) -> str | None:
    """By the version field, or else by the text, which says 7.0 in early HDF5 files."""
    if version := _VERSIONS.get(header[124:128]):
        return version
    if header.startswith(b"MATLAB ") and (b"MAT-file" in header[:24] or b"\0" in header):
        return "7.3" if header.startswith(b"MATLAB 7.3") else "5"
    return None


def read_matlab(source: Source, variable: str | None = None) -> MatrixFile:
    if mat_version(source.head(128)) == "7.3":
        with stored_arrays(source) as stored:
            return _chosen(stored, variable)
    return _chosen(dict(found for each in variables(source) for found in _arrays(each)), variable)


def _chosen(arrays: Mapping[str, _Array | StoredArray], variable: str | None) -> MatrixFile:
    name = choose(arrays, variable)
    matrix = build_with_zeros(name, arrays, lambda each: arrays[each].build())
    return MatrixFile(matrix, "mat", is_pattern=arrays[name].is_logical)


def _arrays(element: Element, field: str | None = None) -> Iterator[tuple[str, _Array]]:
    """The matrices of a variable by name: itself, or its fields if it is a single struct."""
    if element.kind != MATRIX or not element.remaining:
        return
    flags = _integers(element)[:1].sum().item()
    kind = flags & 0xFF
    if kind != _STRUCT and not _SPARSE <= kind <= _UINT64:
        return
    shape = _integers(element)[:3].tolist()
    own_name = _text(element.numbers().tobytes())
    name = field or own_name
    if len(shape) != 2 or not name:  # MATLAB keeps the state of objects in a nameless array.
        return
    if kind != _STRUCT:
        count = 1 + 2 * (kind == _SPARSE) + bool(flags & _IS_COMPLEX)
        lists = [element.numbers() for _ in range(count - 1)]
        lists.append(element.numbers(as_bytes=bool(flags & _IS_LOGICAL)))
        yield name, _Array(flags, (shape[0], shape[1]), lists)
    elif field is None and shape == [1, 1]:
        width = max(_integers(element)[:1].sum().item(), 1)
        names = element.numbers().tobytes()
        for start in range(0, len(names), width):
            child = element.child()
            if child.kind != MATRIX:
                raise FormatError("the MATLAB file is damaged: a struct's field is no array")
            yield from _arrays(child, f"{name}.{_text(names[start : start + width])}")
            child.skip()


def _integers(element: Element) -> NDArray[np.int64]:
    numbers = element.numbers()
    if numbers.dtype.kind == "f":
        raise FormatError("the MATLAB file is damaged: an array's sizes are not integers")
    return numbers.astype(np.int64)


def _text(name: bytes) -> str:
    return name.partition(b"\0")[0][:64].decode("latin-1")
