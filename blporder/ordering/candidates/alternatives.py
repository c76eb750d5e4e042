"""Other orderings of a dissected region. The cheapest of all is kept.

A region's columns cost the same however the rest is ordered, so its own counts can decide.
"""

from collections.abc import Sequence
from functools import partial

from blporder._scheduler import Job, Task
from blporder.graph.region import Region, size_of
from blporder.ordering.dissection.blocks import Ordering, flops_of, order_greedily
from blporder.ordering.dissection.multisection import try_multisection
from blporder.ordering.greedy.elimination import Rule
from blporder.ordering.policy.presets import Effort, Preset
from blporder.ordering.reductions.kinds import is_network

# Further greedy rules are tried where the first came within this factor of the fewest flops.
CLOSE_CALL = 1.4
# They are skipped on a network where the first beat dissection by this factor.
CLEAR_WIN = 1.1


def with_alternatives(
    region: Region, dissection: Job[Ordering], effort: Effort, preset: Preset
) -> Job[Ordering]:
    """The dissection, or a multisection or greedy ordering if the effort has a cheaper one."""
    if not preset.hybrid:
        return dissection
    if effort.multisection_depths and size_of(region) <= preset.largest_multisected:
        dissection = _or_multisection(region, dissection, effort, preset.small.rule)
    return (
        _or_greedy(region, dissection, effort.greedy_rules) if effort.greedy_rules else dissection
    )


def with_greedy_candidates(
    region: Region, dissection: Job[Ordering], rules: Sequence[Rule]
) -> Task[list[Ordering]]:
    """The dissection, the first rule's ordering, and the others' unless they have no chance."""
    first, *further = (partial(greedy_candidate, region, rule) for rule in rules)
    greedy, dissected = yield [first, dissection]  # The long, undivided job starts first.
    has_lost = flops_of(greedy) > CLOSE_CALL * flops_of(dissected)
    has_won = CLEAR_WIN * flops_of(greedy) < flops_of(dissected) and is_network(region)
    others = [] if has_lost or has_won else (yield further)
    return [dissected, greedy, *others]


def greedy_candidate(region: Region, rule: Rule) -> Ordering:
    return order_greedily(region, rule)._replace(has_greedy_part=True)


def _or_greedy(region: Region, dissection: Job[Ordering], rules: Sequence[Rule]) -> Task[Ordering]:
    return min((yield from with_greedy_candidates(region, dissection, rules)), key=flops_of)


def _or_multisection(
    region: Region, dissection: Job[Ordering], effort: Effort, rule: Rule
) -> Task[Ordering]:
    [ordering] = yield [dissection]
    for depth in effort.multisection_depths:
        ordering = try_multisection(region, ordering, depth, rule, effort.multisection_gain)
    return ordering
