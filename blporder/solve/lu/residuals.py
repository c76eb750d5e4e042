"""The residuals of some solutions, and their backward errors, in one pass over the matrix."""

from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from blporder._kernel import Floats, inline, step
from blporder.graph.convert import as_lists
from blporder.graph.graph import Graph

TINY = float(np.finfo(float).tiny)


class Residuals(NamedTuple):
    """The errors are the largest over all columns. An overflow gives NaN, which passes no test."""

    values: NDArray[Any]
    normwise_error: float
    componentwise_error: float


class Equations:
    """A matrix by rows."""

    def __init__(self, A: sp.csr_array) -> None:
        self._rows, self._entries = as_lists(A), A.data
        self._norm = float(abs(A).sum(axis=1).max())
        self.longest_row = int(np.diff(A.indptr).max())

    def residuals(self, x: NDArray[Any], b: NDArray[Any]) -> Residuals:
        values, work = np.array(b, x.dtype, order="C"), np.zeros((5, b.shape[1]))
        _subtract_products(self._rows, self._entries, np.ascontiguousarray(x), values, work)
        _, largest_x, largest_b, largest_residual, largest_ratio = work
        normwise = largest_residual / np.maximum(self._norm * largest_x + largest_b, TINY)
        return Residuals(values, float(normwise.max()), float(largest_ratio.max()))


@step
def _subtract_products(
    rows: Graph, entries: NDArray[Any], x: NDArray[Any], b: NDArray[Any], work: Floats
) -> None:
    """Turn b into b − Ax. The rows of `work` after the first get the maxima of each column."""
    for i in range(len(x)):
        for c in range(x.shape[1]):
            work[0, c] = _size(b[i, c])  # It becomes row i of |b| + |A||x|.
            work[1, c] = _larger(work[1, c], _size(x[i, c]))
            work[2, c] = _larger(work[2, c], work[0, c])
        for k in range(rows.offsets[i], rows.offsets[i + 1]):
            j, entry = rows.neighbors[k], entries[k]
            for c in range(x.shape[1]):
                product = entry * x[j, c]
                b[i, c] -= product
                work[0, c] += _size(product)
        for c in range(x.shape[1]):
            work[3, c] = _larger(work[3, c], _size(b[i, c]))
            work[4, c] = _larger(work[4, c], _size(b[i, c]) / max(work[0, c], TINY))


@inline
def _size(value: Any) -> float:
    """LAPACK measures complex numbers so too, since a square root is slow."""
    return abs(value.real) + abs(value.imag)


@inline
def _larger(so_far: float, new: float) -> float:
    """A NaN stays, which `max` does not promise."""
    return new if (new > so_far) | (new != new) else so_far
