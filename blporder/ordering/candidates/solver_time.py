"""Choose between orderings by a supernodal solver's time, where their flops hardly differ."""

import numpy as np

from blporder.graph.breadth_first import nearest_vertices
from blporder.graph.graph import Graph
from blporder.graph.region import Region, extract, has_clique_vertices, size_of
from blporder.ordering.dissection.blocks import Ordering, flops_of, order_greedily
from blporder.ordering.greedy.elimination import MIN_DEGREE, Rule
from blporder.symbolic.supernodes import relaxed_supernodes

# What CHOLMOD spends beside its arithmetic, as the flops that it would do in that time.
FLOPS_PER_SUPERNODE = 50_000
FLOPS_PER_UPDATE_ENTRY = 20
# Flops within this factor of the fewest count as equal.
CLOSE = 1.01
# The rule for the leaves is tried on so many vertices, if the core has many times more.
SAMPLE, SMALLEST_SAMPLED = 1000, 10_000
# Minimum degree costs about 1% more flops. It is chosen if it cuts a sample's time to this share.
WORTH_DEGREE = 0.75


def solver_time(region: Region, ordering: Ordering) -> float:
    """An estimate, in flops. The overhead is counted as if the region had no halo."""
    graph, sizes = Graph(region.offsets, region.neighbors), region.sizes[: size_of(region)]
    if has_clique_vertices(sizes):  # Supernodes cannot be counted on such a graph.
        return flops_of(ordering)
    number, update_entries = relaxed_supernodes(graph, ordering.order, sizes)
    overhead = FLOPS_PER_SUPERNODE * number + FLOPS_PER_UPDATE_ENTRY * update_entries
    return flops_of(ordering) + overhead


def cheapest(region: Region, *orderings: Ordering) -> Ordering:
    """Of the orderings with nearly the fewest flops, the one that should factorise fastest."""
    most = CLOSE * min(map(flops_of, orderings))
    close = [ordering for ordering in orderings if flops_of(ordering) <= most]
    return min(close, key=lambda each: solver_time(region, each)) if close[1:] else close[0]


def rule_for_leaves(core: Region, usual: Rule) -> Rule:
    """The usual rule, or minimum degree where that leaves far fewer supernodes, as on KKT grids."""
    if size_of(core) < SMALLEST_SAMPLED:
        return usual
    vertices = nearest_vertices(Graph(core.offsets, core.neighbors), SAMPLE)
    if not core.sizes[vertices].all():
        return usual
    sample = extract(core, vertices, np.full(len(core.sizes), -1, np.int32))
    as_usual, by_degree = (
        solver_time(sample, order_greedily(sample, r)) for r in (usual, MIN_DEGREE)
    )
    return MIN_DEGREE if by_degree < WORTH_DEGREE * as_usual else usual
