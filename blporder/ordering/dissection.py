"""The nested dissection driver.

Its functions are tasks for the scheduler: what they yield runs side by side. A region's columns
cost the same however the rest is ordered, so flops add up exactly, and each subtree can keep the
cheapest of its candidates.

Source: George (1973).
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from blporder._kernel import Bytes
from blporder._kernel.random import derive_seed
from blporder._memory import release_freed
from blporder._scheduler import Sender, Task, run
from blporder.ordering.blocks import Ordering, cut_job, flops_of, join, order_greedily
from blporder.ordering.cutting.multisection import try_multisection
from blporder.ordering.cutting.separation import pose, release_rows
from blporder.ordering.cutting.subtree import Recipe, order_subtree
from blporder.ordering.greedy.elimination import Rule
from blporder.ordering.kinds import is_bulky_mesh, is_network, long_rows
from blporder.ordering.presets import Effort, Preset
from blporder.ordering.reductions.core import SMALLEST_RENUMBERED
from blporder.ordering.region import Region, components, extract_all, parts_of
from blporder.separator.best_of import best_separator
from blporder.separator.partition import SEPARATOR

# Further greedy rules are tried where one came within this factor of the fewest flops.
CLOSE_CALL = 1.6
# An executor gets whole subtrees up to this share of the core, and above that their searches,
# except for the largest: nothing could run beside those.
SENT_SUBTREE = 1 / 8
SENT_SEARCH = 1 / 2


class Place(NamedTuple):
    """What a region takes from its place in the tree."""

    seed: int
    # The most vertices that it may have if the cuts above it have kept the shrink rate.
    size_limit: float = math.inf


class Context(NamedTuple):
    """What all regions of one ordering share."""

    preset: Preset
    total: int  # The core's vertices.
    advance: Callable[[float], None]  # Is told of the work done, as `work_in` measures it.
    send: Sender | None = None


def work_in(vertices: int) -> float:
    """A guess at the work to order a region, which is never less than the sum for its parts."""
    return vertices * math.log2(vertices + 1) ** 2


def ignore_work(work: float) -> None:
    """For a dissection whose progress nobody follows."""


def order_core(region: Region, context: Context, place: Place) -> Task[Ordering]:
    """Order a region that may have many components."""
    if region.sizes.all() and (cut := long_rows(region)) is not None:
        # They may hide a mesh's separators, or belong in them: so try both.
        in_view = _with_rows_in_view(region, cut, context._replace(advance=ignore_work), place)
        dissections = [in_view, _split(region, cut, context, place)]
    else:
        dissections = [_order_components(region, context, place)]
    return _cheapest_of(region, dissections, context.preset.core, context)


def _order_components(region: Region, context: Context, place: Place) -> Task[Ordering]:
    no_cut = np.zeros(context.total, np.uint8)
    # A part is copied in breadth-first order, which a large core is in already.
    if context.total >= SMALLEST_RENUMBERED and len(components(region, no_cut).starts) == 2:
        return order_region(region, context, place)
    return _split(region, no_cut, context, place)


def _with_rows_in_view(
    region: Region, rows: Bytes, context: Context, place: Place
) -> Task[Ordering | None]:
    """A dissection, unless its first cut would take all these rows, as the other's does."""
    problem = pose(region, context.preset.balance, place.size_limit)
    labels = yield from best_separator(*problem, [context.preset.small_search], place.seed)
    if labels is not None and (labels[rows == 1] == SEPARATOR).all():
        return None
    task = _order_components(region, context, place)
    del region, problem, labels
    return (yield from task)


def order_region(region: Region, context: Context, place: Place) -> Task[Ordering]:
    """Order a connected region that is larger than a leaf."""
    preset, n = context.preset, len(region.offsets) - 1
    if effort := preset.effort(n, context.total):
        task = _dissect(region, effort, context, place)
        if effort.greedy_rules:
            task = _cheapest_of(region, [task], effort, context)
        del region  # Or every ancestor of the region at work would stay in memory.
        return (yield from task)
    recipe = Recipe(preset.small_search, preset.balance, preset.leaf_size, preset.leaf_rule)
    ordering = Ordering(*order_subtree(region, recipe, *place))
    context.advance(work_in(n))
    return ordering


def _cheapest_of(
    region: Region, dissections: Sequence[Task[Ordering | None]], effort: Effort, context: Context
) -> Task[Ordering]:
    """The cheapest of the dissections and the greedy candidates."""
    greedy = _greedy_candidates(region, effort, context.preset)
    del region
    # The long, undivided jobs start first.
    (candidates, further), *dissected = yield [greedy, *dissections]
    best = min([*filter(None, dissected), *candidates], key=flops_of)
    if any(flops_of(candidate) <= CLOSE_CALL * flops_of(best) for candidate in candidates):
        best = min([best, *(yield further)], key=flops_of)
    return best


def _greedy_candidates(
    region: Region, effort: Effort, preset: Preset
) -> Task[tuple[list[Ordering], list[Callable[[], Ordering]]]]:
    """The candidates, and jobs for further ones."""
    is_wanted = preset.hybrid and effort.greedy_rules
    if not is_wanted or (preset.trusts_kinds and is_bulky_mesh(region)):
        return [], []
    candidates = yield [partial(_greedy_candidate, region, rule) for rule in effort.greedy_rules]
    further = () if preset.trusts_kinds and is_network(region) else effort.further_rules
    return candidates, [partial(_greedy_candidate, region, rule) for rule in further]


def _greedy_candidate(region: Region, rule: Rule) -> Ordering:
    return order_greedily(region, rule)._replace(has_greedy_part=True)


def _dissect(region: Region, effort: Effort, context: Context, place: Place) -> Task[Ordering]:
    preset = context.preset
    problem = pose(region, preset.balance, place.size_limit)
    send = context.send if len(region.offsets) - 1 <= SENT_SEARCH * context.total else None
    labels, _ = yield [
        best_separator(*problem, effort.searches, place.seed, send=send),
        partial(release_freed, len(region.sizes)),  # What its parent left.
    ]
    del problem
    if labels is None:  # The region is too dense to have a separator.
        return _order_leaf(region, context)
    release_rows(region, labels)
    splitting = _split(region, (labels == SEPARATOR).view(np.uint8), context, place)
    if not (preset.hybrid and len(labels) <= preset.largest_multisected):
        del region, labels
        return (yield from splitting)
    ordering = yield from splitting
    for depth in effort.multisection_depths:
        ordering = try_multisection(region, ordering, depth, preset.leaf_rule)
    return ordering


def _split(region: Region, cut: Bytes, context: Context, place: Place) -> Task[Ordering]:
    """Order the components that a cut leaves, and then the cut."""
    domains = components(region, cut)
    large, small = parts_of(domains, context.preset.leaf_size)
    context.advance(work_in(len(cut)) - sum(work_in(len(part)) for part in large + small))
    order_cut, *regions = yield [
        partial(cut_job, region, domains, context.preset.leaf_rule),
        *(partial(extract_all, region, parts) for parts in (large[:1], large[1:] + small)),
    ]
    jobs = _jobs_for(regions[0] + regions[1], len(large), len(cut), context, place)
    jobs.append(order_cut)
    del region, regions, domains, cut

    *children, separator = yield jobs
    parts = zip(large + small, children, strict=True)
    return join([child._replace(order=part[child.order]) for part, child in parts], separator)


def _jobs_for(
    regions: list[Region], large: int, parent_size: int, context: Context, place: Place
) -> list[object]:
    """A job for each part, of which so many come first that are larger than a leaf."""
    preset = context.preset
    size_limit = min(
        place.size_limit * preset.balance.shrink_rate, preset.largest_part * parent_size
    )
    subtrees = []
    for k, region in enumerate(regions[:large]):
        seed = derive_seed(place.seed, -2 - k)  # Its own searches take the branches from 0.
        n = len(region.offsets) - 1
        is_small = n <= SENT_SUBTREE * context.total or not preset.effort(n, context.total)
        order = _order_elsewhere if context.send and is_small else order_region
        subtrees.append(order(region, context, Place(seed, size_limit)))
    return subtrees + [partial(_order_leaf, region, context) for region in regions[large:]]


def _order_elsewhere(region: Region, context: Context, place: Place) -> Task[Ordering]:
    assert context.send
    alone = Context(context.preset, context.total, ignore_work)
    ordering = yield from context.send(partial(_order_on_one_thread, region, alone, place))
    context.advance(work_in(len(ordering.order)))
    return ordering


def _order_on_one_thread(region: Region, context: Context, place: Place) -> Ordering:
    return run(order_region(region, context, place), workers=1)


def _order_leaf(region: Region, context: Context) -> Ordering:
    ordering = order_greedily(region, context.preset.leaf_rule)
    context.advance(work_in(len(ordering.order)))
    return ordering
