"""Scale rows and columns to a largest entry near 1, by dividing by its root again and again.

Source: Ruiz (2001).
"""

import numpy as np
import scipy.sparse as sp

from blporder._kernel import Floats, fill, step
from blporder.graph.convert import as_lists
from blporder.graph.graph import Graph

MOST_ITERATIONS = 12  # Each halves the logarithm of the imbalance.
BALANCED = 0.75  # The least that the largest entry of a row or a column may then be.


def balance(A: sp.csc_array) -> tuple[Floats, Floats]:
    """Scale A in place, and return the scales: powers of two, so that nothing is rounded.

    Each row and each column must have an entry.
    """
    scales = np.ones((2, A.shape[0]))
    _iterate(as_lists(A), np.abs(A.data), scales[0], scales[1], np.empty(A.shape[0]))
    rows, columns = np.exp2(np.round(np.log2(scales)))
    rescale(A, rows, columns)
    return rows, columns


def rescale(A: sp.csc_array, rows: Floats, columns: Floats) -> None:
    """Multiply each row and each column by its scale, in place."""
    A.data *= rows[A.indices]
    A.data *= np.repeat(columns, np.diff(A.indptr))


@step
def _iterate(
    lists: Graph, magnitudes: Floats, rows: Floats, columns: Floats, row_largest: Floats
) -> None:
    for iteration in range(MOST_ITERATIONS):
        fill(row_largest, 0.0)
        least = 1.0
        for j in range(len(columns)):
            largest = 0.0
            for k in range(lists.offsets[j], lists.offsets[j + 1]):
                i = lists.neighbors[k]
                entry = rows[i] * magnitudes[k] * columns[j]
                largest, row_largest[i] = max(largest, entry), max(row_largest[i], entry)
            columns[j], least = columns[j] / np.sqrt(largest), min(least, largest)
        for i in range(len(rows)):
            rows[i], least = rows[i] / np.sqrt(row_largest[i]), min(least, row_largest[i])
        if iteration and least >= BALANCED:  # After one iteration, no entry is above 1.
            return
