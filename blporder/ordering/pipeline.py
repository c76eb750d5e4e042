"""Order a checked graph: reduce it to its core, order the core, and assemble the result."""

from __future__ import annotations

import math
from functools import partial

from blporder._kernel import Ints
from blporder._memory import release_freed
from blporder._scheduler import Job, Task
from blporder.graph.graph import Graph
from blporder.graph.region import Region, has_clique_vertices
from blporder.ordering.candidates.greedy_check import Candidate, check_critical_path, check_flops
from blporder.ordering.candidates.root import order_core
from blporder.ordering.dissection.blocks import Ordering, has_children, order_greedily
from blporder.ordering.greedy.elimination import MIN_DEGREE
from blporder.ordering.policy.payback import Plan, choose_preset
from blporder.ordering.policy.presets import Preset
from blporder.ordering.reductions.core import (
    Core,
    Merged,
    chordal_core,
    find_core,
    merge_near_twins,
    merge_twins,
    renumbered,
)
from blporder.ordering.refinement.rounds import refine
from blporder.ordering.result import Dissection
from blporder.ordering.tree.assembly import assemble, full_order


def order_graph(graph: Graph, sizes: Ints, late: Ints, plan: Plan) -> Job[Dissection]:
    """Order a graph whose vertices stand for `sizes` rows, ending with the `late` ones."""
    [exact] = yield [partial(merge_twins, graph, sizes, late)]
    if _may_peel(exact, plan) and (chordal := chordal_core(exact)):
        core, region = chordal
        assembled = yield from assemble(exact, core, order_greedily(region, MIN_DEGREE))
        return Dissection(*assembled, "greedy")
    return _order_reduced(renumbered(exact), plan)


def _order_reduced(exact: Merged, plan: Plan) -> Job[Dissection]:
    """Apply the reductions that may add fill, and order the core that they leave."""
    merged, core, region = yield from _reduce(exact, plan)
    preset, counted = yield from choose_preset(region, plan)
    task = order_core(region, preset, counted, plan)
    had_greedy_rival = bool(counted or (preset and preset.greedy_rules))

    def finish() -> Task[Dissection]:  # A separate task, so that the region can be freed early.
        [ordering] = yield [task]
        release_freed(len(core.vertices))
        best = Candidate(merged, core, ordering)
        if plan.balanced and plan.hybrid:
            best = yield from check_critical_path(best, exact)
        elif _may_peel(exact, plan):
            best = yield from check_flops(best, exact, had_greedy_rival)
        return (yield from _refine_and_assemble(best, preset, plan))

    return finish()


def _reduce(exact: Merged, plan: Plan) -> Task[tuple[Merged, Core, Region]]:
    """Merge near twins where that is allowed, and find the core."""
    core_of = partial(find_core, peeling=_may_peel(exact, plan))
    if not _may_merge(exact, plan):
        return exact, *core_of(exact)
    # Most graphs have no near twins, so the core without them is found in parallel with the search.
    exact_core, merged = yield [partial(core_of, exact), partial(merge_near_twins, exact)]
    return merged, *(exact_core if merged is exact else core_of(merged))


def _refine_and_assemble(best: Candidate, preset: Preset | None, plan: Plan) -> Task[Dissection]:
    method = _method(best.ordering) if plan.hybrid else "dissection"
    if preset and preset.refinement and len(best.core.vertices):
        leaf_size = math.inf if method == "greedy" else preset.small.leaf_size
        order = full_order(*best)
        refined = yield from refine(best.merged, order, preset.refinement, plan.seed, leaf_size)
        best = Candidate(best.merged, *refined)
    return Dissection(*(yield from assemble(*best)), method)


def _may_merge(exact: Merged, plan: Plan) -> bool:
    return plan.hybrid and not has_clique_vertices(exact.sizes)


def _may_peel(exact: Merged, plan: Plan) -> bool:
    """Peeling eliminates a graph from its ends inwards, which makes a tall tree."""
    return _may_merge(exact, plan) and not plan.balanced


def _method(ordering: Ordering) -> str:
    if not ordering.widths[has_children(ordering)].any():
        return "greedy"
    return "mixed" if ordering.has_greedy_part else "dissection"
