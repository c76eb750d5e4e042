"""Multisection: order the top separators of a tree greedily, as one block.

Source: Ashcraft and Liu (1998).
"""

import numpy as np

from blporder.graph.region import Region, components, graph_in
from blporder.ordering.dissection.ordering import Ordering, cut_job, flops_of, has_children, join
from blporder.ordering.greedy.elimination import Rule

# With more domains than this for each vertex, it would be a greedy ordering of the whole region.
MOST_DOMAINS = 0.25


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
    if len(domains.starts) > MOST_DOMAINS * len(cut):
        return ordering
    multisection = join([subtrees], cut_job(region, domains, rule)())
    return multisection if gain * flops_of(multisection) < flops_of(ordering) else ordering
