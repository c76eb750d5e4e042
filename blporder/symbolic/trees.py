"""The elimination tree, its postorder, and passes up and down it.

In a forest here, each parent is greater than its children, or is -1.

Source: Liu (1990).
"""

from typing import NamedTuple

import numpy as np

from blporder._kernel import Bytes, Floats, Ints, fill, kernel, step
from blporder.graph.graph import Graph, adjacent, look_ahead, vertex_count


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


@kernel
def postorder(parent: Ints) -> Ints:
    """The nodes with each subtree contiguous and its root last.

    The sibling with the largest subtree comes last, since it is the likeliest to share a supernode
    with the parent. The others are in increasing order. Each parent must be greater than its
    children, as in an elimination tree, or be -1.
    """
    n = len(parent)
    # All three are indexed by node + 1, so that -1 serves as a root above all roots.
    size, free_end = np.empty(n + 1, np.int32), np.empty(n + 1, np.int32)
    largest = np.empty(n + 1, np.int32)  # The size of the largest child's subtree.
    fill(size, 1)
    fill(largest, 0)
    for j in range(n):
        size[parent[j] + 1] += size[j + 1]
        largest[parent[j] + 1] = max(largest[parent[j] + 1], size[j + 1])
    # From the top down, each node takes the end of what is left of its parent's range. The range's
    # very end is set aside for the largest child.
    nodes, places = np.empty(n, np.int32), np.empty(n + 1, np.int32)
    places[0], free_end[0] = n, n - largest[0]
    for j in range(n - 1, -1, -1):
        above = parent[j] + 1
        if size[j + 1] == largest[above]:
            place, largest[above] = places[above] - 1, 0
        else:
            place = free_end[above] - 1
            free_end[above] -= size[j + 1]
        nodes[place], places[j + 1], free_end[j + 1] = j, place, place - largest[j + 1]
    return nodes


@kernel
def first_descendants(parent: Ints) -> Ints:
    first = np.empty(len(parent), np.int32)
    fill(first, len(parent))
    for j in range(len(parent)):
        first[j] = min(first[j], j)
        if parent[j] >= 0:
            first[parent[j]] = min(first[parent[j]], first[j])
    return first


@step
def mark_descendants(parent: Ints, flags: Bytes) -> None:
    for j in range(len(parent) - 1, -1, -1):
        flags[j] |= parent[j] >= 0 and flags[parent[j]] > 0


@step
def mark_ancestors(parent: Ints, flags: Bytes) -> None:
    for j in range(len(parent)):
        if flags[j] and parent[j] >= 0:
            flags[parent[j]] = True


@kernel
def subtree_sums(parent: Ints, values: Floats) -> Floats:
    sums = np.empty(len(parent), np.float64)
    fill(sums, 0.0)
    for j in range(len(parent)):
        sums[j] += values[j]
        if parent[j] >= 0:
            sums[parent[j]] += sums[j]
    return sums


@kernel
def largest_subtrees(parent: Ints, most: int) -> tuple[Ints, Ints]:
    """The roots and the sizes of the largest subtrees that have at most `most` columns each.

    The forest must be in postorder.
    """
    first, count = first_descendants(parent), 0
    roots, sizes = np.empty(len(parent), np.int32), np.empty(len(parent), np.int32)
    for j, above in enumerate(parent):
        if j - first[j] < most and (above < 0 or above - first[above] >= most):
            roots[count], sizes[count], count = j, j + 1 - first[j], count + 1
    return roots[:count], sizes[:count]
