"""Challenge a dissection with greedy rules, which must first hold their own on small subtrees.

On a mesh a greedy rule loses more with each level of the tree, so small subtrees already show that
it cannot win. While one stays close, they go on to larger subtrees, and then to the whole graph.
"""

import logging
import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from blporder._kernel import Ints
from blporder._scheduler import Task
from blporder.graph.extraction import extract_all
from blporder.graph.region import whole_region
from blporder.ordering.candidates import Candidate, greedy_candidate, run_greedily
from blporder.ordering.reductions.rules import Reduced
from blporder.ordering.tree.counting import Counted
from blporder.policy import limits
from blporder.policy.settings import Rivalry, Rule
from blporder.symbolic.counts import total
from blporder.symbolic.trees import largest_subtrees, subtree_sums

log = logging.getLogger("blporder")


def run_min_degree(exact: Reduced, rivalry: Rivalry, flops: float = math.inf) -> Candidate:
    """It stops, and is left uncounted, where its own sum is far behind these flops."""
    work = limits.MIN_DEGREE_BUDGET_FACTOR * rivalry.work
    rival = greedy_candidate(exact, rivalry.rules[0], work, limits.HOPELESS_FACTOR * flops)
    is_close = rival.flops < rivalry.close * flops
    return rival.counted(exact.graph, exact.sizes) if is_close else rival


def challenge(
    exact: Reduced, dissection: Candidate, min_degree: Candidate | None, rivalry: Rivalry
) -> Task[list[Candidate]]:
    """The greedy candidates that may beat the dissection. Minimum degree may have run already."""
    if not rivalry.rules:
        return []
    if min_degree:
        # Its flops on the whole graph say more than any sample's, so no trial stops the others now.
        is_hopeless = min_degree.flops > limits.HOPELESS_FACTOR * dissection.flops
        if is_hopeless or 2 * min_degree.work > rivalry.work:
            return _close_to(exact, dissection, [min_degree], rivalry)
        trials = tuple((share, math.inf) for share, _ in rivalry.trials[-1:])
        ratios = yield from _trials(exact, dissection.columns, rivalry._replace(trials=trials))
    elif ratios := (yield from _trials(exact, dissection.columns, rivalry)):
        min_degree = run_min_degree(exact, rivalry, dissection.flops)
    else:
        return []
    rivals = [min_degree]
    for rule in list(ratios)[1:]:
        forecast = min_degree.flops * ratios[rule] / ratios[rivalry.rules[0]]
        budget = rivalry.work - math.fsum(each.work for each in rivals)
        # No run begins unless it can afford what the last one took.
        if forecast <= rivalry.close * dissection.flops and rivals[-1].work <= budget:
            fewest = limits.TIE_FACTOR * min(each.flops for each in [dissection, *rivals])
            rivals.append(greedy_candidate(exact, rule, budget, fewest))
    return _close_to(exact, dissection, rivals, rivalry)


def _close_to(
    exact: Reduced, dissection: Candidate, rivals: list[Candidate], rivalry: Rivalry
) -> list[Candidate]:
    close = (each for each in rivals if each.flops <= rivalry.close * dissection.flops)
    return [each.counted(exact.graph, exact.sizes) for each in close]


def _trials(exact: Reduced, columns: Counted, rivalry: Rivalry) -> Task[dict[Rule, float]]:
    """The rules that may order the whole graph: none, or minimum degree and any others.

    Each comes with its flops over the dissection's in the last trial, or with a guess at that.
    """
    first, *others = rivalry.rules
    ratios = {first: 1.0} | dict.fromkeys(others, limits.FILL_OVER_DEGREE_FLOPS)
    for share, close in rivalry.trials:
        sample, flops, share_of_flops = _typical_subtrees(columns, int(share * len(exact.sizes)))
        if len(sample) < limits.MIN_TRIAL_VERTICES:
            continue
        ratios = yield from _flops_over(exact, sample, flops, list(ratios), rivalry.work / 2)
        if ratios[first] == math.inf:  # It ran out of work, so the trial has no verdict.
            return {first: 1.0}
        # A loss is hardly noticed where those subtrees hold few of the flops, as under a dense top.
        for ratio, most in (min(ratios.values()), close), (ratios[first], limits.HOPELESS_FACTOR):
            if ratio > most and (ratio - 1) * share_of_flops >= limits.MIN_NOTICEABLE_SHARE:
                return {}
        ratios = {rule: ratio for rule, ratio in ratios.items() if ratio < math.inf}
    return ratios


def _typical_subtrees(columns: Counted, most: int) -> tuple[Ints, float, float]:
    """A sample of the largest subtrees that have at most `most` vertices each.

    Returns its vertices and its flops, and the share of all flops that lie in such subtrees.
    """
    if most < limits.MIN_TRIAL_VERTICES or not len(columns.order):
        return columns.order[:0], 0.0, 0.0
    roots, sizes = largest_subtrees(columns.parent, most)
    costs = subtree_sums(columns.parent, columns.flops)[roots]
    by_cost = np.argsort(-costs, kind="stable")
    # Half of their flops lie in costlier subtrees, so the sample starts at what matters.
    typical = by_cost[np.searchsorted(np.cumsum(costs[by_cost]), total(costs) / 2) :]
    taken = typical[: 1 + np.searchsorted(np.cumsum(sizes[typical]), limits.MIN_TRIAL_VERTICES)]
    runs = [columns.order[roots[k] + 1 - sizes[k] : roots[k] + 1] for k in taken]
    return np.sort(np.concatenate(runs)), total(costs[taken]), total(costs) / max(columns.total, 1)


def _flops_over(
    exact: Reduced, sample: Ints, flops: float, rules: Sequence[Rule], work: float
) -> Task[dict[Rule, float]]:
    """Each rule's flops on the sample with its halo, over the given ones."""
    [region] = extract_all(whole_region(exact.graph, exact.sizes), [sample])
    own, widths = np.arange(len(sample), dtype=np.int32), np.array([len(sample)], np.int32)
    runs = yield [partial(run_greedily, region, own, widths, rule, work) for rule in rules]
    ratios = {rule: run[1][0] / max(flops, 1) for rule, run in zip(rules, runs, strict=True)}
    for rule, ratio in ratios.items():
        found = f"has {ratio:.2f} of the dissection's flops" if ratio < math.inf else "is too slow"
        log.info("On a sample of %d vertices, %s %s.", len(sample), rule, found)
    return ratios
