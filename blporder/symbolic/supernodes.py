"""What a factor costs a solver: its time, its memory, and its supernodes.

A solver merges small supernodes at the price of some zeros. The limits on those are CHOLMOD's
defaults, `nrelax` and `zrelax`.
"""

from typing import NamedTuple

import numpy as np

from blporder._kernel import Ints, Longs, fill, inline, kernel
from blporder.symbolic.trees import postorder

NONE = -1
# CHOLMOD uses supernodes from this many flops for each entry of the factor.
SUPERNODAL_FROM = 40
VALUE_BYTES = 8
# CHOLMOD's seconds on one core for a flop, an entry and a row: see docs/method.md.
SUPERNODAL_SECONDS, SIMPLICIAL_SECONDS = (4.4e-11, 1.7e-9, 1.4e-6), (1.5e-10, 2.4e-8, 7e-8)


class SupernodeTotals(NamedTuple):
    number: int
    rows: float  # The heights of all,
    values: float  # and their heights times their widths, as each is stored as a rectangle.


def solver_seconds(flops: float, entries: float, rows: int) -> float:
    """CHOLMOD's predicted time to analyse and factorise."""
    is_supernodal = flops >= SUPERNODAL_FROM * entries
    per_flop, per_entry, per_row = SUPERNODAL_SECONDS if is_supernodal else SIMPLICIAL_SECONDS
    return per_flop * flops + per_entry * entries + per_row * rows


def relaxed_supernodes(parent: Ints, counts: Longs, widths: Ints) -> SupernodeTotals:
    """Those of a factor whose j-th block has ``widths[j]`` columns, the first of ``counts[j]``."""
    longest_first = np.argsort(-counts, kind="stable").astype(np.int32)
    return _merge_downwards(parent, counts, widths, longest_first)


def factor_bytes(parent: Ints, counts: Longs, widths: Ints, entries: int, flops: int) -> int:
    """What CHOLMOD allocates for a real factor, with indices of 32 bits where those suffice."""
    n = int(widths.sum())
    # A simplicial factor has an index for each entry, and six arrays over the columns.
    values, indices = entries, entries + 6 * n
    if entries and flops >= SUPERNODAL_FROM * entries:
        totals = _merge_downwards(*_fundamental_supernodes(parent, counts, widths))
        values, indices = int(totals.values), int(totals.rows) + 3 * totals.number + 2 * n
    return VALUE_BYTES * values + (4 if values < 2**31 else 8) * indices


def _fundamental_supernodes(
    parent: Ints, counts: Longs, widths: Ints
) -> tuple[Ints, Longs, Ints, Ints]:
    """Join each only child to its parent where that adds no zeros, as CHOLMOD does first.

    With them comes the order in which it prefers children: by the rows below, and then the latest.
    """
    visits = postorder(parent)
    children = np.bincount(parent + 1, minlength=len(parent) + 1)[1:][visits]
    counts, widths = counts[visits], widths[visits]
    goes_on = (children[1:] == 1) & (counts[:-1] == counts[1:] + widths[:-1])
    is_first = np.append(True, ~goes_on)
    supernode_of = np.full(len(parent) + 1, NONE, np.int32)
    supernode_of[visits] = np.cumsum(is_first) - 1
    firsts, lasts = np.flatnonzero(is_first), visits[np.append(~goes_on, True)]
    counts, widths = counts[firsts], np.add.reduceat(widths, firsts, dtype=np.int32)
    longest_first = np.lexsort((-lasts, widths - counts)).astype(np.int32)
    return supernode_of[parent[lasts]], counts, widths, longest_first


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
    j, top, number, rows, values = n, 0, 0, 0.0, 0.0
    columns, height, entries = 0, 0, 0.0  # Of the supernode that is growing.
    for _ in range(n):
        child = first_child[j]
        while child != NONE:
            stack[top], top, child = child, top + 1, sibling[child]
        top -= 1
        j = stack[top]
        own = _entries(widths[j], counts[j])
        wider, taller = columns + widths[j], height + widths[j]
        is_next = parent[j] >= 0 and supernode_of[parent[j]] == number
        if is_next and _may_merge(wider, 1 - (entries + own) / _entries(wider, taller)):
            columns, height, entries = wider, taller, entries + own
        else:
            rows, values = rows + height, values + float(height) * columns
            number, columns, height, entries = number + 1, widths[j], counts[j], own
        supernode_of[j] = number
    return SupernodeTotals(number, rows + height, values + float(height) * columns)


@inline
def _entries(columns: int, height: int) -> float:
    return columns * (height - (columns - 1) / 2)


@inline
def _may_merge(columns: int, share_of_zeros: float) -> bool:
    allowed = 1.0 if columns <= 4 else 0.8 if columns <= 16 else 0.1 if columns <= 48 else 0.05
    return share_of_zeros <= allowed
