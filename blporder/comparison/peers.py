"""The orderings that blporder is compared with, and patterns as SciPy matrices, as they want them.

A peer takes a clean adjacency matrix with at least one edge, and returns its permutation and the
time that it took. To add one, write that function and name it in `find_peer` and `PEERS`.
"""

from collections.abc import Callable
from functools import cache, partial
from typing import Any, TypeAlias

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from blporder._kernel import Longs
from blporder.comparison.timing import Timing, timed
from blporder.graph.convert import adjacency, as_graph
from blporder.graph.product import read_cliques
from blporder.solve.libraries import HOW_TO_INSTALL, cvxopt, is_importable, sksparse
from blporder.symbolic.stats import fill_stats

TimedPerm: TypeAlias = tuple[NDArray[Any], Timing]
Peer: TypeAlias = Callable[[sp.csr_array], TimedPerm]

PEERS = ("rcm", "amd", "metis", "nesdis")
WHERE_TO_GET = {
    "amd": HOW_TO_INSTALL,
    "metis": "For METIS, with no compiler: pip install --upgrade pymetis",
    "nesdis": "For NESDIS, scikit-sparse needs a SuiteSparse that was built with METIS",
}
# NESDIS leaves a graph up to this size to minimum degree.
SMALLEST_DISSECTED = 200


class PeerFailedError(RuntimeError):
    """A peer gave another's ordering in place of its own."""


def find_peer(method: str) -> Peer | None:
    """The function behind a name in `PEERS`, or None where its library is missing."""
    if method == "rcm":
        return _reverse_cuthill_mckee
    if is_importable("sksparse.cholmod") and (method == "amd" or _cholmod_dissects(method)):
        return partial(_through_cholmod, method)
    if method == "amd" and is_importable("cvxopt.amd"):
        return _through_cvxopt
    if method == "metis" and _has_pymetis():
        return _through_pymetis
    return None


def missing_notes(methods: list[str]) -> list[str]:
    """What to install for those of the peers that are missing."""
    missing = [method for method in methods if method in PEERS and find_peer(method) is None]
    advice = dict(WHERE_TO_GET)
    if "nesdis" in missing and not is_importable("sksparse.cholmod"):
        advice["nesdis"] += '. Install that, and then: pip install "scikit-sparse<0.5"'
    return [f"Left out: {method}. {advice[method]}" for method in missing]


def _reverse_cuthill_mckee(pattern: sp.csr_array) -> TimedPerm:
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    return timed(lambda: reverse_cuthill_mckee(pattern, symmetric_mode=True))


def _through_cholmod(method: str, pattern: sp.csr_array) -> TimedPerm:
    lower = lower_triangle(pattern)
    perm, whole = timed(lambda: sksparse.order(lower, method))
    if method != "amd" and _fell_back(pattern, perm):
        raise PeerFailedError("CHOLMOD gave AMD's ordering in its place")
    # CHOLMOD orders only as part of an analysis. The rest of that is not the peer's time.
    reordered = lower_triangle(pattern[perm][:, perm])
    _, analysis = timed(lambda: sksparse.order(reordered, "natural"))
    return perm, Timing(max(whole.seconds - analysis.seconds, 0.0), whole.spread + analysis.spread)


def _fell_back(pattern: sp.csr_array, perm: NDArray[Any]) -> bool:
    """CHOLMOD takes AMD's ordering, without a word, where another fails or is not built in.

    Only on a small graph, or where there is no fill to save, do two methods agree by chance.
    """
    return (
        len(perm) > SMALLEST_DISSECTED
        and np.array_equal(perm, sksparse.order(lower_triangle(pattern), "amd"))
        and fill_stats(pattern, perm).fill_ratio > 1
    )


@cache
def _cholmod_dissects(method: str) -> bool:
    path = sp.eye_array(20, k=1) + sp.eye_array(20, k=-1)
    grid = sp.csr_array(sp.kronsum(path, path))
    try:
        return not _fell_back(grid, sksparse.order(lower_triangle(grid), method))
    except NotImplementedError:
        return False


def _through_cvxopt(pattern: sp.csr_array) -> TimedPerm:
    matrix = cvxopt.as_spmatrix(lower_triangle(pattern))
    return timed(lambda: cvxopt.order_by_amd(matrix))


def _has_pymetis() -> bool:
    try:
        import pymetis
    except ImportError:
        return False
    return hasattr(pymetis, "CSRAdjacency")


def _through_pymetis(pattern: sp.csr_array) -> TimedPerm:
    import pymetis

    index = pymetis.zero_copy_dtype()
    lists = pymetis.CSRAdjacency(pattern.indptr.astype(index), pattern.indices.astype(index))
    (perm, _), time = timed(lambda: pymetis.nested_dissection(lists))
    return np.asarray(perm), time


def lower_triangle(A: Any) -> sp.csc_array:
    """The part of A that CHOLMOD and AMD read."""
    lower = sp.csc_array(sp.tril(A), dtype=complex if A.dtype.kind == "c" else float)
    lower.sum_duplicates()
    return lower


def whole_pattern(A: Any, mode: str | None) -> sp.csr_array:
    """The adjacency of A + Aᵀ, AᵀA or AAᵀ, however dense."""
    if mode is not None:
        cliques = read_cliques(A, mode)
        A = cliques.T @ cliques
    return adjacency(as_graph(A))


def block_of_row(sizes: Longs) -> Longs:
    """The block that each row belongs to, where the blocks lie end to end."""
    return np.repeat(np.arange(len(sizes)), sizes)


def expanded_entries(pattern: sp.csr_array, sizes: Longs) -> float:
    """How many entries `expand_blocks` would form."""
    widths = sizes.astype(float)
    return float(widths @ (pattern @ widths + widths))


def expand_blocks(pattern: sp.csr_array, sizes: Longs) -> sp.csr_array:
    """The adjacency of the rows, where each vertex and each edge stands for a dense block."""
    if (sizes == 1).all():
        return pattern
    one = sp.eye_array(len(sizes), dtype=bool, format="csr")
    spread = one[block_of_row(sizes)]
    return adjacency(as_graph(spread @ (pattern + one) @ spread.T))
