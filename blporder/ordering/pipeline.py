"""The whole ordering of a clean graph: reduce it, order the core, and assemble the result."""

import math
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from blporder._kernel import Ints
from blporder._memory import release_freed
from blporder._progress import WorkDone
from blporder._scheduler import Sender, Task
from blporder.graph.graph import Graph
from blporder.graph.renumbering import inverted
from blporder.ordering.assembly import Tree, assemble, costs, full_order
from blporder.ordering.blocks import Ordering, flops_of, has_children, order_greedily
from blporder.ordering.dissection import work_in
from blporder.ordering.greedy.elimination import Rule
from blporder.ordering.kinds import mesh_depth
from blporder.ordering.planning import Plan, order_as_planned
from blporder.ordering.presets import DEGREE, MEAN_FILL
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

# A graph is thin if its core's flops for each row are under this many squares of a row's length.
THIN = 3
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


def order_graph(
    graph: Graph,
    sizes: Ints,
    late: Ints,
    plan: Plan,
    seed: int,
    done: WorkDone,
    send: Sender | None,
) -> Task[Dissection]:
    """Order a graph whose vertices stand for `sizes` rows, ending with the `late` ones."""
    exact = merge_twins(graph, sizes, late)
    del graph, sizes
    # Peeling eats a graph from its ends, which makes a tall tree. The long rows of a product
    # are no ordinary vertices, and rule out near twins too.
    may_merge = plan.hybrid and bool(exact.sizes.all())
    may_peel = may_merge and not plan.balanced
    if may_peel and (chordal := chordal_core(exact)):
        core, region = chordal
        assembled = yield from assemble(exact, core, order_greedily(region, DEGREE))
        return Dissection(*assembled, "greedy")
    exact = renumbered(exact)
    merged = merge_near_twins(exact) if may_merge else exact
    core, region = find_core(merged, may_peel)
    total = len(core.vertices)
    is_hard_to_cut = plan.balanced and plan.hybrid and total > 0 and not mesh_depth(region)
    task = order_as_planned(region, plan, seed, partial(done.advance, work_in(total)), send)
    del region  # The task frees it, once it is split.
    ordering, preset = yield from task
    release_freed(total)

    best = Candidate(merged, core, ordering)
    has_added_fill = core.has_early_fill or merged is not exact
    if is_hard_to_cut:
        best = yield from _or_greedy(best, exact, MEAN_FILL, CRITICAL_FLOPS)
    elif may_peel and has_added_fill and _is_thin(exact, flops_of(ordering)):
        # The fill of those reductions can widen a strip, which is best eaten from one end.
        best = yield from _or_greedy(best, exact, DEGREE, FLOPS)
    method = _method(best.ordering) if plan.hybrid else "dissection"
    if preset and preset.refinement and total:
        leaf_size = math.inf if method == "greedy" else preset.leaf_size
        order = full_order(*best)
        refined = yield from refine(best.merged, order, preset.refinement, seed, leaf_size)
        best = Candidate(best.merged, *refined)
    return Dissection(*(yield from assemble(*best)), method)


def _or_greedy(given: Candidate, exact: Merged, rule: Rule, cost: int) -> Task[Candidate]:
    """The cheaper of a candidate and the greedy ordering of the whole graph, by one of `costs`."""
    whole, region = find_core(exact, peeling=False)
    greedy = Candidate(exact, whole, order_greedily(region, rule))
    ours, its = yield [partial(costs, *candidate) for candidate in (given, greedy)]
    return greedy if its[cost] < ours[cost] else given


def _is_thin(merged: Merged, flops: float) -> bool:
    n, rows = max(len(merged.sizes), 1), int(merged.sizes.sum())
    row_length = (len(merged.graph.neighbors) / n + 1) * rows / n
    return flops < THIN * rows * row_length**2


def _method(ordering: Ordering) -> str:
    if not ordering.widths[has_children(ordering)].any():
        return "greedy"
    return "mixed" if ordering.has_greedy_part else "dissection"
