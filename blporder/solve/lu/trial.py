"""Tell early whether planned pivots will cancel, by factorising a sample of the matrix.

Near the centre of a band, strong entries give pivots that cancel. Each one that does leaves the
ordering, and many of them fill the factors in. SuperLU cannot be stopped once it has begun.
"""

import numpy as np
import scipy.sparse as sp

from blporder._kernel import Ints
from blporder.solve.errors import FactorizationError
from blporder.solve.libraries.superlu import Decomposition

# A planned pivot is given up only if it is this small within its column. Refinement makes up for
# the growth that the others cause.
PLANNED_THRESHOLD = 1e-9
SMALLEST_TRIED = 2000  # Rows. With fewer, a failed factorisation costs little.
# The sample is one run of pivots in every few, so that it sees all parts of the matrix. In a
# postorder, a run holds whole subtrees.
RUN, RUNS_APART = 256, 12
MOST_CANCELLED = 0.004
SHIFT = 2.0**-50  # It keeps the sample from being exactly singular.


def would_cancel(A: sp.csc_array, rows: Ints, columns: Ints) -> bool:
    """A is scaled, and the pivots are the diagonal of ``A[rows][:, columns]``."""
    if len(rows) < SMALLEST_TRIED:
        return False
    is_second_of_pair = np.r_[False, rows[1:] == columns[:-1]]
    is_taken = (np.arange(len(rows)) - is_second_of_pair) // RUN % RUNS_APART == 0
    sample = A[:, columns[is_taken]][rows[is_taken]]
    size = sample.shape[0]
    try:
        lu = Decomposition(sample + SHIFT * sp.eye_array(size), PLANNED_THRESHOLD)
    except FactorizationError:
        return True
    return len(lu.swapped()) > MOST_CANCELLED * size
