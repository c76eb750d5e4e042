"""A graph's first coarse level, which its parts inherit so that they need not build their own."""

from typing import NamedTuple

import numpy as np

from blporder._kernel import Ints, Longs, fill, kernel
from blporder.graph.graph import degree, vertex_count

ABSENT = -1


class Clusters(NamedTuple):
    """The graph of small groups of vertices.

    It has an edge wherever two groups touch, so each of its separators is one of the fine graph.
    """

    offsets: Longs
    neighbors: Ints
    edge_weights: Ints
    cluster_of: Ints  # For each fine vertex. Empty if there are no clusters.


NO_CLUSTERS = Clusters(np.zeros(1, np.int64), *(np.empty(0, np.int32) for _ in range(3)))


@kernel
def no_clusters() -> Clusters:
    """`NO_CLUSTERS` for compiled code, in which a global array is of another, read-only type."""
    offsets, nothing = np.empty(1, np.int64), np.empty(0, np.int32)
    offsets[0] = 0
    return Clusters(offsets, nothing, nothing, nothing)


@kernel
def clusters_of_part(whole: Clusters, vertices: Ints) -> Clusters:
    """The clusters that reach into a part, numbered in the order of its vertices.

    A cluster that the separator has cut keeps all its edges to the others, though it may no longer
    touch them. That can hide a coarse separator, but never makes a false one.
    """
    if len(whole.cluster_of) == 0:
        return no_clusters()  # Returning `whole` would keep the parent's region in memory.
    local, kept = np.empty(vertex_count(whole), np.int32), np.empty(vertex_count(whole), np.int32)
    cluster_of, count, room = np.empty(len(vertices), np.int32), 0, 1
    fill(local, ABSENT)
    for i, v in enumerate(vertices):
        old = whole.cluster_of[v]
        if local[old] == ABSENT:
            local[old], kept[count] = count, old
            count, room = count + 1, room + degree(whole, old)
        cluster_of[i] = local[old]
    offsets = np.empty(count + 1, np.int64)
    neighbors, edge_weights = np.empty(room, np.int32), np.empty(room, np.int32)
    end = offsets[0] = 0
    for k in range(count):
        for edge in range(whole.offsets[kept[k]], whole.offsets[kept[k] + 1]):
            u = neighbors[end] = local[whole.neighbors[edge]]
            edge_weights[end] = whole.edge_weights[edge]
            end += u != ABSENT
        offsets[k + 1] = end
    return Clusters(offsets, neighbors[:end], edge_weights[:end], cluster_of)
