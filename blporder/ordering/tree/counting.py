"""From an order to its elimination tree, its postorder and its column counts."""

from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from blporder._kernel import Floats, Ints, Longs
from blporder._scheduler import Task
from blporder.graph.graph import Graph
from blporder.graph.renumbering import inverted
from blporder.symbolic.counts import column_counts
from blporder.symbolic.etree import add_columns, elimination_tree, new_forest
from blporder.symbolic.paths import flops_by_block
from blporder.symbolic.postorder import postorder


class Counted(NamedTuple):
    """The columns of a factor, in a postorder of its elimination tree."""

    order: Ints  # The vertex that each column is.
    parent: Ints
    counts: Longs  # A vertex of several rows has the count of its first column,
    flops: Floats  # and the flops of all.


def count(graph: Graph, sizes: Ints, order: Ints, parent: Ints | None = None) -> Counted:
    """The columns under this order. Vertices that it leaves out come after it."""
    if parent is None:
        parent = elimination_tree(graph, order)
    visits, sizes_64 = postorder(parent), sizes.astype(np.int64)
    order, parent = order.take(visits), renumbered(parent, visits)
    counts = column_counts(graph, order, parent, sizes_64)
    return Counted(order, parent, counts, flops_by_block(counts, sizes_64.take(order)))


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


def renumbered(parent: Ints, columns: NDArray[np.integer]) -> Ints:
    """The same forest, with ``columns[k]`` as its node k."""
    place = np.append(inverted(columns), -1).astype(np.int32, copy=False)
    return place.take(parent.take(columns))
