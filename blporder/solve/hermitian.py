"""Read Hermitian matrices of one pattern, whole or as a stored half, and refuse any other.

One pass gathers a matrix's values into its reordered lower triangle.
"""

from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from blporder._kernel import Floats, Ints, Longs, fill, inline, kernel, step
from blporder.graph.extraction import inverted
from blporder.graph.graph import Graph, adjacent, vertex_count
from blporder.solve.errors import FactorizationError
from blporder.solve.values import Values, outside_error, places, without_repeats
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


class _Layout(NamedTuple):
    """How the caller stored the last matrix. The next one is most often stored alike."""

    format: str
    indptr: NDArray[Any]
    indices: NDArray[Any]
    sources: Sources
    outside: NDArray[Any]  # The entries that are not in the pattern,
    other_half: NDArray[Any]  # and those that are not in the named triangle.


class HermitianReader:
    def __init__(self, graph: Graph, order: Ints, half: str | None) -> None:
        self.triangle, self._half = Triangle(graph, order), half
        self._layout: _Layout | None = None

    def read(self, values: Values) -> Gathered:
        """The reordered lower triangle."""
        matrix = values.matrix
        if not (layout := self._layout_of(matrix)):
            return self.read(values._replace(matrix=without_repeats(matrix)))
        if (stray := layout.outside[matrix.data[layout.outside] != 0]).size:
            raise outside_error(*(index[stray[0]] for index in places(matrix)))
        is_half = bool(self._half) and not matrix.data[layout.other_half].any()
        gathered = self.triangle.gather(matrix.data, layout.sources, is_half, values.tolerance)
        if gathered.asymmetry:
            message = _explain(matrix, self._half, *gathered.asymmetry)
            raise FactorizationError(message, min(gathered.asymmetry))
        return gathered

    def _layout_of(self, matrix: Any) -> _Layout | None:
        known = self._layout
        if (
            known
            and known.format == matrix.format
            and np.array_equal(known.indptr, matrix.indptr)
            and np.array_equal(known.indices, matrix.indices)
        ):
            return known
        if not (located := self.triangle.locate(matrix)):
            return None
        other_half = np.empty(0, np.intp)
        if self._half:
            rows, columns = places(matrix)
            other_half = np.flatnonzero(rows < columns if self._half == "lower" else rows > columns)
        pattern = matrix.format, matrix.indptr.copy(), matrix.indices.copy()
        self._layout = _Layout(*pattern, *located, other_half)
        return self._layout


def _explain(matrix: Any, half: str | None, i: int, j: int) -> str:
    """Why the matrix is refused, given an entry that is not its mirror image's conjugate."""
    has_lower, has_upper = sp.tril(matrix, -1).count_nonzero(), sp.triu(matrix, 1).count_nonzero()
    only = None if bool(has_lower) == bool(has_upper) else "lower" if has_lower else "upper"
    if half and i == j:
        return (
            f"triangle={half!r} means half of a Hermitian matrix, but the diagonal is not "
            "real. Pass a complex symmetric matrix whole, with kind='lu'"
        )
    if half and only:
        return f"the matrix stores only its {only} half: pass triangle={only!r}"
    if half:
        opposite, take = ("upper", "tril") if half == "lower" else ("lower", "triu")
        return (
            f"triangle={half!r} was given, but the {opposite} triangle has entries too, and they "
            f"are not symmetric to it. To ignore them, pass scipy.sparse.{take}(A)"
        )
    i, j = sorted((i, j))
    what = "Hermitian (conjugate symmetric)" if matrix.dtype.kind == "c" else "symmetric"
    evidence = f"A[{i}, {j}] is {matrix[i, j]}"
    if i != j:
        evidence += f" but A[{j}, {i}] is {matrix[j, i]}"
    if only:
        advice = f"If it is a stored half, pass triangle={only!r}; if not, pass kind='lu'"
    else:
        advice = "Pass kind='lu', or (A + A.conj().T) / 2 if that is only rounding"
    return f"the matrix is not {what}: {evidence}. {advice}"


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
