"""Check the numbers of a linear system, and bring them to the one form that the solvers get."""

from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from blporder.graph.pattern import (
    as_coo,
    as_dense,
    from_other_library,
    from_sparse_vector,
    is_metis_pair,
    is_networkx_graph,
    widened,
)
from blporder.graph.structure import check_square, check_structure
from blporder.solve.errors import FactorizationError
from blporder.solve.singular import DOUBLE, probe

# Assembly leaves A[i, j] and A[j, i] a few roundings apart. This many are forgiven.
ROUNDINGS = 256


class Values(NamedTuple):
    # CSR or CSC, in double precision. It may share the caller's arrays, so nothing writes to it.
    matrix: Any
    precision: float  # The machine epsilon of the caller's values, or else of doubles.
    tolerance: float  # The relative asymmetry that their rounding accounts for.


class Triangles(NamedTuple):
    """``L @ U`` is ``A[rows][:, columns]``, and L has a unit diagonal."""

    rows: NDArray[Any]
    columns: NDArray[Any]
    L: sp.csc_array
    U: sp.csc_array


def read_values(A: Any) -> Values:
    given, dtype = _as_sparse(A)
    check_square(given.shape)
    with np.errstate(over="ignore"):
        data = np.require(given.data, _double(given.dtype), ["C", "A"])
    if given.format == "coo":
        matrix = sp.csc_array((data, (given.row, given.col)), shape=given.shape)
    else:
        compressed = sp.csr_array if given.format == "csr" else sp.csc_array
        matrix = compressed((data, given.indices, given.indptr), shape=given.shape)
    return Values(_finite(matrix), max(_epsilon(dtype), DOUBLE), ROUNDINGS * _epsilon(given.dtype))


def without_repeats(matrix: Any) -> Any:
    """A copy with sorted lists, in which repeated entries are summed."""
    matrix = matrix.copy()
    matrix.sum_duplicates()
    return _finite(matrix)


def places(matrix: Any) -> tuple[NDArray[Any], NDArray[Any]]:
    """The row and the column of each stored entry of a CSR or CSC matrix."""
    lists = np.repeat(np.arange(matrix.shape[0], dtype=np.int32), np.diff(matrix.indptr))
    return (lists, matrix.indices) if matrix.format == "csr" else (matrix.indices, lists)


def mirrored(lower: sp.csc_array) -> sp.csc_array:
    """The Hermitian matrix of a lower triangle."""
    return sp.csc_array(lower + sp.tril(lower, -1, format="csc").conj().T)


def is_own_transpose(A: sp.csc_array, conjugate: bool = False) -> bool:
    """Whether A is symmetric, or Hermitian, up to rounding. A random vector tells."""
    x = probe(A.shape[0])
    mirror = (A.T @ x).conj() if conjugate else A.T @ x
    return bool((abs(A @ x - mirror) <= ROUNDINGS * DOUBLE * (abs(A) @ abs(x))).all())


def outside_error(row: int, column: int) -> ValueError:
    return ValueError(
        f"A[{row}, {column}] is outside the pattern that was ordered. "
        "Call factorize again, with perm=F.perm to keep the ordering"
    )


def read_right_hand_side(b: Any, n: int) -> NDArray[Any]:
    """A dense vector of n numbers, or a matrix of n rows, in double precision."""
    if sp.issparse(b := from_other_library(from_sparse_vector(b))):
        check_structure(b)
        b = as_coo(b).toarray()
    if np.ma.is_masked(b):
        raise ValueError("b has masked entries")
    b = widened(np.asarray(b))
    if b.dtype.kind not in "biufc":
        raise TypeError(f"b must hold numbers, not {b.dtype}")
    if b.ndim not in (1, 2) or len(b) != n:
        raise ValueError(f"b must have shape ({n},) or ({n}, k), not {b.shape}")
    return b.astype(_double(b.dtype), copy=False)


def _finite(matrix: Any) -> Any:
    if not (is_finite := np.isfinite(matrix.data)).all():
        row = places(matrix)[0][is_finite.argmin()]
        raise FactorizationError(f"the matrix holds a NaN or an infinity, in row {row}", row)
    return matrix


def _as_sparse(A: Any) -> tuple[Any, np.dtype[Any]]:
    """With the type that its values came in."""
    if sp.issparse(A := from_other_library(A)):
        check_structure(A)
        return A if A.format in ("csr", "csc", "coo") else as_coo(A), A.dtype
    if is_metis_pair(A) or is_networkx_graph(A):
        raise TypeError("a graph has no values to factorise: pass a sparse matrix or an array")
    dense = as_dense(A)
    if dense.dtype == object:
        dense = dense.astype(complex)
        dense = dense if dense.imag.any() else dense.real
    dtype = dense.dtype.newbyteorder("=")
    return sp.coo_array(widened(dense.astype(dtype, copy=False))), dtype


def _double(dtype: np.dtype[Any]) -> type:
    return np.complex128 if dtype.kind == "c" else np.float64


def _epsilon(dtype: np.dtype[Any]) -> float:
    return max(float(np.finfo(dtype).eps), DOUBLE) if dtype.kind in "fc" else 0.0
