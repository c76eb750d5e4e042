"""Grow a region's clusters so that its parts can inherit them, or take those that it inherited.

Growing and contracting clusters reads every edge twice, which is a tenth of a mesh's ordering.
"""

import numpy as np

from blporder._kernel import fill, kernel, step
from blporder._kernel.random import Rng
from blporder.graph.clusters import Clusters, no_clusters
from blporder.graph.graph import vertex_count
from blporder.separator.coarsening.clustering import cluster, cluster_size
from blporder.separator.coarsening.contraction import contract
from blporder.separator.partition import WeightedGraph
from blporder.separator.settings import Search

# Inherited clusters serve while their mean size is within these shares of the size that is wanted.
SMALLEST_INHERITED, LARGEST_INHERITED = 0.4, 1.3


@kernel
def clusters_for(graph: WeightedGraph, inherited: Clusters, search: Search, rng: Rng) -> Clusters:
    """The inherited clusters if they fit the search, or else new ones.

    A graph that is too small for clusters of the full size gets none. Its parts need smaller ones.
    """
    if not (search.inherits and 0 < search.cluster == cluster_size(graph, search)):
        return no_clusters()
    if are_near_size(inherited, search.cluster):
        return inherited
    groups = cluster(graph, 0, search.cluster, rng)
    coarse = contract(graph, groups, 0, len(groups.starts) - 1)
    return Clusters(coarse.offsets, coarse.neighbors, coarse.edge_weights, groups.group_of)


@step
def are_near_size(clusters: Clusters, size: int) -> bool:
    mean = len(clusters.cluster_of) / max(vertex_count(clusters), 1)
    return SMALLEST_INHERITED * size < mean < LARGEST_INHERITED * size


@kernel
def graph_of_clusters(fine: WeightedGraph, clusters: Clusters) -> WeightedGraph:
    """The coarse graph, where its edges are known already."""
    n = vertex_count(clusters)
    costs, weights = np.empty(n, np.float64), np.empty(n, np.float64)
    fill(costs, 0.0)
    fill(weights, 0.0)
    for v, group in enumerate(clusters.cluster_of):
        costs[group] += fine.costs[v]
        weights[group] += fine.weights[v]
    offsets, neighbors, edge_weights, _ = clusters
    return WeightedGraph(offsets, neighbors, edge_weights, costs, weights)
