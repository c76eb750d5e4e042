"""Read Hermitian matrices of one pattern, whole or as a stored half, and refuse any other."""

from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from blporder._kernel import Ints
from blporder.graph.graph import Graph
from blporder.solve.errors import FactorizationError
from blporder.solve.triangle import Gathered, Sources, Triangle
from blporder.solve.values import Values, outside_error, places, without_repeats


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
