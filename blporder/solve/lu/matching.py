"""Find strong entries off the diagonal of a scaled matrix, to pivot on in place of weak ones.

Source: Duff and Pralet (2005), for the pairs.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from blporder._kernel import Floats, Ints, inline, step
from blporder.graph.convert import as_lists
from blporder.graph.graph import Graph
from blporder.solve.values import places

WEAK = 0.1  # Beside a largest entry of about 1 in each row and column.
LEAST_PARTNER = 0.01
FREE = -1


class Matching(NamedTuple):
    lists: Graph
    magnitudes: Floats
    least: float
    row_of: Ints
    column_of: Ints


def match_pairs(magnitudes: sp.csc_array) -> Ints:
    """Each index's partner in a 2 x 2 pivot, or itself."""
    diagonal = magnitudes.diagonal()
    partners = np.arange(len(diagonal), dtype=np.int32)
    if len(weak := np.flatnonzero(diagonal < WEAK)):
        mutual = sp.csc_array(magnitudes.multiply(magnitudes.T))
        # Zeros choose first: they have no pivot of their own to fall back on.
        seekers = weak[np.argsort(diagonal[weak] > 0, kind="stable")].astype(np.int32)
        _pair(as_lists(mutual), mutual.data, diagonal, seekers, partners)
    return partners


@step
def _pair(mutual: Graph, products: Floats, diagonal: Floats, seekers: Ints, partners: Ints) -> None:
    for j in seekers:
        if partners[j] != j:
            continue
        partner, best = j, max(LEAST_PARTNER, diagonal[j]) ** 2
        for k in range(mutual.offsets[j], mutual.offsets[j + 1]):
            i = mutual.neighbors[k]
            # The pair's determinant is at least this.
            strength = products[k] - diagonal[i] * diagonal[j]
            if partners[i] == i and strength > best:
                partner, best = i, strength
        partners[j], partners[partner] = partner, j


def row_without_a_pivot(A: sp.csc_array) -> int | None:
    """A row that no matching of rows to columns can take in, unless the structural rank is full."""
    magnitudes = sp.csc_array(abs(A).T)
    rows, columns = places(magnitudes)
    magnitudes.data[(rows == columns) & (magnitudes.data != 0)] = np.inf  # The best start.
    is_free = _matched_rows(magnitudes, least=0.0) == FREE
    return int(is_free.argmax()) if is_free.any() else None


def match_rows(magnitudes: sp.csc_array, least: float) -> Ints | None:
    """A row for each column, on an entry above `least` and mostly on its largest. Or None.

    SciPy's matchings can take minutes on a mesh whose rows are shuffled.
    """
    row_of = _matched_rows(magnitudes, least)
    return None if (row_of == FREE).any() else row_of


def _matched_rows(magnitudes: sp.csc_array, least: float) -> Ints:
    """The search ends at the first column that can have no row."""
    n = magnitudes.shape[0]
    row_of, column_of, reached_from, searches, queue = np.full((5, n), FREE, np.int32)
    matching = Matching(as_lists(magnitudes), magnitudes.data, least, row_of, column_of)
    _match(matching, reached_from, searches, queue)
    return row_of.copy()


@step
def _match(matching: Matching, reached_from: Ints, searches: Ints, queue: Ints) -> None:
    lists, magnitudes, least, row_of, column_of = matching
    for j in range(len(row_of)):
        row, largest = FREE, least
        for k in range(lists.offsets[j], lists.offsets[j + 1]):
            if magnitudes[k] > largest:
                row, largest = lists.neighbors[k], magnitudes[k]
        if row != FREE and column_of[row] == FREE:
            row_of[j], column_of[row] = row, j
    for j in range(len(row_of)):
        if row_of[j] != FREE:
            continue
        row = _nearest_free_row(matching, j, reached_from, searches, queue)
        if row == FREE:
            return
        while row != FREE:  # Each column on the path takes the next row.
            column = column_of[row] = reached_from[row]
            row, row_of[column] = row_of[column], row


@inline
def _nearest_free_row(
    matching: Matching, start: int, reached_from: Ints, searches: Ints, queue: Ints
) -> int:
    """Search breadth first, from columns to their rows and on to the columns that hold those."""
    lists, queue[0], head, end = matching.lists, start, 0, 1
    while head < end:
        column, head = queue[head], head + 1
        for k in range(lists.offsets[column], lists.offsets[column + 1]):
            row = lists.neighbors[k]
            if searches[row] != start and matching.magnitudes[k] > matching.least:
                searches[row], reached_from[row] = start, column
                if matching.column_of[row] == FREE:
                    return row
                queue[end], end = matching.column_of[row], end + 1
    return FREE
