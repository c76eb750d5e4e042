"""The postorder of a forest."""

import numpy as np

from blporder._kernel import Ints, fill, kernel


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
