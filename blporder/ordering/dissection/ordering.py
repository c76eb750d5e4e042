"""The ordering of a region as a tree of blocks, and how such trees are joined.

A *multisection* orders the top separators of a tree greedily, as one block.

Source: Ashcraft and Liu (1998).
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from blporder._kernel import Flags, Floats, Ints, Longs, fill, kernel
from blporder.graph.extraction import condense
from blporder.graph.region import Components, Region, components, graph_in
from blporder.ordering.greedy.elimination import UNLIMITED, eliminate
from blporder.policy import limits
from blporder.policy.settings import Rule

ROOT_DEPTH: Ints = np.zeros(1, np.int32)


class Ordering(NamedTuple):
    """A region's vertices in their order, as runs that are the blocks of a tree, in postorder."""

    order: Ints
    widths: Ints
    depths: Ints
    flops: Floats  # Of each block's own columns.


def flops_of(ordering: Ordering) -> float:
    return math.fsum(ordering.flops.tolist())  # NumPy's sum may differ between processors.


def has_children(ordering: Ordering) -> Flags:
    """A flag for each block that is not a leaf."""
    return np.concatenate([[False], ordering.depths[:-1] > ordering.depths[1:]])


def order_greedily(region: Region, rule: Rule) -> Ordering:
    """One block of all the vertices."""
    order = np.arange(len(region.offsets) - 1, dtype=np.int32)
    widths = np.array([len(order)], np.int32)
    return Ordering(order, widths, ROOT_DEPTH, eliminate(region, order, widths, rule, UNLIMITED)[0])


def cut_job(region: Region, domains: Components, rule: Rule) -> Callable[[], Ordering]:
    """A job that orders the cut after the domains. It holds a condensed copy, not the region."""
    if len(domains.vertices) == len(region.offsets) - 1:
        return partial(
            Ordering, np.empty(0, np.int32), np.zeros(1, np.int32), ROOT_DEPTH, np.zeros(1)
        )
    return partial(_order_cut, *condense(region, domains), rule)


def _order_cut(condensed: Region, cut: Ints, rule: Rule) -> Ordering:
    order = np.arange(len(condensed.offsets) - 1, dtype=np.int32)
    domains = len(order) - len(cut)
    widths = np.array([domains, len(cut)], np.int32)
    flops, _ = eliminate(condensed, order, widths, rule, UNLIMITED)
    return Ordering(cut[order[domains:] - domains], widths[1:], ROOT_DEPTH, flops[1:])


def join(children: Sequence[Ordering], parent: Ordering) -> Ordering:
    """The tree of the children, one after another, under the parent's block."""
    order, widths, depths, flops = zip(*children, parent, strict=True)
    deeper = np.concatenate(depths) + 1
    deeper[-1] = 0
    return Ordering(np.concatenate(order), np.concatenate(widths), deeper, np.concatenate(flops))


def small_subtrees(ordering: Ordering, most: float) -> Ints:
    """The start and stop of each run of subtrees that have at most this many vertices each."""
    is_small = _subtree_widths(ordering.widths, ordering.depths) <= most
    edges = np.flatnonzero(np.diff(is_small, prepend=False, append=False))
    return np.append(0, np.cumsum(ordering.widths))[edges].astype(np.int32)


@kernel
def _subtree_widths(widths: Ints, depths: Ints) -> Longs:
    totals, below = np.empty(len(widths), np.int64), np.empty(len(widths) + 1, np.int64)
    fill(below, 0)  # By depth, in the subtrees that wait for their parent.
    for block, depth in enumerate(depths):
        totals[block] = widths[block] + below[depth + 1]
        below[depth] += totals[block]
        below[depth + 1] = 0
    return totals


def try_multisection(
    region: Region, ordering: Ordering, depth: int, rule: Rule, gain: float
) -> Ordering:
    """Make one block of all separators above a depth, if that saves flops by more than a factor."""
    is_kept = (ordering.depths >= depth) | ~has_children(ordering)
    if is_kept[:-1].all():
        return ordering
    is_in_cut = np.repeat(~is_kept, ordering.widths)
    subtrees = Ordering(
        ordering.order[~is_in_cut],
        ordering.widths[is_kept],
        np.maximum(ordering.depths[is_kept] - depth, 0),
        ordering.flops[is_kept],
    )
    cut = np.zeros(len(ordering.order), np.uint8)
    cut[ordering.order[is_in_cut]] = True
    domains = components(graph_in(region), cut)
    if len(domains.starts) > limits.MAX_DOMAINS_PER_VERTEX * len(cut):
        return ordering
    multisection = join([subtrees], cut_job(region, domains, rule)())
    return multisection if gain * flops_of(multisection) < flops_of(ordering) else ordering
