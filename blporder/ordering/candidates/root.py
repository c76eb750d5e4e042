"""Start the dissection of a core, which may have many components, or some long rows."""

import math
from functools import partial

import numpy as np

from blporder._kernel import Bytes
from blporder._scheduler import Job, Task
from blporder.graph.region import Region, components, has_clique_vertices, size_of
from blporder.ordering.candidates.alternatives import with_greedy_candidates
from blporder.ordering.candidates.solver_time import cheapest
from blporder.ordering.dissection.blocks import Ordering
from blporder.ordering.dissection.driver import (
    Context,
    dissect,
    ignore_work,
    separate,
    split,
    work_in,
)
from blporder.ordering.policy.payback import Plan
from blporder.ordering.policy.presets import Effort, Preset
from blporder.ordering.reductions.core import SMALLEST_RENUMBERED
from blporder.ordering.reductions.kinds import long_rows


def order_core(
    core: Region, preset: Preset | None, counted: list[Ordering], plan: Plan
) -> Job[Ordering]:
    """The cheapest of the preset's orderings of the core, and of those that are counted already."""
    if preset is None:
        return cheapest(core, *counted)
    total = size_of(core)
    context = Context(preset, total, partial(plan.done.advance, work_in(total)), plan.send)
    rules = preset.greedy_rules
    if not has_clique_vertices(core.sizes) and (rows := long_rows(core)) is not None:
        task: Job[Ordering] = _with_and_without(core, rows, plan.seed, context)
        # Minimum fill can be far worse here. So minimum degree goes first, and is never skipped.
        rules = tuple(sorted(rules, key=lambda rule: rule.by_fill))
    else:
        task = _dissect_components(core, plan.seed, context)
    if preset.hybrid and rules:
        orderings = yield from with_greedy_candidates(core, task, rules)
    elif counted:
        orderings = yield [task]
    else:
        return task  # With nothing to compare, the core can be freed once it is split.
    return cheapest(core, *orderings, *counted)


def _dissect_components(core: Region, seed: int, context: Context) -> Job[Ordering]:
    no_cut = np.zeros(context.total, np.uint8)
    # A split would copy the core in breadth-first order, which a large one is in already.
    if context.total >= SMALLEST_RENUMBERED and len(components(core, no_cut).starts) == 2:
        return dissect(core, seed, math.inf, context)
    return split(core, no_cut, seed, context)


def _with_and_without(core: Region, rows: Bytes, seed: int, context: Context) -> Task[Ordering]:
    """Dissect with the long rows left in, and with them set aside as the first cut.

    They can hide a mesh's separators by joining distant parts, or be cheap to cut around.
    """
    left_in = _with_rows_left_in(core, rows, seed, context._replace(advance=ignore_work))
    orderings = yield [left_in, split(core, rows, seed, context)]
    return cheapest(core, *filter(None, orderings))


def _with_rows_left_in(
    core: Region, rows: Bytes, seed: int, context: Context
) -> Job[Ordering | None]:
    """A dissection, unless a quick first cut takes all the long rows anyway."""
    small = context.preset.small
    quick = Effort(searches=(small.search,), balance=small.balance)
    cut = yield from separate(core, quick, seed, math.inf, context)
    if cut is not None and cut[rows == 1].all():
        return None
    return _dissect_components(core, seed, context)
