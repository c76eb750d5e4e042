"""Other orderings of a dissected region. The cheapest of all is kept.

A region's columns cost the same however the rest is ordered, so its own counts can decide.
"""

from collections.abc import Sequence
from functools import partial

from blporder._scheduler import Job, Task
from blporder.ordering.blocks import Ordering, flops_of, order_greedily
from blporder.ordering.cutting.multisection import try_multisection
from blporder.ordering.greedy.elimination import Rule
from blporder.ordering.kinds import is_network
from blporder.ordering.presets import Effort, Preset
from blporder.ordering.region import Region, size_of
from blporder.ordering.solver_time import cheapest

# Further greedy rules are tried where the first came within this factor of the fewest flops.
CLOSE_CALL = 1.6


def with_alternatives(
    region: Region, dissection: Job[Ordering], effort: Effort, preset: Preset
) -> Job[Ordering]:
    """The dissection, or a multisection or greedy ordering if the effort has a cheaper one."""
    if (
        preset.hybrid
        and effort.multisection_depths
        and size_of(region) <= preset.largest_multisected
    ):
        dissection = _or_multisection(region, dissection, effort, preset)
    if preset.hybrid and effort.greedy_rules:
        dissection = or_greedy(region, dissection, effort.greedy_rules, preset)
    return dissection


def or_greedy(
    region: Region, dissection: Job[Ordering], rules: Sequence[Rule], preset: Preset
) -> Task[Ordering]:
    """The cheapest of a dissection and the greedy orderings. The first rule runs beside it."""
    first, *further = (partial(greedy_candidate, region, rule) for rule in rules)
    greedy, dissected = yield [first, dissection]  # The long, undivided job starts first.
    is_hopeless = flops_of(greedy) > CLOSE_CALL * flops_of(dissected)
    # On a network, a first rule that beats dissection is seldom beaten by another.
    has_won = preset.trusts_kinds and flops_of(greedy) < flops_of(dissected) and is_network(region)
    others = [] if is_hopeless or has_won else (yield further)
    return cheapest(region, dissected, greedy, *others)


def greedy_candidate(region: Region, rule: Rule) -> Ordering:
    return order_greedily(region, rule)._replace(has_greedy_part=True)


def _or_multisection(
    region: Region, dissection: Job[Ordering], effort: Effort, preset: Preset
) -> Task[Ordering]:
    [ordering] = yield [dissection]
    for depth in effort.multisection_depths:
        ordering = try_multisection(
            region, ordering, depth, preset.small.rule, effort.multisection_gain
        )
    return ordering
