"""From an order to its elimination tree, its postorder and its column counts."""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from blporder._kernel import Floats, Ints, Longs, kernel
from blporder._scheduler import Task
from blporder.graph.graph import Graph
from blporder.symbolic.counts import counts_in_postorder
from blporder.symbolic.etree import add_columns, elimination_tree, new_forest
from blporder.symbolic.paths import flops_by_block, total
from blporder.symbolic.postorder import postorder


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
    return count_on_tree(graph, sizes, order, elimination_tree(graph, order))


@kernel
def count_on_tree(graph: Graph, sizes: Ints, given: Ints, etree: Ints) -> Counted:
    """The same, where the order's elimination tree is at hand."""
    n, visits = len(given), postorder(etree)
    order, widths, parent = np.empty(n, np.int32), np.empty(n, np.int64), renumbered(etree, visits)
    for k, j in enumerate(visits):
        order[k], widths[k], visits[k] = given[j], sizes[given[j]], k
    counts = counts_in_postorder(graph, order, parent, sizes, visits)
    flops = flops_by_block(counts, widths)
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
