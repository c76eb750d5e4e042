"""Tell whether our ordering would save SciPy time, in a few percent of that time.

The work of a factorisation grows with the matrix's separators. The middle level of a breadth-first
search is one, and SciPy's own search finds it, so a matrix that is passed on loads no kernel.
"""

from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray
from scipy.sparse.csgraph import breadth_first_order

# With fewer entries, SciPy is so quick that even a search would be noticed.
FEWEST_ENTRIES = 20_000
# A 2D mesh breaks even at about this many rows, and this width of its middle level.
MIN_FLAT_ROWS, MIN_FLAT_WIDTH = 30_000, 210
# With fewer neighbours in the mean, it is mostly chains and trees, which fill in little.
MIN_FLAT_DEGREE = 2.9
# A 3D mesh breaks even at this width. Its middle level is a surface, and so has a width of its own.
MIN_BULKY_WIDTH, MIN_THICKNESS = 200, 14
# A level that is no wider than a few columns are long belongs to a band or a dense block.
MIN_WIDTH_OVER_LENGTH = 4
# With less of its diagonal, its rows may be out of place, which makes any matrix look bulky.
MIN_DIAGONAL_SHARE = 0.25
# An equation counts as met if its terms cancel to this share of their size.
CANCELLED = 1e-14


class Middle(NamedTuple):
    width: int  # The vertices of the middle level.
    band: NDArray[Any]  # Those, and as many before them.


def reason_for_no_gain(A: Any, needs_partial_pivoting: bool = False) -> str | None:
    """Why SciPy should keep a CSR or CSC matrix, or None if we should be faster."""
    n, graph = A.shape[0], sp.csr_array((np.ones(A.nnz), A.indices, A.indptr), shape=A.shape)
    width, band = _middle_level(graph)
    if width < max(MIN_BULKY_WIDTH, MIN_WIDTH_OVER_LENGTH * A.nnz / n):
        return f"the matrix is too thin to gain, with a separator of {width} rows"
    has_pivot = A.diagonal() != 0
    degree = (A.nnz - np.count_nonzero(has_pivot)) / n
    is_large = n >= MIN_FLAT_ROWS and width >= MIN_FLAT_WIDTH and degree >= MIN_FLAT_DEGREE
    if needs_partial_pivoting or not is_large:  # In 2D, SciPy's ordering suits that as well.
        # In a mesh of any dimension, the level's own width is at least about width² / n. In a
        # network that branches like a tree it is less, and there is little fill to save.
        thickness = _middle_level(graph[band][:, band]).width
        is_bulky = thickness >= max(MIN_THICKNESS, 0.8 * width**2 / n)
        if not is_bulky or (not is_large and has_pivot.mean() < MIN_DIAGONAL_SHARE):
            return f"the matrix fills in too little to gain, with a separator of {width} rows"
    return "the matrix is singular" if _has_constant_null_vector(A, has_pivot) else None


def _middle_level(graph: sp.csr_array) -> Middle:
    """Search from a far end of the component that has the longest list."""
    lengths = np.diff(graph.indptr)
    order = breadth_first_order(graph, lengths.argmax(), return_predecessors=False)
    # A boundary condition may leave a row with only its diagonal, from which no search leads on.
    far_end = order[lengths[order] >= min(2, lengths.max())][-1]
    order, parents = breadth_first_order(graph, far_end)
    half, is_outer = (len(order) + 1) // 2, np.zeros(len(lengths), np.bool_)
    is_outer[order[half:]] = True
    width = int(np.count_nonzero(~is_outer[parents[order[half:]]]))
    return Middle(width, order[max(half - width, 0) : half + width])


def _has_constant_null_vector(A: Any, has_pivot: NDArray[np.bool_]) -> bool:
    """A floating potential or an unpinned pressure would be passed on after our factorisation.

    Their null vectors are constant: on all rows, or on those with a zero diagonal.
    """
    magnitudes = abs(A)
    for vector in np.ones(len(has_pivot)), (~has_pivot).astype(float):
        for matrix, bound in ((A, magnitudes), (A.T, magnitudes.T)) if vector.any() else ():
            if (abs(matrix @ vector) <= CANCELLED * (bound @ vector)).all():
                return True
    return False
