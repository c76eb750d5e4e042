"""Count the columns of a factor, and turn them into a permutation and its tree."""

import numpy as np
from numpy.typing import NDArray

from blporder._kernel import Floats, Ints
from blporder.graph.graph import Graph
from blporder.graph.renumbering import inverted
from blporder.ordering.result import Columns, Problem
from blporder.ordering.tree.assembly import Tree, tree_over
from blporder.symbolic.counts import column_counts
from blporder.symbolic.etree import elimination_tree
from blporder.symbolic.paths import flops_by_block
from blporder.symbolic.postorder import postorder
from blporder.symbolic.subtrees import first_descendants

SMALLEST_LEAF = 60  # A smaller subtree is no block of its own.


def count(graph: Graph, sizes: Ints, order: Ints) -> tuple[Ints, Floats]:
    """The elimination tree under an order, and the flops of each column."""
    etree, sizes_64 = elimination_tree(graph, order), sizes.astype(np.int64)
    return etree, flops_by_block(column_counts(graph, order, etree, sizes_64), sizes_64[order])


def counted_columns(problem: Problem, perm: NDArray[np.integer]) -> Columns:
    order = perm.astype(np.int32)
    etree, flops = count(problem.graph, problem.sizes, order)
    return in_postorder(Columns(order, etree, flops, np.zeros(len(order))))


def in_postorder(columns: Columns) -> Columns:
    visits = postorder(columns.parent)
    rows, parent = columns.rows.take(visits), _renumbered(columns.parent, visits)
    return Columns(rows, parent, columns.flops.take(visits), columns.excess.take(visits))


def permutation_and_tree(problem: Problem, columns: Columns) -> tuple[NDArray[np.intp], Tree]:
    """A block ends wherever the elimination tree forks into large subtrees, and with each stage."""
    rows, parent, n = columns.rows, columns.parent, len(columns.rows)
    large = np.flatnonzero(
        np.arange(n, dtype=np.int32) - first_descendants(parent) >= SMALLEST_LEAF
    )
    above = parent[large]
    stops = 1 + large[(above < 0) | (np.bincount(above + 1)[above + 1] > 1)]
    if problem.stages is not None or len(problem.late):
        # No column has a higher stage than its parent, so sorting by stage keeps the fill.
        ranks = problem.ranks()[rows]
        by_stage, free = np.argsort(ranks, kind="stable"), n - len(problem.late)
        blocks = np.searchsorted(stops, by_stage[:free], "right")
        stops = 1 + np.flatnonzero(np.diff(blocks) | np.diff(ranks[by_stage[:free]]))
        rows, parent, stops = rows[by_stage], _renumbered(parent, by_stage), np.append(stops, free)
    stops = np.append(stops[(stops > 0) & (stops < n)], n).astype(np.intp)
    return rows.astype(np.intp), tree_over(stops, parent)


def _renumbered(parent: Ints, order: NDArray[np.integer]) -> Ints:
    place = np.append(inverted(order), -1).astype(np.int32, copy=False)
    return place.take(parent.take(order))
