"""Scale rows and columns to a largest entry near 1, by dividing by its root again and again.

Many scalings do that. From a matrix in wild units, the iteration can end at one that is nearly
singular. So there it also starts from a scaling that undoes any choice of units.

Source: Ruiz (2001).
Source: Curtis and Reid (1972), for the least squares of logarithms.
"""

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import cg

from blporder._kernel import Floats, fill, step
from blporder.graph.convert import as_lists
from blporder.graph.graph import Graph

MOST_ITERATIONS = 12  # Each halves the logarithm of the imbalance.
BALANCED = 0.75  # The least that the largest entry of a row or a column may then be.
WILD_BITS = 24  # Scales that differ by more than this many doublings make the first result suspect.
# Each step reaches one entry farther. An exact fit would turn the drift of convection into scales
# that overflow.
FITTING_STEPS = 100


def balance(A: sp.csc_array) -> tuple[Floats, Floats]:
    """Scale A in place, and return the scales: powers of two, so that nothing is rounded.

    Each row and each column must have an entry.
    """
    bits = _equilibrated(A, np.zeros((2, A.shape[0])))
    if np.ptp(bits, axis=1).max() > WILD_BITS:
        other = _equilibrated(A, _fitted_to_logarithms(A))
        # Neither leaves an entry above 1, so the larger determinant is farther from singular.
        if np.isfinite(other).all() and other.sum() > bits.sum():
            bits = other
    rows, columns = np.exp2(np.round(bits))
    rescale(A, rows, columns)
    return rows, columns


def _equilibrated(A: sp.csc_array, start: Floats) -> Floats:
    """The start and the result are the binary logarithms of the rows' and the columns' scales."""
    with np.errstate(all="ignore"):
        scales = np.exp2(start)
        _iterate(as_lists(A), np.abs(A.data), scales[0], scales[1], np.empty(A.shape[0]))
        return np.log2(scales)


def _fitted_to_logarithms(A: sp.csc_array) -> Floats:
    """The scales under which the logarithms of the entries have about the least sum of squares."""
    entries = sp.coo_array(A)
    n, is_entry = A.shape[0], entries.data != 0
    ends = entries.row[is_entry], n + entries.col[is_entry].astype(np.int64)
    logarithms = np.log2(np.abs(entries.data[is_entry]))
    links = sp.csr_array((np.ones(len(logarithms)), ends), shape=(2 * n, 2 * n))
    counts = np.bincount(np.concatenate(ends), minlength=2 * n).astype(float)
    sums = np.bincount(np.concatenate(ends), np.tile(logarithms, 2), 2 * n)
    normal = links + links.T + sp.diags_array(counts)
    bits, _ = cg(normal, -sums, maxiter=FITTING_STEPS, M=sp.diags_array(1 / counts))
    return bits.reshape(2, n)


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
