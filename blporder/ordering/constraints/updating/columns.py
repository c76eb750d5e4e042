"""The columns that an update carries over, and the permutation and tree that they make."""

import numpy as np
from numpy.typing import NDArray

from blporder.ordering.result import Columns, Problem
from blporder.ordering.tree.blocks import Tree, block_stops, tree_over
from blporder.ordering.tree.counting import count, renumbered
from blporder.symbolic.postorder import postorder


def counted_columns(problem: Problem, perm: NDArray[np.integer]) -> Columns:
    order, parent, _, flops, _ = count(problem.graph, problem.sizes, perm.astype(np.int32))
    return Columns(order, parent, flops, np.zeros(len(order)))


def in_postorder(columns: Columns) -> Columns:
    visits = postorder(columns.parent)
    rows, parent = columns.rows.take(visits), renumbered(columns.parent, visits)
    return Columns(rows, parent, columns.flops.take(visits), columns.excess.take(visits))


def permutation_and_tree(problem: Problem, columns: Columns) -> tuple[NDArray[np.intp], Tree]:
    """A block ends wherever the elimination tree forks, and with each stage."""
    rows, parent, n = columns.rows, columns.parent, len(columns.rows)
    stops = block_stops(parent)
    if problem.stages is not None or len(problem.late):
        # No column has a higher stage than its parent, so sorting by stage keeps the fill.
        ranks = problem.ranks()[rows]
        by_stage, free = np.argsort(ranks, kind="stable"), n - len(problem.late)
        blocks = np.searchsorted(stops, by_stage[:free], "right")
        stops = 1 + np.flatnonzero(np.diff(blocks) | np.diff(ranks[by_stage[:free]]))
        rows, parent, stops = (
            rows[by_stage],
            renumbered(parent, by_stage.astype(np.int32)),
            np.append(stops, free),
        )
    stops = np.append(stops[(stops > 0) & (stops < n)], n).astype(np.intp)
    return rows.astype(np.intp), tree_over(stops, parent)
