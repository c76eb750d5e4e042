"""Run several searches side by side, and keep the best separator."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from blporder._kernel import Bytes
from blporder._kernel.random import derive_seed
from blporder._scheduler import Sender, Task, run_here
from blporder.graph.clusters import NO_CLUSTERS, Clusters
from blporder.separator.divided import divided_search, is_worth_dividing
from blporder.separator.multilevel import FROM_SCRATCH, Found, find_separator, lowest_score
from blporder.separator.partition import INFEASIBLE, Goal, WeightedGraph
from blporder.separator.settings import Search


def best_separator(
    graph: WeightedGraph,
    goal: Goal,
    searches: Sequence[Search],
    seed: int,
    start: Bytes = FROM_SCRATCH,
) -> Task[Bytes | None]:
    """The labels of the best separator within the bounds, or None."""
    labels, score = yield from best_found(graph, goal, searches, seed, start)
    return labels if score < INFEASIBLE else None


def best_found(
    graph: WeightedGraph,
    goal: Goal,
    searches: Sequence[Search],
    seed: int,
    start: Bytes = FROM_SCRATCH,
    clusters: Clusters = NO_CLUSTERS,
    send: Sender | None = None,
) -> Task[Found]:
    """The best separator, even if it breaks the bounds. The first search wins a tie."""
    problems = [
        (graph, goal, s, derive_seed(seed, k), start, clusters) for k, s in enumerate(searches)
    ]
    found = yield [
        send(partial(_search_on_one_thread, *problem)) if send else _search(*problem)
        for problem in problems
    ]
    return lowest_score(found)


def _search(
    graph: WeightedGraph, goal: Goal, search: Search, seed: int, start: Bytes, clusters: Clusters
) -> Task[Found]:
    if not len(start) and is_worth_dividing(graph, search):
        return (yield from divided_search(graph, goal, search, seed, clusters))
    return find_separator(graph, goal, search, seed, start, clusters)


def _search_on_one_thread(*problem: Any) -> Found:
    return run_here(_search(*problem))
