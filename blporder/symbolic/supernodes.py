"""The supernodes that a solver forms, once it has merged small ones at the price of some zeros.

The limits on those zeros are CHOLMOD's defaults, `nrelax` and `zrelax`.
"""

from typing import NamedTuple

import numpy as np

from blporder._kernel import Ints, Longs, fill, inline, kernel

NONE = -1


class SupernodeTotals(NamedTuple):
    number: int
    update_entries: float  # What all of them add to later ones: a triangle of the rows below each.


def relaxed_supernodes(parent: Ints, counts: Longs, widths: Ints) -> SupernodeTotals:
    """Those of a factor whose j-th block has ``widths[j]`` columns, the first of ``counts[j]``."""
    longest_first = np.argsort(-counts, kind="stable").astype(np.int32)
    return _merge_downwards(parent, counts, widths, longest_first)


@kernel
def _merge_downwards(
    parent: Ints, counts: Longs, widths: Ints, longest_first: Ints
) -> SupernodeTotals:
    """Go backwards through the postorder that puts the longest child last, and merge each run."""
    n = len(parent)
    first_child, sibling = np.empty(n + 1, np.int32), np.empty(n, np.int32)
    fill(first_child, NONE)
    for j in longest_first:  # So each list runs from the shortest child. That of n has the roots.
        above = parent[j] if parent[j] >= 0 else n
        sibling[j], first_child[above] = first_child[above], j
    stack, supernode_of = np.empty(n, np.int32), np.empty(n, np.int32)
    j, top, number, updates = n, 0, 0, 0.0
    columns, height, entries = 0, 0, 0.0  # Of the supernode that is growing.
    for _ in range(n):
        child = first_child[j]
        while child != NONE:
            stack[top], top, child = child, top + 1, sibling[child]
        top -= 1
        j = stack[top]
        own = _entries(widths[j], counts[j])
        columns, height, entries = columns + widths[j], height + widths[j], entries + own
        is_next = parent[j] >= 0 and supernode_of[parent[j]] == number
        if not (is_next and _may_merge(columns, 1 - entries / _entries(columns, height))):
            number, columns, height, entries = number + 1, widths[j], counts[j], own
            updates += _entries(height - columns, height - columns)
        supernode_of[j] = number
    return SupernodeTotals(number, updates)


@inline
def _entries(columns: int, height: int) -> float:
    return columns * (height - (columns - 1) / 2)


@inline
def _may_merge(columns: int, share_of_zeros: float) -> bool:
    allowed = 1.0 if columns <= 4 else 0.8 if columns <= 16 else 0.1 if columns <= 48 else 0.05
    return share_of_zeros <= allowed
