"""Suit the strategy to the core, by its degrees and by cheap trials on samples of it."""

import logging
import math
from dataclasses import replace

import numpy as np

from blporder._kernel import Bytes
from blporder._kernel.random import new_rng
from blporder.graph.extraction import extract_all
from blporder.graph.graph import has_uneven_degrees, nearest_vertices
from blporder.graph.region import Region, graph_in, has_clique_vertices, size_of
from blporder.ordering.dissection.ordering import order_greedily
from blporder.ordering.dissection.separation import separator_problem
from blporder.ordering.tree.counting import count
from blporder.policy import limits
from blporder.policy.presets import MIN_DEGREE
from blporder.policy.searches import Search
from blporder.policy.settings import Rule, Strategy, Tier
from blporder.separator.coarsening.clustering import cluster, cluster_size
from blporder.separator.coarsening.contraction import contract, groups_of_rings
from blporder.separator.coarsening.levels import no_labels
from blporder.separator.coarsening.matching import match
from blporder.separator.multilevel import FROM_SCRATCH, find_separator
from blporder.separator.partition import SEPARATOR, WeightedGraph
from blporder.symbolic.supernodes import relaxed_supernodes

log = logging.getLogger("blporder")


def suited_to(core: Region, preset: Strategy) -> Strategy:
    strategy = preset.for_core(size_of(core))
    if has_clique_vertices(core.sizes):  # The light search would add up to 5% to the flops.
        strategy = replace(strategy, small=strategy.small._replace(light_below=0))
    if not strategy.has_trials:
        return strategy
    if has_uneven_degrees(graph_in(core)):
        strategy = _around_hubs(strategy)
    if _clusters_hide_separators(core, strategy):
        # A cluster as small as a matched group hides nothing, and lets a large search be divided.
        strategy = strategy.with_searches(lambda each: each._replace(cluster=each.group))
    return replace(strategy, small=strategy.small._replace(rule=_leaf_rule(core, strategy)))


def _around_hubs(strategy: Strategy) -> Strategy:
    """Hubs join distant parts, so any one way of coarsening may hide the best separator.

    So the top tiers search in two ways: by stars, and in pairs that low degrees choose first. The
    other regions search in pairs. All also start from the hubs, which needs no coarsening at all.
    Coarse levels give too large a separator here, so each level also gets more passes of moves.
    """
    log.info("The degrees are uneven, so searches coarsen in two ways and start from hubs too.")
    moving = strategy.with_searches(
        lambda each: each._replace(passes=limits.UNEVEN_FM_PASSES, hub_starts=1)
    )

    def in_pairs(search: Search) -> Search:
        return search._replace(largest_in_pairs=limits.MAX_PAIRED_VERTICES)

    def both_ways(tier: Tier) -> Tier:
        if not tier.hub_starts:
            return tier._replace(searches=tuple(map(in_pairs, tier.searches)))
        stars = tier.searches[0]._replace(tries=1, hub_starts=tier.hub_starts, repack=True)
        ways = stars, in_pairs(stars)._replace(by_degree=True)
        return tier._replace(searches=max(len(tier.searches) // 2, 1) * ways)

    small = moving.with_searches(in_pairs).small
    return replace(moving, tiers=tuple(map(both_ways, moving.tiers)), small=small)


def _clusters_hide_separators(core: Region, strategy: Strategy) -> bool:
    """Clusters that grow into each other have more neighbours than matched groups of their size."""
    n, search = size_of(core), strategy.small.search
    if n < limits.COARSENING_SAMPLE_VERTICES:
        return False
    sample = _sample(core, limits.COARSENING_SAMPLE_VERTICES)
    fine = matched = separator_problem(sample, strategy.small.balance, 0.0)[0]
    if not cluster_size(fine, search):
        return False
    for _ in range(2):
        groups = groups_of_rings(match(matched, no_labels(matched), math.inf, search, new_rng(0)))
        matched = contract(matched, groups, 0, len(groups.starts) - 1)
    groups = cluster(fine, 0, round(len(fine.costs) / len(matched.costs)), new_rng(0))
    by_clusters = _mean_degree(contract(fine, groups, 0, len(groups.starts) - 1))
    do_hide = by_clusters > _mean_degree(matched) + limits.MAX_EXTRA_CLUSTER_NEIGHBORS
    message = "Coarsening is by %s. On a sample, a cluster has %.1f neighbours and a group %.1f."
    log.info(message, "matching" if do_hide else "clusters", by_clusters, _mean_degree(matched))
    return do_hide


def _leaf_rule(core: Region, strategy: Strategy) -> Rule:
    """Minimum degree where it leaves far fewer supernodes, as on KKT grids, for 1% more flops."""
    usual = strategy.small.rule
    if size_of(core) < limits.MIN_VERTICES_FOR_LEAF_TRIAL:
        return usual
    sample = _sample(core, limits.LEAF_SAMPLE_VERTICES)
    if has_clique_vertices(sample.sizes):
        return usual
    share = _supernodes(sample, MIN_DEGREE) / _supernodes(sample, usual)
    has_carriers = sample.carriers.sum() >= limits.MIN_CARRIER_SHARE * size_of(sample)
    most = limits.MAX_SUPERNODE_SHARE_WITH_CARRIERS if has_carriers else limits.MAX_SUPERNODE_SHARE
    rule = MIN_DEGREE if share < most else usual
    message = "Leaves go by %s. On a sample, minimum degree leaves %.2f of the supernodes."
    log.info(message, rule, share)
    return rule


def _supernodes(sample: Region, rule: Rule) -> int:
    sizes = sample.sizes[: size_of(sample)]
    columns = count(graph_in(sample), sizes, order_greedily(sample, rule).order)
    return relaxed_supernodes(columns.parent, columns.counts, sizes[columns.order]).number


def long_rows_to_cut_first(core: Region, strategy: Strategy, seed: int) -> Bytes | None:
    """A flag for each long row, if they should be the first separator.

    They can hide a mesh's separators by joining distant parts, or be cheap to cut around.
    """
    if has_clique_vertices(core.sizes) or (rows := long_rows(core)) is None:
        return None
    graph, goal = separator_problem(core, strategy.small.balance, 0.0)
    labels, _ = find_separator(graph, goal, strategy.small.search, seed, FROM_SCRATCH)
    sizes, is_cut = core.sizes[: size_of(core)], labels == SEPARATOR
    cut, spared = int(sizes[is_cut].sum()), int(sizes[(rows > 0) & ~is_cut].sum())
    go_first = spared <= limits.MAX_SEPARATOR_GROWTH * cut
    message = "The %d long rows are %s. A quick cut of %d rows leaves out %d of them."
    log.info(message, rows.sum(), "the first separator" if go_first else "left in", cut, spared)
    return rows if go_first else None


def long_rows(core: Region) -> Bytes | None:
    """A flag for each long row, or None. A network has none: its degrees rise without a gap."""
    lengths = np.diff(core.offsets)
    present = np.flatnonzero(np.bincount(lengths))
    follows_gap = present[1:] >= limits.LONG_ROW_GAP_FACTOR * np.maximum(present[:-1], 2)
    for shortest in present[1:][follows_gap]:
        is_long = lengths >= shortest
        if is_long.sum() <= limits.MAX_LONG_ROW_SHARE * len(lengths):
            return is_long.view(np.uint8)
    return None


def _sample(core: Region, vertices: int) -> Region:
    return extract_all(core, [nearest_vertices(graph_in(core), vertices)])[0]


def _mean_degree(graph: WeightedGraph) -> float:
    return len(graph.neighbors) / len(graph.costs)
