"""The first step of coarsening on a large mesh: many vertices merge at once.

This skips the first few levels of matching, which would take most of a search's time and memory.
On a mesh, refining on those levels finds little that refining on the finest graph does not.
"""

import numpy as np

from blporder._kernel import Ints, fill, inline, kernel, step
from blporder._kernel.primitives import prefetch
from blporder._kernel.random import Rng, shuffle
from blporder.graph.graph import adjacent, has_uneven_degrees, vertex_count
from blporder.policy import limits
from blporder.policy.searches import Search
from blporder.separator.coarsening.contraction import UNGROUPED, Groups, groups_by_number
from blporder.separator.partition import WeightedGraph

# The lists are fetched this many times as fast as the seeds advance.
PREFETCH_PACE = 2


@step
def cluster_size(graph: WeightedGraph, search: Search) -> int:
    """The size to grow clusters to, or 0 where matching is as quick or would choose better."""
    size = min(search.cluster, vertex_count(graph) // search.fewest_clusters)
    # Clusters heed neither the weights of edges nor the labels of a V-cycle.
    is_suited = size >= search.group and len(graph.edge_weights) == 0 and search.v_cycles == 0
    return size if is_suited and not has_uneven_degrees(graph) else 0


@kernel
def cluster(piece: WeightedGraph, first: int, size: int, rng: Rng) -> Groups:
    """Connected groups of about this size, in a graph or the piece of it that begins at `first`."""
    n = vertex_count(piece)
    group_of, seeds = np.empty(n, np.int32), np.empty(n, np.int32)
    fill(group_of, UNGROUPED)
    shuffle(seeds, limits.SHUFFLED_RUN_VERTICES, rng)
    count = _grow_all(piece, first, seeds, group_of, np.empty(size + 1, np.int32))
    return groups_by_number(group_of, count)


@step
def _grow_all(piece: WeightedGraph, first: int, seeds: Ints, group_of: Ints, queue: Ints) -> int:
    count, size = 0, len(queue) - 1
    for i, seed in enumerate(seeds):
        # A cluster reads scattered lists, but all near its seed, so those are prefetched.
        prefetch(piece.neighbors, piece.offsets[min(PREFETCH_PACE * i, len(seeds))])
        if group_of[seed] != UNGROUPED:
            continue
        group_of[seed] = group = count
        members = _grow(piece, first, seed, group_of, queue)
        if members <= limits.MAX_FRAGMENT_SHARE * size:
            group = _group_beside(piece, first, seed, group_of)
            for k in range(members):
                group_of[queue[k]] = group
        count += group == count
    return count


@inline
def _grow(piece: WeightedGraph, first: int, seed: int, group_of: Ints, queue: Ints) -> int:
    """Give the seed's group the nearest free vertices that fit in the queue, and count them all."""
    size, group = len(queue) - 1, group_of[seed]
    queue[0], head, end = seed, 0, 1
    while head < end < size:
        for neighbor in adjacent(piece, queue[head]):
            u = _own_number(piece, first, neighbor, seed)
            joins = (group_of[u] == UNGROUPED) & (end < size)
            group_of[u] += joins * (group - UNGROUPED)
            queue[end] = u
            end += joins
        head += 1
    return end


@inline
def _group_beside(piece: WeightedGraph, first: int, v: int, group_of: Ints) -> int:
    """An earlier group that touches v, or else its own."""
    for neighbor in adjacent(piece, v):
        group = group_of[_own_number(piece, first, neighbor, v)]
        if UNGROUPED < group < group_of[v]:
            return group
    return group_of[v]


@inline
def _own_number(piece: WeightedGraph, first: int, v: int, stand_in: int) -> int:
    """The piece's number for a vertex of the whole graph, or the stand-in if it lies outside."""
    return v - first if (first <= v) & (v < first + vertex_count(piece)) else stand_in
