"""Cheap trials on the core, which choose how it is dissected."""

import logging
import math
from dataclasses import replace

import numpy as np

from blporder._kernel import Bytes
from blporder._kernel.random import new_rng
from blporder.graph.breadth_first import nearest_vertices
from blporder.graph.extraction import extract_all
from blporder.graph.graph import has_uneven_degrees
from blporder.graph.region import Region, graph_in, has_clique_vertices, size_of
from blporder.ordering.candidates.cheapest import solver_time
from blporder.ordering.dissection.ordering import order_greedily
from blporder.ordering.dissection.separation import separator_problem
from blporder.ordering.dissection.strategy import Strategy
from blporder.ordering.greedy.elimination import MIN_DEGREE
from blporder.ordering.tree.counting import count
from blporder.separator.coarsening.clustering import cluster, cluster_size
from blporder.separator.coarsening.contraction import contract
from blporder.separator.coarsening.groups import groups_of_rings
from blporder.separator.coarsening.matching import match
from blporder.separator.multilevel import FROM_SCRATCH, find_separator
from blporder.separator.partition import SEPARATOR, WeightedGraph

log = logging.getLogger("blporder")

COARSENING_SAMPLE = 4000  # Vertices.
# Matching wins if a cluster has this many more neighbours than a matched group of its size.
MORE_NEIGHBORS = 3.0
LOWEST_BLURRED = 7  # Under this mean degree, clusters have too few neighbours for that.
LARGEST_HEDGED = 20_000
LEAF_SAMPLE, SMALLEST_FOR_LEAVES = 1000, 10_000
# Minimum degree costs about 1% more flops. It is chosen if it cuts a sample's time to this share.
WORTH_DEGREE = 0.75
# It also takes more of the carriers first. So less will do where they are this share of a sample.
WORTH_DEGREE_FOR_CARRIERS, MANY_CARRIERS = 0.9, 0.4
# Rows are long if they are few, and this many times as long as all others.
LENGTH_GAP, MOST_LONG_ROWS = 4, 0.05
# They are set aside if that would add at most this share to a quick first cut.
WORTH_A_CLEAR_VIEW = 0.05


def try_coarsening(core: Region, strategy: Strategy) -> Strategy:
    """Give up clusters where they grow into each other, and so hide thin separators."""
    search = strategy.small.search
    n = size_of(core)
    if n < COARSENING_SAMPLE or len(core.neighbors) < LOWEST_BLURRED * n or not search.cluster:
        return strategy
    fine = matched = separator_problem(
        _sample(core, COARSENING_SAMPLE), strategy.small.balance, 0.0
    )[0]
    if not cluster_size(fine, search):
        return strategy
    for _ in range(2):
        no_labels = np.zeros(len(matched.costs), np.uint8)
        groups = groups_of_rings(match(matched, no_labels, math.inf, search, new_rng(0)))
        matched = contract(matched, groups, 0, len(groups.starts) - 1)
    groups = cluster(fine, 0, round(len(fine.costs) / len(matched.costs)), new_rng(0))
    clustered = contract(fine, groups, 0, len(groups.starts) - 1)
    by_clusters, by_matching = _mean_degree(clustered), _mean_degree(matched)
    is_blurred = by_clusters > by_matching + MORE_NEIGHBORS
    message = (
        "coarsening by %s: a sample's clusters have %.1f neighbours, and its matched groups %.1f"
    )
    log.info(message, "matching" if is_blurred else "clusters", by_clusters, by_matching)
    # A cluster as small as a matched group hides nothing, and lets a large search be divided.
    unblurred = strategy.with_searches(
        lambda each: each._replace(cluster=each.group, inherits=False)
    )
    return unblurred if is_blurred else strategy


def hedge_on_uneven_degrees(core: Region, strategy: Strategy) -> Strategy:
    """Around hubs, stars often merge across the best separator. So merge in pairs there.

    The top cut of a small core also gets a search by stars, as a second opinion.
    """
    if not has_uneven_degrees(graph_in(core)):
        return strategy
    log.info("coarsening in pairs from %d vertices, as the degrees are uneven", LARGEST_HEDGED)
    paired = strategy.with_searches(lambda each: each._replace(largest_in_pairs=LARGEST_HEDGED))
    paired = replace(paired, small=paired.small._replace(light_search=strategy.small.light_search))
    n = size_of(core)
    usual, top = strategy.effort(n, n), paired.effort(n, n)
    if usual is None or top is None or n > LARGEST_HEDGED:
        return paired
    top = replace(top, min_share=1.0, min_size=math.inf, second_opinion=usual.searches)
    return replace(paired, efforts=(top, *paired.efforts))


def try_leaf_rule(core: Region, strategy: Strategy) -> Strategy:
    """Order the leaves by degree where that leaves far fewer supernodes, as on KKT grids."""
    if size_of(core) < SMALLEST_FOR_LEAVES:
        return strategy
    sample = _sample(core, LEAF_SAMPLE)
    graph, sizes = graph_in(sample), sample.sizes[: size_of(sample)]
    if has_clique_vertices(sample.sizes):
        return strategy
    as_usual, by_degree = (
        solver_time(count(graph, sizes, order_greedily(sample, rule).order), sizes)
        for rule in (strategy.small.rule, MIN_DEGREE)
    )
    has_carriers = sample.carriers.sum() >= MANY_CARRIERS * size_of(sample)
    worth = WORTH_DEGREE_FOR_CARRIERS if has_carriers else WORTH_DEGREE
    rule = MIN_DEGREE if by_degree < worth * as_usual else strategy.small.rule
    message = "leaves by %s: by degree, a sample takes a solver %.2f of the time"
    log.info(message, rule, by_degree / as_usual)
    return replace(strategy, small=strategy.small._replace(rule=rule))


def try_long_rows(core: Region, strategy: Strategy, seed: int) -> Bytes | None:
    """A flag for each long row, if they should be the first separator.

    They can hide a mesh's separators by joining distant parts, or be cheap to cut around.
    """
    if has_clique_vertices(core.sizes) or (rows := long_rows(core)) is None:
        return None
    graph, goal = separator_problem(core, strategy.small.balance, 0.0)
    labels, _ = find_separator(
        graph, goal, strategy.small.search, seed, FROM_SCRATCH, core.clusters
    )
    sizes, is_cut = core.sizes[: size_of(core)], labels == SEPARATOR
    cut, spared = int(sizes[is_cut].sum()), int(sizes[(rows > 0) & ~is_cut].sum())
    is_worth_it = spared <= WORTH_A_CLEAR_VIEW * cut
    message = "%d long vertices are %s: a quick cut of %d rows spares %d of their rows"
    log.info(message, rows.sum(), "set aside" if is_worth_it else "left in", cut, spared)
    return rows if is_worth_it else None


def long_rows(core: Region) -> Bytes | None:
    """A flag for each long row, or None. A network has none: its degrees rise without a gap."""
    lengths = np.diff(core.offsets)
    present = np.flatnonzero(np.bincount(lengths))
    for shortest in present[1:][present[1:] >= LENGTH_GAP * np.maximum(present[:-1], 2)]:
        is_long = lengths >= shortest
        if is_long.sum() <= MOST_LONG_ROWS * len(lengths):
            return is_long.view(np.uint8)
    return None


def _sample(core: Region, vertices: int) -> Region:
    return extract_all(core, [nearest_vertices(graph_in(core), vertices)])[0]


def _mean_degree(graph: WeightedGraph) -> float:
    return len(graph.neighbors) / len(graph.costs)
