"""Read the first matrix of a PETSc binary file."""

import numpy as np

from blporder._errors import FormatError
from blporder.io.input.source import Source, check_size, read_up_to
from blporder.io.input.text import BYTES_PER_NUMBER, FREE_BYTES
from blporder.io.matrix_file import MatrixFile, from_columns, from_dense, from_entries

MATRIX, VECTOR, INDEX_SET = 1211216, 1211214, 1211218
SIGNATURES = {MATRIX.to_bytes(width): width for width in (4, 8)}
_DENSE = -1  # In place of the count of entries.


def index_width(source: Source) -> int | None:
    head = source.head(8)
    return SIGNATURES.get(head[:4]) or SIGNATURES.get(head)


def read_petsc(source: Source) -> MatrixFile:
    if not (width := index_width(source)):
        raise FormatError("it does not begin with a PETSc matrix")

    def integers(count: int) -> np.ndarray:
        if len(data := read_up_to(source.stream, count * width)) < count * width:
            raise FormatError("the PETSc file is cut short")
        return np.frombuffer(data, f">i{width}").astype(np.int64)

    _, rows, columns, entries = integers(4).tolist()
    check_size((rows, columns), count := rows * columns if entries == _DENSE else entries)
    if entries == _DENSE:
        values = _values(source, count, width, rows)
        return MatrixFile(from_dense(values.reshape(rows, columns)), "petsc")
    lengths, indices = integers(rows), integers(entries)
    if ((lengths < 0) | (lengths > entries)).any() or lengths.sum() != entries:
        raise FormatError(f"the rows' lengths do not add up to the header's {entries:,} entries")
    offsets, values = np.cumsum(np.append(0, lengths)), _values(source, entries, width, rows)
    turned = from_columns((columns, rows), offsets, indices, values)
    return MatrixFile(from_entries((rows, columns), turned.col, turned.row, turned.data), "petsc")


def _values(source: Source, count: int, width: int, rows: int) -> np.ndarray:
    """The header has no type of value. The right one ends at the end, or at the next object."""
    data = read_up_to(source.stream, 16 * count + width)
    for code in ">f8", ">c16", ">f4":
        end = count * np.dtype(code).itemsize
        follower = int.from_bytes(data[end : end + width])
        if len(data) == end or follower in (MATRIX, VECTOR, INDEX_SET):
            if follower == MATRIX:
                source.warn("it holds more than one matrix, and only the first is read")
            if source.is_compressed:  # On to its checksum, if only some vectors come before that.
                read_up_to(source.stream, FREE_BYTES + BYTES_PER_NUMBER * rows)
            with np.errstate(invalid="ignore"):
                return np.frombuffer(data, code, count).astype(complex if "c" in code else float)
    raise FormatError("the PETSc file is cut short or damaged: no type of value fits its length")
