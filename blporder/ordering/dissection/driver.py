"""The nested dissection driver. Written for one thread, it is:

    dissect_region(region):
        if the region is a leaf, or has no separator:
            return its greedy ordering, by approximate minimum fill
        S = separate(region)
        order = [dissect_region(C) for each component C of the region without S], and then S
        return the cheaper of that order and its multisection, by exact flop counts

Here each function is a task for the scheduler, and the jobs that it yields run side by side.

Source: George (1973).
"""

import logging
import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from blporder._kernel import Bytes, Ints
from blporder._kernel.random import derive_seed
from blporder._memory import release_freed
from blporder._scheduler import Job, Sender, Task, run
from blporder.graph.clusters import NO_CLUSTERS
from blporder.graph.region import Region, size_of
from blporder.ordering.dissection.multisection import try_multisection
from blporder.ordering.dissection.ordering import Ordering, flops_of, join, order_greedily
from blporder.ordering.dissection.separation import resolve_cut_cliques, separator_problem
from blporder.ordering.dissection.splitting import split_at
from blporder.ordering.dissection.strategy import Effort, Strategy
from blporder.ordering.dissection.subtree import order_subtree
from blporder.separator.best_of import best_found
from blporder.separator.divided import clusters_in_pieces
from blporder.separator.partition import INFEASIBLE

log = logging.getLogger("blporder")

DISAGREEMENT = 1.1
# An executor gets each subtree of up to the first share of the core. Of larger regions it gets the
# separator search, up to the second share: beyond that there is no other work to do meanwhile.
SENT_SUBTREE = 1 / 8
SENT_SEARCH = 1 / 2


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
    strategy = context.strategy
    effort = strategy.effort(size_of(region), context.total)
    if effort is None:  # The same recursion, compiled: Python would cost more than its searches.
        return _done(Ordering(*order_subtree(region, strategy.small, seed, parent_size)), context)
    region, cuts = yield from separate(region, effort, seed, parent_size, context)
    if not cuts:  # The region is too dense to have a separator.
        return _order_leaf(region, context)
    unwatched = context._replace(advance=ignore_work)
    jobs = [
        _under(region, cut, effort, seed, unwatched if k else context) for k, cut in enumerate(cuts)
    ]
    return _fewest_flops(jobs) if len(jobs) > 1 else jobs[0]


def separate(
    region: Region, effort: Effort, seed: int, parent_size: float, context: Context
) -> Task[tuple[Region, list[Bytes]]]:
    """The labels of the best separator; and of a second, if the searches disagree.

    They come after the region, with the clusters that its parts will inherit.
    """
    release_freed(len(region.sizes))  # Return its parent's memory to the system.
    send = context.send if size_of(region) <= SENT_SEARCH * context.total else None
    graph, goal = separator_problem(region, effort.balance, parent_size)
    clusters = NO_CLUSTERS  # Several searches differ more if each grows its own.
    if len(effort.searches) == 1:
        clusters = yield from clusters_in_pieces(graph, region.clusters, effort.searches[0], seed)
    found = yield [
        best_found(graph, goal, each, seed, clusters=clusters, send=send)
        for each in (effort.searches, effort.second_opinion)
        if each
    ]
    found = sorted((each for each in found if each[1] < INFEASIBLE), key=lambda each: each[1])
    if len(found) > 1 and found[1][1] <= DISAGREEMENT * found[0][1]:
        found.pop()
    for labels, _ in found:
        resolve_cut_cliques(region, labels)
    return region._replace(clusters=clusters), [labels for labels, _ in found]


def split(region: Region, labels: Bytes, seed: int, context: Context) -> Job[Ordering]:
    """Order the components that a separator leaves, and then the separator."""
    parts, children, large, order_cut = yield from split_at(region, labels, context.strategy.small)
    context.advance(work_in(len(labels)) - sum(work_in(len(part)) for part in parts))
    jobs: list[object] = [
        # The region's own searches took the seeds from 0 up.
        _subtree(child, derive_seed(seed, -2 - k), float(len(labels)), context)
        for k, child in enumerate(children[:large])
    ]
    jobs += [partial(_order_leaf, child, context) for child in children[large:]]
    return _join_when_done(parts, [*jobs, order_cut])


def work_in(vertices: int) -> float:
    """A guess at the work to order a region, which is never less than the sum for its parts."""
    return vertices * math.log2(vertices + 1) ** 2


def ignore_work(work: float) -> None:
    """For a dissection whose progress nobody follows."""


def _under(
    region: Region, cut: Bytes, effort: Effort, seed: int, context: Context
) -> Job[Ordering]:
    """The dissection under this cut, or a multisection of it if that is cheaper."""
    parts = split(region, cut, seed, context)
    if not effort.multisection_depths or size_of(region) > context.strategy.largest_multisected:
        return parts
    [ordering], rule = (yield [parts]), context.strategy.small.rule
    for depth in effort.multisection_depths:
        ordering = try_multisection(region, ordering, depth, rule, effort.multisection_gain)
    return ordering


def _fewest_flops(jobs: list[Job[Ordering]]) -> Task[Ordering]:
    orderings: list[Ordering] = yield jobs
    log.info(
        "two searches disagree, so both were dissected: %.4g and %.4g flops",
        *map(flops_of, orderings),
    )
    return min(orderings, key=flops_of)


def _join_when_done(parts: list[Ints], jobs: list[object]) -> Task[Ordering]:
    *children, separator = yield jobs
    pairs = zip(parts, children, strict=True)
    return join([child._replace(order=part.take(child.order)) for part, child in pairs], separator)


def _subtree(region: Region, seed: int, parent_size: float, context: Context) -> Job[Ordering]:
    """Dissect a region here, or on the executor if it is small."""
    n, total = size_of(region), context.total
    if not context.send or (n > SENT_SUBTREE * total and context.strategy.effort(n, total)):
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
