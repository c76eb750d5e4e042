"""Run searches side by side, and keep the best separator.

One search of a large graph is itself divided into jobs. How it is divided depends on the graph
alone, so the number of workers cannot change the result.
"""

from collections.abc import Sequence
from functools import partial
from itertools import accumulate
from typing import Any

import numpy as np

from blporder._kernel import Bytes, Ints
from blporder._kernel.random import derive_seed, new_rng
from blporder._scheduler import Sender, Task, run_here
from blporder.policy import limits
from blporder.policy.searches import FM_PATIENCE, Search
from blporder.separator.coarsening.clustering import cluster, cluster_size
from blporder.separator.coarsening.contraction import contract
from blporder.separator.multilevel import FROM_SCRATCH, Found, find_separator, lowest_score
from blporder.separator.partition import INFEASIBLE, SEPARATOR, Goal, WeightedGraph


def best_separator(
    graph: WeightedGraph,
    goal: Goal,
    searches: Sequence[Search],
    seed: int,
    start: Bytes = FROM_SCRATCH,
    send: Sender | None = None,
) -> Task[Bytes | None]:
    """The labels of the best separator within the bounds, or None. The first search wins a tie."""
    problems = [(graph, goal, each, derive_seed(seed, k), start) for k, each in enumerate(searches)]
    found = yield [
        send(partial(_search_on_one_thread, *problem)) if send else _search(*problem)
        for problem in problems
    ]
    labels, score = lowest_score(found)
    return labels if score < INFEASIBLE else None


def fallback_search(
    graph: WeightedGraph, goal: Goal, search: Search, seed: int
) -> Task[Bytes | None]:
    """Try many more starts, and then the smallest shores that there can be."""
    thorough = search._replace(
        coarse_level_sets=limits.FALLBACK_LEVEL_SETS,
        fine_level_sets=limits.FALLBACK_LEVEL_SETS,
        patience=FM_PATIENCE,
        anneal_sweeps=0,
    )
    labels = yield from best_separator(graph, goal, [thorough] * limits.FALLBACK_SEARCHES, seed)
    if labels is None and (start := _two_nonadjacent(graph, goal)) is not None:
        labels = yield from best_separator(graph, goal, [thorough], seed, start)
    return labels


def _search(
    graph: WeightedGraph, goal: Goal, search: Search, seed: int, start: Bytes
) -> Task[Found]:
    # Only a search that begins with clusters can be divided.
    if (
        not len(start)
        and len(graph.costs) >= limits.MIN_DIVIDED_VERTICES
        and cluster_size(graph, search)
    ):
        return (yield from _divided_search(graph, goal, search, seed))
    return find_separator(graph, goal, search, seed, start)


def _search_on_one_thread(*problem: Any) -> Found:
    return run_here(_search(*problem))


def _divided_search(graph: WeightedGraph, goal: Goal, search: Search, seed: int) -> Task[Found]:
    """Refine the level sets and the clusters' best separator apart, and polish the winner."""
    rough = search._replace(anneal_sweeps=0, band_first=False, band_rounds=0)
    starts: list[object] = [_through_clusters(graph, goal, rough, seed)]
    if search.fine_level_sets:
        no_cycles = rough._replace(tries=0)
        starts.append(partial(find_separator, graph, goal, no_cycles, seed, FROM_SCRATCH))
    labels, _ = lowest_score((yield starts))
    return find_separator(graph, goal, search, seed, labels)


def _through_clusters(graph: WeightedGraph, goal: Goal, search: Search, seed: int) -> Task[Found]:
    coarse, coarse_of = yield from clustered(graph, cluster_size(graph, search), seed)
    one_try = search._replace(tries=1, fine_level_sets=0, hub_starts=0)
    tries = yield [
        partial(find_separator, coarse, goal, one_try, derive_seed(seed, k), FROM_SCRATCH)
        for k in range(search.tries)
    ]
    projected: Bytes = lowest_score(tries)[0].take(coarse_of)
    return find_separator(graph, goal, search, seed, projected)


def clustered(graph: WeightedGraph, size: int, seed: int) -> Task[tuple[WeightedGraph, Ints]]:
    """The graph of clusters of about this size, and each vertex's cluster."""
    n = len(graph.costs)
    length = -(-n // max(n // limits.CLUSTERED_PIECE_VERTICES, 2))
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
    offsets, *others = zip(*contracted, strict=True)
    joined = np.cumsum(np.concatenate([[0], *map(np.diff, offsets)]), dtype=np.int64)
    return WeightedGraph(joined, *map(np.concatenate, others)), coarse_of


def _piece(graph: WeightedGraph, start: int, stop: int) -> WeightedGraph:
    """A view of some vertices, numbered from 0. Their lists keep the whole graph's numbers."""
    return graph._replace(
        offsets=graph.offsets[start : stop + 1],
        costs=graph.costs[start:stop],
        weights=graph.weights[start:stop],
    )


def _two_nonadjacent(graph: WeightedGraph, goal: Goal) -> Bytes | None:
    """Shores of one vertex each, which meet the default bounds if any separator does."""
    fits_first, fits_second = (graph.weights <= most for most in goal.upper)
    running = np.concatenate([[0], np.cumsum(fits_second[graph.neighbors])])
    nonadjacent = fits_second.sum() - fits_second - np.diff(running[graph.offsets])
    first = (nonadjacent * fits_first).argmax()
    if not (fits_first[first] and nonadjacent[first]):
        return None
    fits_second[first] = False
    fits_second[graph.neighbors[graph.offsets[first] : graph.offsets[first + 1]]] = False
    labels = np.full(len(nonadjacent), SEPARATOR, np.uint8)
    labels[first], labels[fits_second.argmax()] = 0, 1
    return labels
