"""Choose the pivots before factorising, so that the ordering is made for those really taken.

Near the centre of a band, strong entries give pivots that cancel. Each one that does leaves the
ordering, and many of them fill the factors in. SuperLU cannot be stopped once it has begun, so a
sample of the matrix is factorised first.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from blporder._kernel import Ints
from blporder.graph.convert import as_graph
from blporder.graph.extraction import inverted
from blporder.ordering.api import nested_dissection, order_matrix
from blporder.ordering.options import short_tree_settings
from blporder.solve.errors import FactorizationError
from blporder.solve.libraries.superlu import Decomposition
from blporder.solve.lu.blocks import block_stops, diagonal_blocks
from blporder.solve.lu.matching import WEAK, match_pairs, match_rows
from blporder.solve.values import places
from blporder.symbolic.trees import postordered

# Planned pivots suit a scaled matrix unless more than this share of them is tiny.
TINY, MOST_TINY = 1e-6, 0.002
# Partial pivoting is slow, so a better ordering pays: `factorizations` is multiplied by this.
PARTIAL_EFFORT = 4
# Pivots can double at each column of a leaf, so the safest ordering has leaves of so many.
SAFE_LEAF = 12

# A planned pivot is given up only if it is this small within its column. Refinement makes up for
# the growth that the others cause.
PLANNED_THRESHOLD = 1e-9
SMALLEST_TRIED = 2000  # Rows. With fewer, a failed factorisation costs little.
# The sample is one run of pivots in every few, so that it sees all parts of the matrix. In a
# postorder, a run holds whole subtrees.
RUN, RUNS_APART = 256, 12
MOST_CANCELLED = 0.004
SHIFT = 2.0**-50  # It keeps the sample from being exactly singular.


class Pivoting(NamedTuple):
    """The matrix is factorised as ``A[rows][:, columns]``."""

    rows: Ints
    columns: Ints
    # Partial pivoting takes each column's largest entry. Otherwise the pivots are the diagonal.
    is_partial: bool
    blocks: int = 1  # It was ordered for so many diagonal blocks.


class Planner:
    """Plans pivots, and orders for them under these options, or keeps to a `given` order."""

    def __init__(self, given: Ints | None, options: dict[str, Any]) -> None:
        self.given, self.options = given, options

    def pivotings(self, A: sp.csc_array, last: Pivoting | None) -> Iterator[Pivoting]:
        """Ways to factorise a scaled matrix, from the cheapest to the safest.

        The one that served for the `last` values comes first, if it still suits.
        """
        if last and last.blocks > 1 and len(block_stops(A, last.rows, last.columns)) < last.blocks:
            last = None  # New entries have joined some blocks.
        keeps_last = last and (last.is_partial or _suits(A, last.rows, last.columns))
        first = last if keeps_last else self._plan(A)
        if first and (first.is_partial or not would_cancel(A, first.rows, first.columns)):
            yield first
        if self.given is not None and not (last and last.is_partial):
            yield Pivoting(self.given, self.given, is_partial=True)
        yield self.for_any_pivots(A)
        yield self._along_a_short_tree(A)

    def order(self, A: sp.csc_array, **options: Any) -> NDArray[np.intp]:
        return nested_dissection(A, **self.options | options)

    def _plan(self, A: sp.csc_array) -> Pivoting | None:
        magnitudes, each = abs(A), np.arange(A.shape[0], dtype=np.int32)
        if _suits(A, partners := match_pairs(magnitudes), each):
            del magnitudes
            return self._for_pivots(A, partners, np.minimum(partners, each))
        # A row for each column serves rows that are out of place. It does not serve a symmetric
        # pattern whose pairs fall short: there the pivots would cancel each other.
        is_out_of_place = 2 * magnitudes.multiply(magnitudes.T).nnz < magnitudes.nnz
        if is_out_of_place and (row_of := match_rows(magnitudes, WEAK)) is not None:
            del magnitudes
            return self._for_pivots(A[row_of], row_of, each)
        return None

    def _for_pivots(self, A: sp.csc_array, row_of: Ints, leaders: Ints) -> Pivoting:
        """The pivots ``(row_of[j], j)``, in an order for the pattern A."""
        blocks, component = (
            diagonal_blocks(A) if self.given is None else (A, np.zeros_like(leaders))
        )
        columns = _by_component(self._order_groups(blocks, leaders), component)
        return Pivoting(row_of[columns], columns, is_partial=False, blocks=component.max() + 1)

    def for_any_pivots(self, A: sp.csc_array) -> Pivoting:
        """The Cholesky factor of AᵀA bounds the fill under any pivots."""
        count = self.options.get("factorizations")
        blocks, component = diagonal_blocks(A)
        order = self.order(blocks, mode="ata", factorizations=count and PARTIAL_EFFORT * count)
        columns = _by_component(order, component)
        return Pivoting(columns, columns, is_partial=True, blocks=component.max() + 1)

    def _along_a_short_tree(self, A: sp.csc_array) -> Pivoting:
        """Even partial pivots can grow, along a tall tree or a matrix's own order: have neither."""
        columns = np.random.default_rng(0).permutation(A.shape[0]).astype(np.int32)
        short, workers = short_tree_settings(SAFE_LEAF), self.options.get("workers")
        found = order_matrix(
            A[:, columns], keeps_pattern=False, settings=short, mode="ata", workers=workers
        )
        return Pivoting(columns[found.perm], columns[found.perm], is_partial=True)

    def _order_groups(self, A: sp.csc_array, leaders: Ints) -> Ints:
        """Order the indices that share a leader as one vertex, or at the later's given place."""
        group = (np.cumsum(leaders == np.arange(len(leaders)), dtype=np.int32) - 1)[leaders]
        sizes = np.bincount(group)
        if len(sizes) < len(group):
            ends = tuple(group[index] for index in places(A))
            A = sp.csc_array((np.ones(A.nnz, np.bool_), ends), shape=(len(sizes), len(sizes)))
            del ends
        if self.given is None:
            order = self.order(A, weights=sizes)
        else:
            latest = np.zeros(len(sizes), np.intp)
            np.maximum.at(latest, group[self.given], np.arange(len(self.given)))
            order = np.argsort(latest)
        position = inverted(postordered(as_graph(A), order.astype(np.int32)))
        return np.argsort(position[group], kind="stable").astype(np.int32)


def _suits(A: sp.csc_array, rows: Ints, columns: Ints) -> bool:
    return bool((np.abs(A[rows, columns]) < TINY).mean() <= MOST_TINY)


def _by_component(order: NDArray[Any], component: Ints) -> Ints:
    return order[np.argsort(component[order], kind="stable")].astype(np.int32)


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
