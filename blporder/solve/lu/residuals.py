"""The residuals of some solutions, and their backward errors, in one pass for each."""

from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from blporder._kernel import inline, step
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
        self._norm = float((abs(A) @ np.ones(A.shape[1])).max())
        self.longest_row = int(np.diff(A.indptr).max())

    def residuals(self, x: NDArray[Any], b: NDArray[Any]) -> Residuals:
        values, maxima = np.array(b, x.dtype, order="F"), np.empty((4, b.shape[1]))
        for c, column in enumerate(np.ascontiguousarray(x.T)):
            maxima[:, c] = _subtract_product(self._rows, self._entries, column, values[:, c])
        largest_x, largest_b, largest_residual, largest_ratio = maxima
        normwise = largest_residual / np.maximum(self._norm * largest_x + largest_b, TINY)
        return Residuals(values, float(normwise.max()), float(largest_ratio.max()))


@step
def _subtract_product(
    rows: Graph, entries: NDArray[Any], x: NDArray[Any], b: NDArray[Any]
) -> tuple[float, float, float, float]:
    """Turn b into r = b − Ax. Returns the largest of |x|, |b|, |r| and |r| / (|b| + |A||x|)."""
    largest_x = largest_b = largest_residual = largest_ratio = 0.0
    for i in range(len(x)):
        residual, bound = b[i], _size(b[i])
        largest_x, largest_b = _larger(largest_x, _size(x[i])), _larger(largest_b, bound)
        for k in range(rows.offsets[i], rows.offsets[i + 1]):
            product = entries[k] * x[rows.neighbors[k]]
            residual, bound = residual - product, bound + _size(product)
        b[i], largest_residual = residual, _larger(largest_residual, _size(residual))
        largest_ratio = _larger(largest_ratio, _size(residual) / max(bound, TINY))
    return largest_x, largest_b, largest_residual, largest_ratio


@inline
def _size(value: Any) -> float:
    """LAPACK measures complex numbers so too, since a square root is slow."""
    return abs(value.real) + abs(value.imag)


@inline
def _larger(so_far: float, new: float) -> float:
    """A NaN stays, which `max` does not promise."""
    return new if (new > so_far) | (new != new) else so_far
