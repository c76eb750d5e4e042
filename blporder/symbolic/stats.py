"""What a Cholesky factorisation would cost under a given ordering."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from blporder._kernel import Ints, Longs, step
from blporder.graph.checks import check_block_sizes, check_permutation
from blporder.graph.convert import as_graph
from blporder.graph.graph import Graph
from blporder.graph.product import read_cliques, star_graph
from blporder.symbolic.counts import column_counts, costliest_path, flops_by_block
from blporder.symbolic.supernodes import factor_bytes
from blporder.symbolic.trees import elimination_tree

HALF_BITS = 31
LOW_HALF = 2**HALF_BITS - 1


@dataclass(frozen=True)
class FillStats:
    """The size of a Cholesky factor L, and the work of computing it.

    Attributes
    ----------
    n : int
        The columns of L. With ``weights``, that is their sum.
    nnz : int
        The entries of L, diagonal included: CHOLMOD's ``lnz``.
    flops : int
        The sum of the squares of L's column counts: CHOLMOD's ``fl``.
    fill_ratio : float
        ``nnz`` over the entries in the lower triangle of A + Aᵀ, with all of its diagonal, so
        1.0 means no fill. With a ``mode`` the product is never formed, and the ratio is to the
        entries of A itself.
    height : int
        The columns on the longest path of the elimination tree.
    largest_column : int
        The entries in the longest column of L.
    critical_flops : int
        The flops on the costliest path up that tree, which bound a solver on many CPUs.
    factor_bytes : int
        The memory that CHOLMOD would allocate for L, predicted, with real values.
    """

    n: int
    nnz: int
    flops: int
    fill_ratio: float
    height: int
    largest_column: int
    # Records that were equal before these two were added stay equal.
    critical_flops: int = field(default=0, compare=False)
    factor_bytes: int = field(default=0, compare=False)


def fill_stats(
    A: Any,
    perm: ArrayLike | None = None,
    *,
    mode: str | None = None,
    weights: ArrayLike | None = None,
) -> FillStats:
    """Count the Cholesky factor of ``A[perm][:, perm]`` exactly, without forming it.

    Parameters
    ----------
    A : sparse matrix, array_like, (xadj, adjncy) or NetworkX graph
        Only the pattern of A + Aᵀ counts.
    perm : array_like of int, optional
        The rows in their new order, counted from 0. The default is the natural order.
    mode : {None, "ata", "aat"}
        Count the factor of AᵀA or of AAᵀ. A may then be rectangular, and `perm` orders its
        columns or its rows.
    weights : array_like of int, optional
        Block sizes: index i stands for ``weights[i]`` rows and columns, and each entry for a
        dense block.

    Returns
    -------
    FillStats
        With ``n``, ``nnz``, ``flops``, ``fill_ratio``, ``height``, ``largest_column``,
        ``critical_flops`` and ``factor_bytes``.

    Notes
    -----
    The column counts come from the elimination tree [1]_. The time is nearly linear in the entries
    of A, however large the factor is. Numerical cancellation is ignored.

    References
    ----------
    .. [1] J. R. Gilbert, E. G. Ng and B. W. Peyton, "An efficient algorithm to compute row and
       column counts for sparse Cholesky factorization", SIAM J. Matrix Anal. Appl. 15(4), 1994.

    Examples
    --------
    An arrow fills in completely, unless its dense row comes last.

    >>> import numpy as np
    >>> from blporder import fill_stats
    >>> A = np.eye(4)
    >>> A[0, :] = A[:, 0] = 1
    >>> fill_stats(A).nnz
    10
    >>> stats = fill_stats(A, [1, 2, 3, 0])
    >>> stats.nnz, stats.flops, stats.fill_ratio
    (7, 13, 1.0)
    """
    if mode is None:
        graph = as_graph(A)
        order, sizes = _check_options(perm, weights, len(graph.offsets) - 1)
        entries = _lower_triangle_entries(graph, sizes)
    else:
        cliques = read_cliques(A, mode)
        order, sizes = _check_options(perm, weights, cliques.shape[1])
        graph = star_graph(cliques, order)
        entries = _exact_sum(sizes[cliques.indices])

    parent = elimination_tree(graph, order)
    counts = column_counts(graph, order, parent, sizes)
    widths = sizes[order]
    nnz = int((widths * counts - widths * (widths - 1) // 2).sum())
    flops = _flops(counts, widths)
    critical = costliest_path(parent, flops_by_block(counts, widths))
    return FillStats(
        n=int(sizes.sum()),
        nnz=nnz,
        flops=flops,
        fill_ratio=nnz / entries if entries else 1.0,
        height=int(widths[costliest_path(parent, widths.astype(np.float64))].sum()),
        largest_column=int(counts.max(initial=0)),
        critical_flops=_flops(counts[critical], widths[critical]),
        factor_bytes=factor_bytes(parent, counts, widths.astype(np.int32), nnz, flops),
    )


def _check_options(perm: ArrayLike | None, weights: ArrayLike | None, n: int) -> tuple[Ints, Longs]:
    order = np.arange(n, dtype=np.int32) if perm is None else check_permutation(perm, n)
    return order, check_block_sizes(weights, n)


@step
def _lower_triangle_entries(graph: Graph, sizes: Longs) -> int:
    twice = 0
    for v in range(len(sizes)):
        row = sizes[v] + 1
        for k in range(graph.offsets[v], graph.offsets[v + 1]):
            row += sizes[graph.neighbors[k]]
        twice += sizes[v] * row
    return twice // 2


def _flops(counts: Longs, widths: Longs) -> int:
    """Σc² over all columns, where a block of width w has the counts c, c - 1, ..., c - w + 1."""
    below_blocks = _exact_dot((counts - widths) * (counts + 1), widths)
    return below_blocks + _exact_dot(widths * (widths + 1), 2 * widths + 1) // 6


def _exact_dot(large: Longs, small: Longs) -> int:
    """The dot product of numbers below 2⁶² with numbers below 2³², which can pass 2⁶³."""
    high, low = large >> HALF_BITS, large & LOW_HALF
    return (_exact_sum(high * small) << HALF_BITS) + _exact_sum(low * small)


def _exact_sum(terms: Longs) -> int:
    return (int((terms >> HALF_BITS).sum()) << HALF_BITS) + int((terms & LOW_HALF).sum())
