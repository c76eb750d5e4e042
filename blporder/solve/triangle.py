"""Gather a Hermitian matrix's values into its reordered lower triangle, in one pass."""

from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from blporder._kernel import Floats, Ints, Longs, fill, inline, kernel, step
from blporder.graph.graph import Graph, adjacent, vertex_count
from blporder.graph.renumbering import inverted
from blporder.symbolic.stats import fill_stats

ABSENT = -1


class Sources(NamedTuple):
    """For each entry of the triangle, where the caller stores it, and where its mirror image."""

    direct: NDArray[Any]
    mirror: NDArray[Any]


class Gathered(NamedTuple):
    lower: sp.csc_array
    row_sums: Floats  # Of the magnitudes off the diagonal.
    asymmetry: tuple[int, int] | None  # In the caller's numbering.


class Triangle:
    """The pattern of the lower triangle of ``A[order][:, order]``, with all of its diagonal."""

    def __init__(self, graph: Graph, order: Ints) -> None:
        self._order, self._position = order, inverted(order)
        self._columns = _lower_pattern(graph, order, self._position)

    def factor_entries(self) -> int:
        """The entries of its Cholesky factor."""
        return fill_stats(self._columns).nnz

    def locate(self, matrix: Any) -> tuple[Sources, NDArray[Any]] | None:
        """The sources of a CSR or CSC matrix, and its entries outside. None if it has repeats."""
        index = np.int32 if matrix.nnz < 2**31 else np.int64
        sources = Sources(*np.full((2, len(self._columns.neighbors)), ABSENT, index))
        lists = Graph(matrix.indptr.astype(np.int64), np.array(matrix.indices, np.int32))
        outside = np.empty(matrix.nnz, index)
        count = _locate(lists, self._order, self._position, self._columns, sources, outside)
        if count < 0:
            return None
        # The rows of a CSR matrix are the columns of its transpose.
        sources = sources if matrix.format == "csc" else Sources(sources.mirror, sources.direct)
        return sources, outside[:count].copy()

    def gather(
        self, data: NDArray[Any], sources: Sources, is_half: bool, tolerance: float
    ) -> Gathered:
        """Each entry is the mean of its two sources, or for a stored half their sum."""
        (offsets, rows), n = self._columns, len(self._order)
        values, row_sums = np.empty(len(rows), data.dtype), np.zeros(n)
        row, column = _gather(self._columns, sources, data, is_half, tolerance, values, row_sums)
        narrow = offsets.astype(np.int32) if len(rows) < 2**31 else offsets
        lower = sp.csc_array((values, rows, narrow), shape=(n, n))
        place = None if row == ABSENT else (int(self._order[row]), int(self._order[column]))
        return Gathered(lower, row_sums, place)


@kernel
def _lower_pattern(graph: Graph, order: Ints, position: Ints) -> Graph:
    """The rows of each column, sorted since they are written row by row."""
    n = vertex_count(graph)
    offsets, rows = np.empty(n + 1, np.int64), np.empty(len(graph.neighbors) // 2 + n, np.int32)
    end = offsets[0] = 0
    for row in range(n):  # A column's offset runs from its start to its end, as it fills.
        rows[end], offsets[row + 1] = row, end + 1
        end += 1
        for u in adjacent(graph, order[row]):
            if position[u] < row:
                rows[offsets[position[u] + 1]] = row
                offsets[position[u] + 1] += 1
            else:
                end += 1
    return Graph(offsets, rows)


@kernel
def _locate(
    lists: Graph,
    order: Ints,
    position: Ints,
    columns: Graph,
    sources: Sources,
    outside: NDArray[Any],
) -> int:
    """Fill in the sources of a CSC matrix. Returns how many entries are outside, or -1."""
    n, count = len(order), 0
    cursors, slot_of_row = np.empty(n, np.int64), np.empty(n, np.int64)
    fill(slot_of_row, ABSENT)
    for j in range(n):
        cursors[j] = columns.offsets[j]
        for slot in range(columns.offsets[j], columns.offsets[j + 1]):
            slot_of_row[columns.neighbors[slot]] = slot
        for k in range(lists.offsets[order[j]], lists.offsets[order[j] + 1]):
            i = position[lists.neighbors[k]]
            if i >= j:
                slot = slot_of_row[i] if slot_of_row[i] >= columns.offsets[j] else ABSENT
            else:
                slot = _seek(columns, cursors, i, j)
            if slot == ABSENT:
                outside[count] = k
                count += 1
                continue
            target = sources.direct if i >= j else sources.mirror
            if target[slot] != ABSENT:
                return -1
            target[slot] = k
            if i == j:
                sources.mirror[slot] = k
    return count


@inline
def _seek(columns: Graph, cursors: Longs, column: int, row: int) -> int:
    """The slot of an entry, where each column is asked for ever later rows."""
    slot, last = cursors[column], columns.offsets[column + 1] - 1
    while slot < last and columns.neighbors[slot] < row:
        slot += 1
    cursors[column] = slot
    return slot if columns.neighbors[slot] == row else ABSENT


@step
def _gather(
    columns: Graph,
    sources: Sources,
    data: NDArray[Any],
    is_half: bool,
    tolerance: float,
    values: NDArray[Any],
    row_sums: Floats,
) -> tuple[int, int]:
    """Returns a row and column whose sources differ too much, on the scale of the diagonal."""
    for column in range(len(row_sums)):
        diagonal = _entry(data, sources.direct[columns.offsets[column]])
        values[columns.offsets[column]] = diagonal.real
        if abs(diagonal.imag) > tolerance * _magnitude(diagonal):
            return column, column
    for column in range(len(row_sums)):
        first, total = columns.offsets[column], 0.0
        for slot in range(first + 1, columns.offsets[column + 1]):
            row, value = columns.neighbors[slot], _entry(data, sources.direct[slot])
            image = _entry(data, sources.mirror[slot]).conjugate()
            if is_half:
                value += image
            elif value != image:
                scale = np.sqrt(abs(values[first].real))
                scale *= np.sqrt(abs(values[columns.offsets[row]].real))
                if _magnitude(image - value) > tolerance * scale:
                    return row, column
                value += (image - value) * 0.5
            values[slot] = value
            row_sums[row] += _magnitude(value)
            total += _magnitude(value)
        row_sums[column] += total
    return ABSENT, ABSENT


@inline
def _entry(data: NDArray[Any], source: int) -> Any:
    return data[source] if source != ABSENT else 0.0


@inline
def _magnitude(value: Any) -> float:
    """The built-in `abs` would call the C library's hypot, which has another name on Windows."""
    if value.imag == 0:
        return abs(value.real)
    larger, smaller = max(abs(value.real), abs(value.imag)), min(abs(value.real), abs(value.imag))
    return larger * np.sqrt(1 + (smaller / larger) * (smaller / larger))
