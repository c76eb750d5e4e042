"""Shrink a graph level by level, by merging groups of vertices.

Source: Hager, Hungerford and Safro (2016), section 5.
"""

from typing import NamedTuple

import numpy as np

from blporder._kernel import Bytes, Ints, copy_into, fill, kernel
from blporder._kernel.random import Rng
from blporder.graph.graph import vertex_count
from blporder.policy import limits
from blporder.policy.searches import Search
from blporder.separator.coarsening.clustering import cluster, cluster_size
from blporder.separator.coarsening.contraction import Groups, contract, groups_of_rings
from blporder.separator.coarsening.matching import match
from blporder.separator.partition import WeightedGraph, total_weight


class Level(NamedTuple):
    graph: WeightedGraph
    coarse_of: Ints  # For each vertex of the next finer level, its vertex here.
    labels: Bytes


@kernel
def coarsen(
    graph: WeightedGraph, labels: Bytes, size: int, search: Search, rng: Rng
) -> list[Level]:
    """The graph and ever coarser ones, until under `size` vertices. Labels are never mixed."""
    heaviest = limits.MAX_COARSE_WEIGHT_OVER_MEAN * total_weight(graph) / search.coarsest
    level = Level(graph, np.empty(0, np.int32), labels)
    levels = [level]
    while (
        vertex_count(level.graph) >= size
        and len(level.graph.neighbors) >= 2 * limits.MIN_COARSE_EDGES
    ):
        finer_count, members = vertex_count(level.graph), cluster_size(level.graph, search)
        if members:
            groups = cluster(level.graph, 0, members, rng)
        else:
            groups = groups_of_rings(match(level.graph, level.labels, heaviest, search, rng))
        level = _next_level(level, groups)
        if vertex_count(level.graph) > limits.MAX_COARSE_SHARE * finer_count:
            break
        levels.append(level)
    return levels


@kernel
def coarsening_maps(graph: WeightedGraph, search: Search, rng: Rng) -> Ints:
    """Each coarse level's `coarse_of`, end to end, since Python cannot be handed a list."""
    levels, length = coarsen(graph, no_labels(graph), search.coarsest, search, rng), 0
    for level in levels:
        length += len(level.coarse_of)
    maps, start = np.empty(length, np.int32), 0
    for level in levels:
        copy_into(maps[start:], level.coarse_of, len(level.coarse_of))
        start += len(level.coarse_of)
    return maps


@kernel
def no_labels(graph: WeightedGraph) -> Bytes:
    labels = np.empty(vertex_count(graph), np.uint8)
    fill(labels, 0)
    return labels


@kernel
def _next_level(fine: Level, groups: Groups) -> Level:
    n = len(groups.starts) - 1
    labels = np.empty(n, np.uint8)
    for group in range(n):
        labels[group] = fine.labels[groups.members[groups.starts[group]]]
    return Level(contract(fine.graph, groups, 0, n), groups.group_of, labels)
