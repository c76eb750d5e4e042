"""The block triangular form of a reducible matrix, in which only the diagonal blocks fill in."""

from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components

from blporder._kernel import Ints
from blporder.graph.extraction import inverted
from blporder.solve.values import places

# A smaller block shares its factor with the next: its fill costs less than a call of SuperLU.
SMALLEST_APART = 200


def diagonal_blocks(A: sp.csc_array) -> tuple[sp.csc_array, Ints]:
    """The entries within A's strong components, and each index's component.

    Sorted by component, A is block upper triangular.
    """
    graph = sp.csr_array((np.ones(A.nnz), A.indices, A.indptr), shape=A.shape)
    count, component = connected_components(graph, connection="strong")
    if count > 1:
        rows, columns = places(A)
        ahead = component[columns] - component[rows]
        # SciPy numbers the components in topological order, but does not promise to.
        if ahead.min() == 0 < ahead.max():
            inside = ahead == 0
            entries = A.data[inside], (rows[inside], columns[inside])
            return sp.csc_array(entries, shape=A.shape), component
    return A, np.zeros_like(component)


def block_stops(A: sp.csc_array, rows: Ints, columns: Ints) -> NDArray[Any]:
    """Where the diagonal blocks of ``A[rows][:, columns]`` end. No column may be empty."""
    last_rows = np.maximum.reduceat(inverted(rows)[A.indices], A.indptr[:-1])[columns]
    return 1 + np.flatnonzero(np.maximum.accumulate(last_rows) <= np.arange(len(columns)))


def factored_apart(A: sp.csc_array) -> list[slice]:
    """Ranges of whole diagonal blocks, each for a factor of its own.

    One ends with each large block that has entries to its right, which would fill in.
    """
    n = A.shape[0]
    each = np.arange(n, dtype=np.int32)
    if len(stops := block_stops(A, each, each)) == 1:
        return [slice(0, n)]
    (rows, columns), starts = places(A), np.r_[0, stops[:-1]]
    last_columns = np.zeros(n, np.int32)
    np.maximum.at(last_columns, rows, columns)
    is_coupled = np.maximum.reduceat(last_columns, starts) >= stops
    cuts = stops[is_coupled & (stops - starts >= SMALLEST_APART)].tolist()
    return [*map(slice, [0, *cuts], [*cuts, n])]
