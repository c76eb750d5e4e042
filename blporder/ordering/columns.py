"""The columns of a constrained or updated ordering, and the permutation and tree that they make."""

import numpy as np
from numpy.typing import NDArray

from blporder.ordering.result import Columns, Problem
from blporder.ordering.tree.blocks import Tree, block_stops, tree_of, tree_over
from blporder.ordering.tree.counting import count, renumbered
from blporder.symbolic.trees import mark_ancestors, postorder


def counted_columns(problem: Problem, perm: NDArray[np.integer]) -> Columns:
    order, parent, _, flops, _ = count(problem.graph, problem.sizes, problem.cliques_first(perm))
    if len(order) > len(perm):  # Clique vertices are leaves, so they can simply be left out.
        is_row = order < len(perm)
        parent = np.append(np.cumsum(is_row) - 1, -1).astype(np.int32)[parent[is_row]]
        order, flops = order[is_row], flops[is_row]
    return Columns(order, parent, flops, np.zeros(len(order)))


def columns_in_postorder(columns: Columns) -> Columns:
    visits = postorder(columns.parent)
    rows, parent = columns.rows.take(visits), renumbered(columns.parent, visits)
    return Columns(rows, parent, columns.flops.take(visits), columns.excess.take(visits))


def permutation_and_tree(problem: Problem, columns: Columns) -> tuple[NDArray[np.intp], Tree]:
    """A block ends wherever the elimination tree forks, and with each stage."""
    if problem.stages is None and not len(problem.late):
        return columns.rows.astype(np.intp), tree_of(columns.parent)
    n, free = len(columns.rows), len(columns.rows) - len(problem.late)
    ranks = problem.ranks()[columns.rows]
    # A column is *tied* if it has a descendant of an earlier stage. Subtrees are contiguous, so a
    # stage's tied columns could only form a chain of blocks. They become one, at the stage's end.
    is_tied = np.zeros(n + 1, np.uint8)  # The spare entry takes the parents of the roots.
    is_tied[columns.parent[ranks < ranks[columns.parent]]] = True
    mark_ancestors(columns.parent, is_tied)
    # No column has a higher stage than its parent, so this sorting keeps the fill.
    by_stage = np.argsort(2 * ranks + is_tied[:n], kind="stable").astype(np.int32)
    parent, ranks = renumbered(columns.parent, by_stage), ranks[by_stage]
    is_untied = np.append(is_tied[by_stage] == 0, False)
    forks = block_stops(np.where(is_untied[parent], parent, np.int32(-1)))
    stops = np.union1d(forks[forks < free], np.append(1 + np.flatnonzero(np.diff(ranks)), n))
    stops = stops[(stops <= free) | (stops == n)].astype(np.intp)
    return columns.rows[by_stage].astype(np.intp), tree_over(stops, parent)
