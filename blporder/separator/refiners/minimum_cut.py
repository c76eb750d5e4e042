"""Replace a separator by the cheapest one in the band around it, found by a maximum flow.

Source: Sanders and Schulz (2016).
"""

from blporder._kernel import kernel, step
from blporder.policy.searches import Search
from blporder.separator.partition import SEPARATOR, Goal, Partition, WeightedGraph, tally
from blporder.separator.refiners.band import ENTRY_DRAINS, EXIT_DRAINS, Band, band_around
from blporder.separator.refiners.flow import maximize_flow
from blporder.separator.refiners.unit_flow import maximize_unit_flow


@kernel
def cut_band(graph: WeightedGraph, partition: Partition, goal: Goal, search: Search) -> None:
    """The balance may suffer, so the caller compares scores."""
    # Of all minimum cuts, this finds the nearest to the sink. So the heavier shore is the sink.
    source = 1 if partition.totals[0] > partition.totals[1] else 0
    band = band_around(graph, partition, goal, search, source)
    if find_flow(band):
        for i, v in enumerate(band.vertices):
            cut_off = SEPARATOR if band.marks[i] & EXIT_DRAINS else source
            partition.labels[v] = 1 - source if band.marks[i] & ENTRY_DRAINS else cut_off
        tally(graph, partition)


@kernel
def find_flow(band: Band) -> bool:
    """Mark what still drains to the sink under a maximum flow. Fails if that takes too long."""
    return maximize_unit_flow(band) if _has_equal_costs(band) else maximize_flow(band)


@step
def _has_equal_costs(band: Band) -> bool:
    are_equal = True
    for cost in band.costs:
        are_equal &= cost == band.costs[0]
    return are_equal
