"""Passes up and down a forest in which each parent is greater than its children, or is -1."""

import numpy as np

from blporder._kernel import Bytes, Floats, Ints, fill, kernel, step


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
    """The roots and the sizes of those subtrees of at most so many columns that lie in no other.

    The forest must be in postorder.
    """
    first, count = first_descendants(parent), 0
    roots, sizes = np.empty(len(parent), np.int32), np.empty(len(parent), np.int32)
    for j, above in enumerate(parent):
        if j - first[j] < most and (above < 0 or above - first[above] >= most):
            roots[count], sizes[count], count = j, j + 1 - first[j], count + 1
    return roots[:count], sizes[:count]
