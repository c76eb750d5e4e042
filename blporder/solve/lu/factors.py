"""The LU factors under one pivoting, and solutions that are refined and measured."""

from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from blporder._kernel import inline, step
from blporder.graph.convert import as_lists
from blporder.graph.extraction import inverted
from blporder.graph.graph import Graph
from blporder.solve.libraries.superlu import Decomposition
from blporder.solve.lu.blocks import factored_apart
from blporder.solve.lu.pivoting import PLANNED_THRESHOLD, Pivoting
from blporder.solve.values import is_own_transpose

MOST_REFINEMENTS = 8
SETTLED = 1e-14  # A normwise backward error that refinement would hardly improve.
# Refinement also aims at this error in each equation. Partial pivoting alone seldom does better.
COMPONENTWISE_GOAL = 1e-12

TINY = float(np.finfo(float).tiny)


class Solution(NamedTuple):
    x: NDArray[Any]
    is_accurate: bool  # Its normwise backward error is that of rounding.
    unrefined_error: float


class _BlockColumn(NamedTuple):
    """Some columns of a block upper triangular matrix."""

    span: slice
    lu: Decomposition  # Of their diagonal block.
    rows_above: NDArray[Any]  # The rows above it that have entries,
    above: sp.csc_array  # and those entries.


class Residuals(NamedTuple):
    """The errors are the largest over all columns. An overflow gives NaN, which passes no test."""

    values: NDArray[Any]
    normwise_error: float
    componentwise_error: float


class Factors:
    def __init__(self, A: sp.csc_array, pivoting: Pivoting) -> None:
        self._matrix, self.pivoting = A, pivoting
        self._equations: dict[bool, Equations] = {}  # Of A, and of its adjoint.
        # NumPy would widen narrower indices at each solve.
        self._orders = pivoting.rows.astype(np.intp), pivoting.columns.astype(np.intp)
        self._places = inverted(self._orders[0]), inverted(self._orders[1])
        self._is_symmetric = is_own_transpose(A)
        permuted = A[pivoting.rows][:, pivoting.columns]
        permuted.eliminate_zeros()
        threshold = None if pivoting.is_partial else PLANNED_THRESHOLD
        self.blocks = [_factored(permuted, span, threshold) for span in factored_apart(permuted)]

    def logdet(self) -> float:
        return sum(float(np.log(np.abs(block.lu.pivots())).sum()) for block in self.blocks)

    def substitute(self, b: NDArray[Any], adjoint: bool = False) -> NDArray[Any]:
        """A solve with the factors alone."""
        # For one column, SuperLU's transposed solve takes about 0.7 of the time of its plain one.
        if self._is_symmetric and not adjoint and b.shape[1] == 1:
            return self.substitute(b.conj(), adjoint=True).conj()
        y = b.T.take(self._orders[adjoint], axis=1).T.astype(self._matrix.dtype, copy=False)
        for span, lu, rows_above, above in self.blocks if adjoint else reversed(self.blocks):
            if adjoint and len(rows_above):
                y[span] -= above.conj().T @ y[rows_above]
            y[span] = lu.solve(y[span], adjoint)
            if not adjoint and len(rows_above):
                y[rows_above] -= above @ y[span]
        return y.T.take(self._places[not adjoint], axis=1).T

    def solve(
        self, b: NDArray[Any], adjoint: bool = False, goal: float = COMPONENTWISE_GOAL
    ) -> Solution:
        """Refine until accurate, and on until each equation's error meets the goal or stalls."""
        if adjoint not in self._equations:
            A = self._matrix.conj().T if adjoint else self._matrix.tocsr()
            self._equations[adjoint] = Equations(A)
        equations = self._equations[adjoint]
        # The residual of a row with many entries is itself rounded by this much.
        tolerance = max(SETTLED, np.finfo(float).eps * np.sqrt(equations.longest_row))
        x, errors, before = self.substitute(b, adjoint), [], np.inf
        while True:
            residual, error, by_row = equations.residuals(x, b)
            errors.append(error)
            is_accurate = error <= tolerance
            has_settled = is_accurate and not goal < by_row <= before / 2
            if has_settled or len(errors) > MOST_REFINEMENTS:
                return Solution(x, is_accurate, errors[0])
            x += self.substitute(residual, adjoint)
            before = by_row


def _factored(A: sp.csc_array, span: slice, threshold: float | None) -> _BlockColumn:
    above = A[: span.start, span]
    rows, renumbered = np.unique(above.indices, return_inverse=True)
    above = sp.csc_array((above.data, renumbered, above.indptr), shape=(len(rows), above.shape[1]))
    block = A if above.shape[1] == A.shape[1] else A[span, span]
    return _BlockColumn(span, Decomposition(block, threshold), rows, above)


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
