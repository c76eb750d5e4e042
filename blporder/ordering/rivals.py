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
from blporder.graph.graph import has_uneven_degrees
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
    work = limits.MIN_DEGREE_BUDGET_FACTOR * rivalry.work
    return _counted(exact, greedy_candidate(exact, rivalry.rules[0], work, flops))


def needs_min_degree(exact: Reduced, rivalry: Rivalry) -> bool:
    """Whether no trial is likely to stop it, so that it may as well run beside the dissection."""
    largest_sample = max((share for share, _ in rivalry.trials), default=0) * len(exact.sizes)
    is_tried = largest_sample >= limits.MIN_TRIAL_VERTICES
    return bool(rivalry.rules) and (not is_tried or has_uneven_degrees(exact.graph))


def challenge(
    exact: Reduced, dissection: Candidate, min_degree: Candidate | None, rivalry: Rivalry
) -> Task[list[Candidate]]:
    """The greedy candidates that may beat the dissection. Minimum degree may have run already."""
    rules = yield from _passing_the_trials(exact, dissection.columns, rivalry)
    if rules and not min_degree:
        min_degree = run_min_degree(exact, rivalry, limits.TIE_FACTOR * dissection.flops)
    rivals = [_counted(exact, min_degree)] if min_degree else []
    for rule in rules[1:]:
        budget = rivalry.work - math.fsum(each.work for each in rivals)
        if rivals[-1].work <= budget:  # No run begins unless it can afford what the last one took.
            fewest = limits.TIE_FACTOR * min(each.flops for each in [dissection, *rivals])
            rivals.append(_counted(exact, greedy_candidate(exact, rule, budget, fewest)))
    return [each for each in rivals if each.flops < math.inf]


def _counted(exact: Reduced, rival: Candidate) -> Candidate:
    return rival.counted(exact.graph, exact.sizes) if rival.flops < math.inf else rival


def _passing_the_trials(exact: Reduced, columns: Counted, rivalry: Rivalry) -> Task[list[Rule]]:
    """The rules that should order the whole graph: none, or minimum degree and any others."""
    rules = list(rivalry.rules)
    for share, close in rivalry.trials if rules else ():
        sample, flops, share_of_flops = _typical_subtrees(columns, int(share * len(exact.sizes)))
        if len(sample) < limits.MIN_TRIAL_VERTICES:
            continue
        ratios = yield from _flops_over(exact, sample, flops, rules, rivalry.work / 2)
        if ratios[rules[0]] == math.inf:  # It ran out of work, so the trial has no verdict.
            return rules[:1]
        # A loss is hardly noticed where those subtrees hold few of the flops, as under a dense top.
        best = min(ratios.values())
        if best > close and (best - 1) * share_of_flops >= limits.MIN_NOTICEABLE_SHARE:
            return []
        rules = [rule for rule in rules if ratios[rule] < math.inf]
    return rules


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
