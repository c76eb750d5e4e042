"""Reorder all subtrees of an elimination tree at once, and let each keep its cheaper order.

A subtree's columns cost the same however the rest is ordered, and so do the columns above them all.
"""

import logging
from collections.abc import Sequence
from functools import partial

import numpy as np

from blporder._scheduler import Task
from blporder.graph.region import whole_region
from blporder.ordering.candidates.cheapest import Candidate
from blporder.ordering.candidates.greedy import run_greedily
from blporder.ordering.greedy.elimination import Rule
from blporder.ordering.reductions.reduced import Reduced
from blporder.ordering.tree.counting import count
from blporder.symbolic.paths import total
from blporder.symbolic.subtrees import largest_subtrees, subtree_sums

log = logging.getLogger("blporder")


def sweep(
    exact: Reduced, given: Candidate, most: int, rules: Sequence[Rule], work: float
) -> Task[Candidate]:
    """Try each rule on the subtrees of at most so many columns, and on the columns above them."""
    order, parent, _, by_column, _ = given.columns
    roots, sizes = largest_subtrees(parent, most)
    is_top = np.ones(len(order), np.bool_)
    is_top[np.repeat(roots + 1 - np.cumsum(sizes), sizes) + np.arange(sizes.sum())] = False
    order = np.concatenate([order[~is_top], order[is_top]])
    widths = np.append(sizes, np.count_nonzero(is_top)).astype(np.int32)
    before = flops = np.append(subtree_sums(parent, by_column)[roots], total(by_column[is_top]))

    region = whole_region(exact.graph, exact.sizes)
    runs = yield [partial(run_greedily, region, order, widths, rule, work) for rule in rules]
    for run in runs:
        order = np.where(np.repeat(run.flops < flops, widths), run.order, order)
        flops = np.minimum(flops, run.flops)
    message = (
        "sweep of subtrees up to %d vertices: %.4g flops, from %.4g, after %.1f passes of work"
    )
    log.info(message, most, total(flops), total(before), sum(run.work for run in runs))
    if np.array_equal(flops, before):
        return given
    name = given.name.removesuffix(", swept") + ", swept"
    method = "greedy" if given.method == "greedy" else "mixed"
    return Candidate(name, method, count(exact.graph, exact.sizes, order))
