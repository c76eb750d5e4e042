"""From an order to its elimination tree, its postorder and its column counts."""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from blporder._kernel import Floats, Ints, Longs, kernel
from blporder._scheduler import Task
from blporder.graph.extraction import condense
from blporder.graph.graph import Graph
from blporder.graph.pieces import pieces
from blporder.graph.region import Components, graph_in, whole_region
from blporder.policy import limits
from blporder.symbolic.counts import block_flops, column_counts, counts_in_postorder, total
from blporder.symbolic.trees import (
    add_columns,
    elimination_tree,
    largest_subtrees,
    new_forest,
    postorder,
)


class Counted(NamedTuple):
    """The columns of a factor, in a postorder of its elimination tree."""

    order: Ints  # The vertex that each column is.
    parent: Ints
    counts: Longs  # A vertex of several rows has the count of its first column,
    flops: Floats  # and the flops of all.
    total: float  # Of the flops.


@kernel
def count(graph: Graph, sizes: Ints, order: Ints) -> Counted:
    """The columns under this order. Vertices that it leaves out come after it."""
    order, parent = in_postorder(order, elimination_tree(graph, order))
    return _with_flops(order, parent, _count_subtrees(graph, sizes, order, parent, 0), sizes)


def count_in_pieces(graph: Graph, sizes: Ints, given: Ints, etree: Ints) -> Task[Counted]:
    """As `count`, given the tree. Runs of small subtrees and the top are counted side by side."""
    order, parent = in_postorder(given, etree)
    # The order may leave out most vertices, and no piece can be empty.
    n, ways = len(order), min(len(pieces(graph.offsets)), len(order))
    if ways < limits.MIN_COUNT_PIECES:
        return _with_flops(order, parent, _count_subtrees(graph, sizes, order, parent, 0), sizes)
    roots, widths = largest_subtrees(parent, n // ways)
    # A run ends before a column of the top, or once it has passed a multiple of n / ways.
    starts = roots + 1 - widths
    ends_run = (starts[1:] > roots[:-1] + 1) | (np.diff(roots // (n // ways + 1)) > 0)
    firsts, lasts = starts[np.append(True, ends_run)], roots[np.append(ends_run, True)]
    if len(firsts) > limits.MAX_RUNS_PER_PIECE * ways:
        return _with_flops(order, parent, _count_subtrees(graph, sizes, order, parent, 0), sizes)
    counts, is_top = np.empty(n, np.int64), np.ones(n, np.bool_)
    runs = [slice(first, last + 1) for first, last in zip(firsts, lasts, strict=True)]
    for run in runs:
        is_top[run] = False
    subtrees = Components(np.append(0, np.cumsum(widths, dtype=np.int64)), order[~is_top])
    of_top, *of_runs = yield [
        partial(_count_top, graph, sizes, subtrees, order[is_top]),
        *(partial(_count_subtrees, graph, sizes, order[r], parent[r], r.start) for r in runs),
    ]
    counts[is_top] = of_top
    for run, found in zip(runs, of_runs, strict=True):
        counts[run] = found
    return _with_flops(order, parent, counts, sizes)


@kernel
def in_postorder(order: Ints, etree: Ints) -> tuple[Ints, Ints]:
    """An order with the same fill, and its tree."""
    visits = postorder(etree)
    parent = renumbered(etree, visits)
    for k, j in enumerate(visits):
        visits[k] = order[j]
    return visits, parent


@kernel
def _count_subtrees(graph: Graph, sizes: Ints, order: Ints, parent: Ints, first: int) -> Longs:
    """The counts of a run of whole subtrees in postorder, which begins at the column `first`."""
    n = len(order)
    own_parent, visits = np.empty(n, np.int32), np.empty(n, np.int32)
    for j in range(n):
        own_parent[j], visits[j] = parent[j] - first if 0 <= parent[j] < first + n else -1, j
    return counts_in_postorder(graph, order, own_parent, sizes, visits)


def _count_top(graph: Graph, sizes: Ints, subtrees: Components, top: Ints) -> Longs:
    """The counts of the columns above the subtrees, each of which acts as one vertex."""
    condensed, rest = condense(whole_region(graph, sizes), subtrees)
    small, below = graph_in(condensed), len(subtrees.starts) - 1
    order = np.concatenate([np.arange(below), below + np.searchsorted(rest, top)], dtype=np.int32)
    etree = elimination_tree(small, order)
    return column_counts(small, order, etree, condensed.sizes.astype(np.int64))[below:]


@kernel
def _with_flops(order: Ints, parent: Ints, counts: Longs, sizes: Ints) -> Counted:
    flops = np.empty(len(order), np.float64)
    for j, v in enumerate(order):
        flops[j] = block_flops(sizes[v], counts[j] - sizes[v])
    return Counted(order, parent, counts, flops, total(flops))


def grow_tree(graph: Graph, order: Ints, apart: Sequence[Sequence[int]]) -> Task[Ints]:
    """The elimination tree. The runs `apart`, as (start, stop), grow side by side.

    No path may lead from one run to another through earlier columns, or from a run to the columns
    between it and an earlier run.
    """
    forest = new_forest(graph, order)
    grow = partial(add_columns, graph, forest)
    grow(0, apart[0][0] if apart else len(order))
    yield [partial(grow, start, stop) for start, stop in apart]
    for (_, start), (stop, _) in pairwise([*apart, (len(order), len(order))]):
        grow(start, stop)
    return forest.parent


@kernel
def renumbered(parent: Ints, columns: Ints) -> Ints:
    """The same forest, with ``columns[k]`` as its node k."""
    n = len(parent)
    place, result = np.empty(n + 1, np.int32), np.empty(n, np.int32)
    place[0] = -1  # It is indexed by node + 1, so that a root needs no test.
    for k, j in enumerate(columns):
        place[j + 1] = k
    for k, j in enumerate(columns):
        result[k] = place[parent[j] + 1]
    return result
