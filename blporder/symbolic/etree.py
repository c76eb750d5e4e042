"""The elimination tree of a graph under an order.

Source: Liu (1990).
"""

from typing import NamedTuple

import numpy as np

from blporder._kernel import Ints, fill, kernel, step
from blporder.graph.graph import Graph, adjacent, look_ahead, vertex_count
from blporder.symbolic.postorder import postorder


class Forest(NamedTuple):
    """An elimination tree as it grows. Column j is the vertex ``order[j]``."""

    order: Ints
    position: Ints  # The inverse of the order.
    parent: Ints
    ancestor: Ints  # A short cut up the tree so far; n at its roots.


@kernel
def elimination_tree(graph: Graph, order: Ints) -> Ints:
    """The parent of each column of L, or -1 at a root. Vertices not in the order come after it."""
    forest = new_forest(graph, order)
    add_columns(graph, forest, 0, len(order))
    return forest.parent


@kernel
def new_forest(graph: Graph, order: Ints) -> Forest:
    n = len(order)
    position = np.empty(vertex_count(graph), np.int32)
    fill(position, n)
    for j in range(n):
        position[order[j]] = j
    return Forest(order, position, np.empty(n, np.int32), np.empty(n, np.int32))


@step
def add_columns(graph: Graph, forest: Forest, start: int, stop: int) -> None:
    """Grow it by a run of columns. Only their descendants are touched, and must be there first."""
    order, position, parent, ancestor = forest
    n = len(order)
    for j in range(start, stop):
        parent[j], ancestor[j] = -1, n
        look_ahead(graph, order, j, stop)
        for u in adjacent(graph, order[j]):
            i = position[u]
            while i < j:
                above, ancestor[i] = ancestor[i], j
                if above == n:
                    parent[i] = j
                i = above


def postordered(graph: Graph, order: Ints) -> Ints:
    """An order with the same fill, in which each supernode is a run of columns."""
    return order[postorder(elimination_tree(graph, order))]
