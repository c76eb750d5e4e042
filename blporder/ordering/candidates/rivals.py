"""Challenge a dissection with greedy rules, which must first hold their own on a small subtree.

On a mesh a greedy rule loses more with each level of the tree, so a small subtree already shows
that it cannot win. A rule that stays close *climbs*: to a larger subtree, and then the whole graph.
"""

import logging
import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from blporder._scheduler import Task
from blporder.graph.extraction import extract_all
from blporder.graph.graph import has_uneven_degrees
from blporder.graph.region import whole_region
from blporder.ordering.candidates.cheapest import CLOSE, Candidate
from blporder.ordering.candidates.greedy import Outcome, greedy_candidate, run_greedily
from blporder.ordering.candidates.sweeps import sweep
from blporder.ordering.greedy.elimination import Rule
from blporder.ordering.reductions.reduced import Reduced
from blporder.symbolic.paths import total
from blporder.symbolic.subtrees import largest_subtrees, subtree_sums

log = logging.getLogger("blporder")

SMALLEST_TRIED = 2000  # Vertices. A smaller subtree says too little.
# A difference on the subtrees counts only if it would come to this share of all flops.
NOTICEABLE = 0.025
# The first rule is the safeguard, so it may take this many times the budget of all.
FIRST_RULE_OVERDRAFT = 2.5


class Rivalry(NamedTuple):
    # If any rule climbs to the whole graph, the first runs too, so that it bounds what we can lose.
    rules: tuple[Rule, ...]
    # Each trial's share of the vertices, and the ratio of flops up to which a rule climbs on.
    climb: tuple[tuple[float, float], ...]
    # In passes, for all runs on the whole graph together. A mesh takes about 2 for each.
    work: float


class Trial(NamedTuple):
    """How the rules did on a typical one of the subtrees that have at most `most` vertices."""

    most: int
    share: float  # Of all flops, in those subtrees.
    ratios: dict[Rule, float]  # Of flops, to the dissection's. A rule that was stopped has none.

    def saving(self, rule: Rule) -> float:
        """The share of all flops that the rule should save, if it reordered all those subtrees."""
        return (1 - self.ratios[rule]) * self.share


def run_safeguard(exact: Reduced, rivalry: Rivalry, flops: float = math.inf) -> Outcome:
    return greedy_candidate(exact, rivalry.rules[0], FIRST_RULE_OVERDRAFT * rivalry.work, flops)


def will_need_safeguard(exact: Reduced, rivalry: Rivalry) -> bool:
    """Whether no trial is likely to stop it, so that it may as well run beside the dissection."""
    is_tried = any(share * len(exact.sizes) >= SMALLEST_TRIED for share, _ in rivalry.climb)
    return not is_tried or has_uneven_degrees(exact.graph)


def challenge(
    exact: Reduced, dissection: Candidate, early: Outcome | None, rivalry: Rivalry, may_sweep: bool
) -> Task[list[Candidate]]:
    """The dissection, swept if the trials promise a gain, and the rivals that came close to it.

    `early` is the safeguard's outcome, if that has run already.
    """
    climbers, trials = yield from _climb(exact, dissection, rivalry)
    if climbers and not early:
        early = run_safeguard(exact, rivalry, CLOSE * dissection.flops)
    safeguard, spent = early or (None, 0.0)
    rivals, needed = [safeguard] if safeguard else [], spent
    for rule in climbers[1:]:
        # A run is not begun unless it could afford what the last one took.
        if spent + needed > rivalry.work:
            log.info("%s: not run, as the budget is spent", rule)
            continue
        fewest = min(each.flops for each in [dissection, *rivals])
        rival, needed = greedy_candidate(exact, rule, rivalry.work - spent, CLOSE * fewest)
        rivals += [rival] if rival else []
        spent += needed

    options = [
        (trial.saving(rule), trial.most, rule) for trial in trials for rule in trials[-1].ratios
    ]
    saving, most, rule = max(options, default=(0.0, 0, rivalry.rules[0]))
    could_win = all((1 - saving) * dissection.flops < rival.flops for rival in rivals)
    if may_sweep and saving >= NOTICEABLE and could_win and spent + needed <= rivalry.work:
        dissection = yield from sweep(exact, dissection, most, [rule], rivalry.work - spent)
    return [dissection, *rivals]


def _climb(
    exact: Reduced, dissection: Candidate, rivalry: Rivalry
) -> Task[tuple[list[Rule], list[Trial]]]:
    """The rules that should order the whole graph, and the trials."""
    rules = climbers = list(rivalry.rules)
    trials = []
    for share, close in rivalry.climb:
        if climbers and (most := int(share * len(exact.sizes))) >= SMALLEST_TRIED:
            trial = yield from _try_on_a_subtree(exact, dissection, most, rules, rivalry.work / 2)
            trials.append(trial)
            if rivalry.rules[0] not in trial.ratios:  # No verdict, so the safeguard must run.
                return [rivalry.rules[0]], trials
            rules = list(trial.ratios)
            climbers = [
                rule
                for rule in rules
                if trial.ratios[rule] <= close
                or trial.saving(rule) > -NOTICEABLE
                or trials[0].saving(rule) > NOTICEABLE
            ]
    if not climbers:
        return [], trials
    first = rivalry.rules[0]
    better = [
        r
        for r in climbers
        if not trials or trials[-1].saving(r) - trials[-1].saving(first) > NOTICEABLE / 2
    ]
    return list(dict.fromkeys([first, *better])), trials


def _try_on_a_subtree(
    exact: Reduced, dissection: Candidate, most: int, rules: Sequence[Rule], work: float
) -> Task[Trial]:
    order, parent, _, flops, _ = dissection.columns
    roots, sizes = largest_subtrees(parent, most)
    costs = subtree_sums(parent, flops)[roots]
    by_cost = np.argsort(costs, kind="stable")
    # Half of their flops lie in cheaper subtrees, so this one is typical of what matters.
    k = by_cost[np.searchsorted(np.cumsum(costs[by_cost]), total(costs) / 2)]
    vertices = np.sort(order[roots[k] + 1 - sizes[k] : roots[k] + 1])
    [region] = extract_all(whole_region(exact.graph, exact.sizes), [vertices])
    own = np.arange(len(vertices), dtype=np.int32)
    runs = yield [
        partial(run_greedily, region, own, sizes[k : k + 1], rule, work) for rule in rules
    ]
    ratios = {rule: run.flops[0] / max(costs[k], 1) for rule, run in zip(rules, runs, strict=True)}
    listed = (
        f"{r} {ratios[r]:.2f} in {run.work:.1f} passes" for r, run in zip(rules, runs, strict=True)
    )
    log.info(
        "trial on a subtree of %d vertices, flops over the dissection's: %s",
        len(own),
        "; ".join(listed),
    )
    finished = {rule: ratio for rule, ratio in ratios.items() if ratio < math.inf}
    return Trial(most, total(costs) / max(dissection.flops, 1), finished)
