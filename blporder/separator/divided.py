"""One search of a large graph, as jobs that run side by side.

How it is divided depends on the graph alone, so the number of workers cannot change the result.
"""

from functools import partial
from itertools import accumulate

import numpy as np

from blporder._kernel import Bytes
from blporder._kernel.random import derive_seed, new_rng
from blporder._scheduler import Task
from blporder.graph.clusters import NO_CLUSTERS, Clusters
from blporder.separator.coarsening.clustering import cluster, cluster_size
from blporder.separator.coarsening.contraction import contract
from blporder.separator.coarsening.inheritance import are_near_size, clusters_for, graph_of_clusters
from blporder.separator.multilevel import FROM_SCRATCH, Found, find_separator, lowest_score
from blporder.separator.partition import Goal, WeightedGraph
from blporder.separator.settings import Search

# On a smaller graph, the overhead of the jobs would exceed their gain.
SMALLEST_DIVIDED = 50_000
# Clusters grow within pieces of about this many consecutive vertices.
PIECE = 50_000


def is_worth_dividing(graph: WeightedGraph, search: Search) -> bool:
    """Whether it is a large mesh. Only a search that begins with clusters can be divided."""
    return len(graph.costs) >= SMALLEST_DIVIDED and cluster_size(graph, search) > 0


def divided_search(
    graph: WeightedGraph, goal: Goal, search: Search, seed: int, clusters: Clusters
) -> Task[Found]:
    """Refine the level sets and the clusters' best separator apart, and polish the winner."""
    rough = search._replace(anneal_sweeps=0, band_first=False, band_rounds=0)
    starts: list[object] = [_through_clusters(graph, goal, rough, seed, clusters)]
    if search.fine_sweeps:
        no_cycles = rough._replace(tries=0)
        starts.append(
            partial(find_separator, graph, goal, no_cycles, seed, FROM_SCRATCH, NO_CLUSTERS)
        )
    labels, _ = lowest_score((yield starts))
    return find_separator(graph, goal, search, seed, labels, NO_CLUSTERS)


def _through_clusters(
    graph: WeightedGraph, goal: Goal, search: Search, seed: int, clusters: Clusters
) -> Task[Found]:
    if not len(clusters.cluster_of):
        clusters = yield from clustered(graph, cluster_size(graph, search), seed)
    coarse = graph_of_clusters(graph, clusters)
    one_try = search._replace(tries=1, fine_sweeps=0, hub_starts=0)
    tries = yield [
        partial(
            find_separator, coarse, goal, one_try, derive_seed(seed, k), FROM_SCRATCH, NO_CLUSTERS
        )
        for k in range(search.tries)
    ]
    projected: Bytes = lowest_score(tries)[0].take(clusters.cluster_of)
    return find_separator(graph, goal, search, seed, projected, NO_CLUSTERS)


def clusters_in_pieces(
    graph: WeightedGraph, inherited: Clusters, search: Search, seed: int
) -> Task[Clusters]:
    """As `clusters_for`, but new clusters of a large graph are grown side by side."""
    if not (search.inherits and is_worth_dividing(graph, search)):
        return clusters_for(graph, inherited, search, new_rng(derive_seed(seed, -1)))
    if are_near_size(inherited, search.cluster):
        return inherited
    return (yield from clustered(graph, cluster_size(graph, search), seed))


def clustered(graph: WeightedGraph, size: int, seed: int) -> Task[Clusters]:
    """New clusters of about this size."""
    n = len(graph.costs)
    length = -(-n // max(n // PIECE, 2))
    pieces = {first: _piece(graph, first, first + length) for first in range(0, n, length)}
    groups = yield [
        partial(cluster, piece, first, size, new_rng(derive_seed(seed, -1 - first)))
        for first, piece in pieces.items()
    ]
    *bases, count = accumulate((len(own.starts) - 1 for own in groups), initial=0)
    coarse_of = np.empty(n, np.int32)
    for first, own, base in zip(pieces, groups, bases, strict=True):
        np.add(own.group_of, base, out=coarse_of[first : first + length])
    contracted = yield [
        partial(contract, piece, own._replace(group_of=coarse_of), base, count)
        for piece, own, base in zip(pieces.values(), groups, bases, strict=True)
    ]
    offsets, neighbors, edge_weights, *_ = zip(*contracted, strict=True)
    joined = np.cumsum(np.concatenate([[0], *map(np.diff, offsets)]), dtype=np.int64)
    return Clusters(joined, np.concatenate(neighbors), np.concatenate(edge_weights), coarse_of)


def _piece(graph: WeightedGraph, start: int, stop: int) -> WeightedGraph:
    """A view of some vertices, numbered from 0. Their lists keep the whole graph's numbers."""
    return graph._replace(
        offsets=graph.offsets[start : stop + 1],
        costs=graph.costs[start:stop],
        weights=graph.weights[start:stop],
    )
