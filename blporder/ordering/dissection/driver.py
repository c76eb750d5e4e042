"""Nested dissection: cut a region, order its parts in the same way, and order the cut last.

Each function is a task for the scheduler, and the jobs that it yields run side by side. Small
regions go to `order_subtree`, whose docstring says how its recursion differs from this one.

Source: George (1973).
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from blporder._kernel import Bytes, Ints, step
from blporder._kernel.random import derive_seed
from blporder._memory import release_freed
from blporder._scheduler import Job, Sender, Task, run
from blporder.graph.extraction import away_from, extract_all, extract_in_pieces
from blporder.graph.graph import Graph
from blporder.graph.pieces import in_pieces, pieces
from blporder.graph.region import Components, Region, components, graph_in, parts_of, size_of
from blporder.ordering.dissection.ordering import (
    Ordering,
    cut_job,
    join,
    order_greedily,
    try_multisection,
)
from blporder.ordering.dissection.own_separator import ask_for_separator
from blporder.ordering.dissection.separation import resolve_cut_cliques, separator_problem
from blporder.ordering.dissection.subtree import order_subtree
from blporder.policy import limits
from blporder.policy.settings import Strategy, Tier
from blporder.separator.partition import SEPARATOR
from blporder.separator.searches import best_separator


class Context(NamedTuple):
    """What all regions of one ordering share."""

    strategy: Strategy
    total: int  # The core's vertices.
    advance: Callable[[float], None]  # Is told of the work done, as `work_in` measures it.
    send: Sender | None = None


def dissect_region(
    region: Region, seed: int, parent_size: float, context: Context
) -> Job[Ordering]:
    """Order a connected region that is larger than a leaf."""
    strategy, n = context.strategy, size_of(region)
    tier = strategy.tier(n, context.total)
    if tier is None:
        return _done(Ordering(*order_subtree(region, strategy.small, seed, parent_size)), context)
    labels = yield from _separate(region, tier, seed, parent_size, context)
    if labels is None:  # The region is too dense to have a separator.
        return _order_leaf(region, context)
    dissection = dissect_parts(region, labels, seed, context)
    if not tier.multisection_depths or n > strategy.max_multisected_vertices:
        return dissection  # Returning the task, unlike yielding it, frees the region.
    [ordering] = yield [dissection]
    for depth in tier.multisection_depths:
        ordering = try_multisection(
            region, ordering, depth, strategy.small.rule, tier.multisection_gain
        )
    return ordering


def dissect_parts(region: Region, labels: Bytes, seed: int, context: Context) -> Job[Ordering]:
    """Order the components that a separator leaves, and then the separator."""
    recipe, n = context.strategy.small, size_of(region)
    domains, is_inside = yield from _domains(region, labels)
    large, leaves = parts_of(domains, recipe.leaf_size)
    parts = [*sorted(large, key=len, reverse=True), *leaves]
    order_cut, children = yield [
        partial(cut_job, region, domains, recipe.rule),
        _regions_of(region, parts, len(large), is_inside),
    ]
    context.advance(work_in(n) - sum(work_in(len(part)) for part in parts))
    jobs: list[object] = [
        # The region's own searches took the seeds from 0 up.
        _here_or_sent(child, derive_seed(seed, -2 - k), float(n), context)
        for k, child in enumerate(children[: len(large)])
    ]
    jobs += [partial(_order_leaf, child, context) for child in children[len(large) :]]
    return _joined(parts, [*jobs, order_cut])


def dissect_core(core: Region, first: Bytes | None, seed: int, context: Context) -> Job[Ordering]:
    """Dissect each component. The vertices that are flagged `first` are the first separator."""
    if first is None:
        first = np.zeros(context.total, np.uint8)
        # Taking it apart would copy it in breadth-first order, which a large core is in already.
        if context.total >= limits.MIN_RENUMBERED_VERTICES and (yield from is_connected(core)):
            return dissect_region(core, seed, math.inf, context)
    return dissect_parts(core, SEPARATOR * first, seed, context)


def work_in(vertices: int) -> float:
    """A guess at the work to order a region, which is never less than the sum for its parts."""
    return vertices * math.log2(vertices + 1) ** 2


def ignore_work(work: float) -> None:
    """For a dissection whose progress nobody follows."""


def _separate(
    region: Region, tier: Tier, seed: int, parent_size: float, context: Context
) -> Task[Bytes | None]:
    release_freed(len(region.sizes))  # Return its parent's memory to the system.
    graph, goal = separator_problem(region, tier.balance, parent_size)
    if (function := context.strategy.separator) is not None:
        [labels] = yield [partial(ask_for_separator, function, region, graph)]
        return labels
    is_sent = size_of(region) <= limits.MAX_SENT_SEARCH_SHARE * context.total
    send = context.send if is_sent else None
    labels = yield from best_separator(graph, goal, tier.searches, seed, send=send)
    if labels is not None:
        resolve_cut_cliques(region, labels)
    return labels


def _domains(region: Region, labels: Bytes) -> Task[tuple[Components, Bytes]]:
    """The components of both shores, and a flag for each vertex that touches no separator."""

    def of_shore(shore: int) -> Components:
        return components(graph_in(region), (labels != shore).view(np.uint8))

    first, second, is_inside = yield [
        partial(of_shore, 0),
        partial(of_shore, 1),
        partial(away_from, region, (labels == SEPARATOR).view(np.uint8)),
    ]
    starts = np.concatenate([first.starts, second.starts[1:] + len(first.vertices)])
    return Components(starts, np.concatenate([first.vertices, second.vertices])), is_inside


def _regions_of(
    region: Region, parts: list[Ints], large: int, is_inside: Bytes
) -> Task[list[Region]]:
    """Copy each part. The first `large` ones come by falling size."""
    least = limits.MIN_SHARE_COPIED_IN_PIECES * size_of(region)
    count = sum(len(part) >= least for part in parts[:large]) * (len(pieces(region.offsets)) > 1)
    *divided, others = yield [
        *(extract_in_pieces(region, part, is_inside) for part in parts[:count]),
        partial(extract_all, region, parts[count:]),
    ]
    return divided + others


def _joined(parts: list[Ints], jobs: list[object]) -> Task[Ordering]:
    *children, separator = yield jobs
    pairs = zip(parts, children, strict=True)
    return join([child._replace(order=part.take(child.order)) for part, child in pairs], separator)


def _here_or_sent(region: Region, seed: int, parent_size: float, context: Context) -> Job[Ordering]:
    """Dissect a region here, or on the executor if it is small."""
    n, total = size_of(region), context.total
    is_large = n > limits.MAX_SENT_SUBTREE_SHARE * total and context.strategy.tier(n, total)
    if not context.send or is_large:
        return dissect_region(region, seed, parent_size, context)
    alone = Context(context.strategy, total, ignore_work)
    job = partial(_dissect_on_one_thread, region, seed, parent_size, alone)
    return _done((yield from context.send(job)), context)


def _dissect_on_one_thread(
    region: Region, seed: int, parent_size: float, context: Context
) -> Ordering:
    return run(dissect_region(region, seed, parent_size, context), workers=1)


def _order_leaf(region: Region, context: Context) -> Ordering:
    return _done(order_greedily(region, context.strategy.small.rule), context)


def _done(ordering: Ordering, context: Context) -> Ordering:
    context.advance(work_in(len(ordering.order)))
    return ordering


def is_connected(core: Region) -> Task[bool]:
    """A graph is connected if every vertex but the first has a neighbour with a lower number.

    That holds after a breadth-first numbering, and is quicker to check than a search.
    """
    graph = graph_in(core)
    if all((yield from in_pieces(graph.offsets, _all_have_lower_neighbors, graph))):
        return True
    return len(components(graph, np.zeros(size_of(core), np.uint8)).starts) == 2


@step
def _all_have_lower_neighbors(graph: Graph, start: int, stop: int) -> bool:
    for v in range(max(start, 1), stop):
        k = graph.offsets[v]
        while k < graph.offsets[v + 1] and graph.neighbors[k] > v:
            k += 1
        if k == graph.offsets[v + 1]:
            return False
    return True
