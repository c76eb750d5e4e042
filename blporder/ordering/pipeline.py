"""The whole ordering of a clean graph: reduce it, order the core, and assemble the result."""

import math
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from blporder._kernel import Ints
from blporder._memory import release_freed
from blporder._scheduler import Job, Task
from blporder.graph.graph import Graph
from blporder.graph.renumbering import inverted
from blporder.ordering.assembly import Tree, assemble, costs, full_order
from blporder.ordering.blocks import Ordering, flops_of, has_children, order_greedily
from blporder.ordering.greedy.elimination import DEGREE, MEAN_FILL, Rule
from blporder.ordering.kinds import mesh_depth
from blporder.ordering.planning import Plan, choose_preset
from blporder.ordering.presets import Preset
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
from blporder.ordering.region import size_of
from blporder.ordering.root import order_core

# A graph is thin if its core's flops for each row are under this many squares of a row's length.
THIN = 3
# In a bulky mesh, one separator holds at least this share of the flops.
COSTLIEST_BLOCK = 0.02
FLOPS, CRITICAL_FLOPS = 0, 1


class Candidate(NamedTuple):
    """An ordering of a core, with the reductions that led to that core."""

    merged: Merged
    core: Core
    ordering: Ordering


@dataclass(frozen=True, eq=False)
class Dissection:
    """An ordering, with its separator tree.

    Attributes
    ----------
    perm : ndarray of intp
        ``A[perm][:, perm]`` is the reordered matrix.
    inverse : ndarray of intp
        The new position of each row.
    tree : Tree
        The blocks of columns: ``start``, ``stop`` and ``parent``.
    method : {"dissection", "greedy", "mixed"}
        Whether greedy elimination replaced dissection nowhere, everywhere, or in some subtrees.
    """

    perm: NDArray[np.intp]
    tree: Tree
    method: str

    @cached_property
    def inverse(self) -> NDArray[np.intp]:
        return inverted(self.perm)


def order_graph(graph: Graph, sizes: Ints, late: Ints, plan: Plan) -> Job[Dissection]:
    """Order a graph whose vertices stand for `sizes` rows, ending with the `late` ones."""
    [exact] = yield [partial(merge_twins, graph, sizes, late)]
    if _may_peel(exact, plan) and (chordal := chordal_core(exact)):
        core, region = chordal
        assembled = yield from assemble(exact, core, order_greedily(region, DEGREE))
        return Dissection(*assembled, "greedy")
    return _reduce(renumbered(exact), plan)


def _reduce(exact: Merged, plan: Plan) -> Job[Dissection]:
    """Go on from the graph of twins with the reductions that may add fill."""
    merged = merge_near_twins(exact) if _may_merge(exact, plan) else exact
    core, region = find_core(merged, _may_peel(exact, plan))
    [(preset, candidates)] = yield [choose_preset(region, plan)]
    is_hard_to_cut = plan.balanced and plan.hybrid and size_of(region) and not mesh_depth(region)
    task = order_core(region, preset, candidates, plan)
    return _finish(exact, merged, core, task, preset, plan, bool(is_hard_to_cut))


def _finish(
    exact: Merged,
    merged: Merged,
    core: Core,
    ordering_task: Job[Ordering],
    preset: Preset | None,
    plan: Plan,
    is_hard_to_cut: bool,
) -> Task[Dissection]:
    """Order the core, check the result against greedy elimination where in doubt, and assemble."""
    [ordering] = yield [ordering_task]
    release_freed(len(core.vertices))
    best = Candidate(merged, core, ordering)
    if is_hard_to_cut:
        best = yield from _or_greedy(best, exact, MEAN_FILL, CRITICAL_FLOPS)
    elif _may_peel(exact, plan) and _may_lose_to_minimum_degree(best, exact, preset):
        best = yield from _or_greedy(best, exact, DEGREE, FLOPS)
    method = _method(best.ordering) if plan.hybrid else "dissection"
    if preset and preset.refinement and len(core.vertices):
        leaf_size = math.inf if method == "greedy" else preset.small.leaf_size
        order = full_order(*best)
        refined = yield from refine(best.merged, order, preset.refinement, plan.seed, leaf_size)
        best = Candidate(best.merged, *refined)
    return Dissection(*(yield from assemble(*best)), method)


def _may_merge(exact: Merged, plan: Plan) -> bool:
    """The long rows of a product have size 0. They are no ordinary vertices, and rule it out."""
    return plan.hybrid and bool(exact.sizes.all())


def _may_peel(exact: Merged, plan: Plan) -> bool:
    """Peeling eliminates a graph from its ends inwards, which makes a tall tree."""
    return _may_merge(exact, plan) and not plan.balanced


def _may_lose_to_minimum_degree(given: Candidate, exact: Merged, preset: Preset | None) -> bool:
    """Whether the counted flops call for a plain minimum degree ordering as a check."""
    n, rows, flops = max(len(exact.sizes), 1), int(exact.sizes.sum()), flops_of(given.ordering)
    row_length = (len(exact.graph.neighbors) / n + 1) * rows / n
    has_added_fill = given.core.has_early_fill or given.merged is not exact
    if has_added_fill and flops < THIN * rows * row_length**2:
        return True  # On a banded graph, the fill that the reductions add can widen the band.
    # A core that was taken for a bulky mesh had no greedy candidate. It must now count like one.
    has_costly_block = given.ordering.flops.max() >= COSTLIEST_BLOCK * flops
    counts_like_a_mesh = has_costly_block and flops <= rows**2 * row_length
    return bool(preset and not preset.greedy_rules and not counts_like_a_mesh)


def _or_greedy(given: Candidate, exact: Merged, rule: Rule, cost: int) -> Task[Candidate]:
    """The cheaper of a candidate and the greedy ordering of the whole graph, by one of `costs`."""
    whole, region = find_core(exact, peeling=False)
    greedy = Candidate(exact, whole, order_greedily(region, rule))
    ours, its = yield [partial(costs, *candidate) for candidate in (given, greedy)]
    return greedy if its[cost] < ours[cost] else given


def _method(ordering: Ordering) -> str:
    if not ordering.widths[has_children(ordering)].any():
        return "greedy"
    return "mixed" if ordering.has_greedy_part else "dissection"
