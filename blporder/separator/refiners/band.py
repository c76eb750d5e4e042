"""The band around a separator, as a graph of its own.

With the vertices outside the band fixed and the bounds slack, the cheapest separator is a minimum
vertex cut between the two shores' fixed parts. One is the source and the other the sink.

This refinement is Sanders and Schulz's (2016). It is no part of the bilinear programming method.
"""

from typing import NamedTuple

import numpy as np

from blporder._kernel import Bytes, Floats, Ints, Longs, fill, kernel, step
from blporder.graph.graph import adjacent, look_ahead, vertex_count
from blporder.policy.searches import Search
from blporder.separator.partition import Goal, Partition, WeightedGraph

# A vertex's marks. For the flow, each vertex is split into an entry and an exit, joined by an arc
# whose capacity is its cost. One *drains* if it has a path to the sink in the residual network.
ON_SOURCE, ON_SINK, ENTRY_DRAINS, EXIT_DRAINS = 1, 2, 4, 8
OUTSIDE = -1


class Band(NamedTuple):
    offsets: Longs
    neighbors: Ints
    costs: Floats
    marks: Bytes
    vertices: Ints  # Their numbers in the whole graph.


@kernel
def band_around(
    graph: WeightedGraph, partition: Partition, goal: Goal, search: Search, source: int
) -> Band:
    """The separator and the layers beside it. `source` is one of the shores."""
    n = vertex_count(graph)
    # Only the pages that the band reaches are ever touched.
    offsets, neighbors = np.empty(n + 1, np.int64), np.empty(len(graph.neighbors) + 1, np.int32)
    costs, marks, vertices = np.empty(n, np.float64), np.empty(n, np.uint8), np.empty(n, np.int32)
    roomy = Band(offsets, neighbors, costs, marks, vertices)
    size = _grow(graph, partition, goal, search, source, roomy, np.empty(n, np.int32))
    return Band(
        offsets[: size + 1], neighbors[: offsets[size]], costs[:size], marks[:size], vertices[:size]
    )


@step
def _grow(
    graph: WeightedGraph,
    partition: Partition,
    goal: Goal,
    search: Search,
    source: int,
    band: Band,
    local: Ints,
) -> int:
    """Fill in the band by a breadth-first search from the separator, and return its size."""
    totals, size = partition.totals, partition.count[0]
    fill(local, OUTSIDE)
    for i in range(size):
        band.vertices[i], local[partition.members[i]] = partition.members[i], i
    # What the band takes from one shore may all go to the other.
    room_0 = min(goal.upper[1] - totals[1], search.band_share * totals[0])
    room_1 = min(goal.upper[0] - totals[0], search.band_share * totals[1])
    head = end = depth = band.offsets[0] = 0
    layer_end = size
    while head < size:
        if head == layer_end:
            layer_end, depth = size, depth + 1
        v, touched = band.vertices[head], 0
        look_ahead(graph, band.vertices, head, size)
        for u in adjacent(graph, v):
            shore = partition.labels[u]
            may_join = depth < search.band and local[u] == OUTSIDE
            if may_join and graph.weights[u] <= (room_1 if shore else room_0):
                room_0 -= graph.weights[u] * (shore == 0)
                room_1 -= graph.weights[u] * (shore == 1)
                band.vertices[size], local[u] = u, size
                size += 1
            band.neighbors[end] = local[u]
            end += local[u] != OUTSIDE
            touched |= (local[u] == OUTSIDE) << (shore != source)
        band.costs[head], band.marks[head], band.offsets[head + 1] = graph.costs[v], touched, end
        head += 1
    return size
