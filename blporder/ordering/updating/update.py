"""Update a dissection for a changed pattern, and decide when to dissect anew.

A dissection keeps a `History` for this. Each column carries an *excess*: its share of the flops
that updates have added since it was last dissected. A subtree is dissected anew when its excess is
worth the time, and the cheaper of the two orders is kept.
"""

import math
import zlib
from copy import deepcopy
from dataclasses import replace
from functools import partial

import numpy as np

from blporder._kernel import Flags, Ints
from blporder._scheduler import Job, Task
from blporder.graph.region import has_clique_vertices
from blporder.ordering.columns import counted_columns, permutation_and_tree
from blporder.ordering.old_pickles import is_true_tree
from blporder.ordering.options import paying_effort, settings_for
from blporder.ordering.pipeline import Runtime
from blporder.ordering.result import Columns, Dissection, History, Problem
from blporder.ordering.stages import order_afresh
from blporder.ordering.updating.changes import (
    changed_rows,
    with_surroundings,
)
from blporder.ordering.updating.placement import NO_COLUMN, OldTree, Places, place
from blporder.ordering.updating.reordering import GONE, reorder
from blporder.policy import limits
from blporder.policy.settings import Settings
from blporder.symbolic.counts import total
from blporder.symbolic.trees import first_descendants, mark_descendants, subtree_sums

BY_QUALITY = ("greedy", "paper", "shallow", "fast", "default", "strong")


def update(
    problem: Problem, previous: Dissection, origin: Ints, settings: Settings, runtime: Runtime
) -> Job[Dissection]:
    history, n = previous._history, len(origin)
    afresh = partial(order_with_history, problem, settings, runtime)
    if not (history and n and len(previous.perm) and can_carry_over(previous, problem, settings)):
        return afresh()
    changed, freed = changed_rows(history.problem, problem, origin)
    if len(changed) > limits.MAX_CHANGED_SHARE * n or (
        not history.columns and freed > limits.MAX_FREED_OVER_ROOT * n**0.5
    ):
        return afresh()
    new_row = np.full(len(previous.perm) + 1, GONE, np.int32)
    new_row[origin] = np.arange(n, dtype=np.int32)
    has_same_end = np.array_equal(new_row[history.problem.late], problem.late)
    if not len(changed) and n == len(previous.perm) and has_same_end:
        return _carried_over_whole(previous, history._replace(problem=problem), new_row)

    old = history.columns or counted_columns(history.problem, previous.perm)
    old, before = old._replace(rows=new_row.take(old.rows)), total(old.flops)
    if asks_for_more(history, settings, before):
        return afresh()
    wear = limits.EXCESS_PER_CHANGE * before * len(changed) / n
    cracks = limits.EXCESS_PER_FREED_ROW * freed * float(old.flops.max())
    # With this much excess, the whole graph would be ordered afresh after the update anyway.
    if total(old.excess) + wear + cracks > limits.MAX_EXCESS_SHARE * before:
        return afresh()
    # Only a fresh ordering gains from removed edges, so the last column holds that excess apart.
    cracks += old.excess[-1]
    old = old._replace(excess=np.append(old.excess[:-1], 0.0))

    is_greedy, paying = previous.method == "greedy", paying_effort(settings, *problem[:2], before)
    loose, places = _place_changes(problem, old, changed, is_greedy)
    columns, is_reached, moved = yield from reorder(
        problem, old, loose, places, is_greedy, paying, runtime
    )
    _share_out_excess(old, columns, is_reached, wear, has_freed=freed > 0)
    is_worn = _worn_columns(columns)
    columns.excess[is_worn] = 0
    if np.count_nonzero(is_worn) > limits.MAX_RENEWED_SHARE * n:
        [fresh] = yield [afresh]
        fresh_columns = counted_columns(problem, fresh.perm)
        if settings.balanced or total(fresh_columns.flops) <= total(columns.flops):
            return with_history(fresh, problem, settings, fresh_columns)
    elif is_worn.any():
        places = _old_places(problem, columns)._replace(is_renewed=is_worn.view(np.uint8))
        renewed, _, count = yield from reorder(
            problem, columns, loose[:0], places, False, paying, runtime
        )
        if total(renewed.flops) < total(columns.flops):
            columns, moved = renewed, min(n, moved + count)
    columns.excess[-1] += cracks
    found = Dissection(*permutation_and_tree(problem, columns), previous.method, 1 - moved / n)
    return sealed(found, history._replace(problem=problem, columns=columns))


def order_with_history(problem: Problem, settings: Settings, runtime: Runtime) -> Task[Dissection]:
    [found] = yield [order_afresh(problem, settings, runtime)]
    return with_history(found, problem, settings)


def _carried_over_whole(previous: Dissection, history: History, new_row: Ints) -> Dissection:
    if columns := history.columns:
        history = history._replace(columns=columns._replace(rows=new_row.take(columns.rows)))
    perm = new_row.take(previous.perm).astype(np.intp)
    return sealed(Dissection(perm, deepcopy(previous.tree), previous.method, 1.0), history)


def _old_places(problem: Problem, old: Columns) -> Places:
    n = len(problem.sizes)
    columns = np.full(n + 1, NO_COLUMN, np.int32)  # The spare entry takes the rows that are gone.
    columns[old.rows] = np.arange(len(old.rows), dtype=np.int32)
    columns[problem.late] = NO_COLUMN
    return Places(columns[:n], np.zeros(n, np.int32), np.zeros(len(old.rows), np.uint8))


def _place_changes(
    problem: Problem, old: Columns, changed: Ints, is_greedy: bool
) -> tuple[Ints, Places]:
    """The loose rows, and their places. A greedy ordering has no separators to keep."""
    places = _old_places(problem, old)
    if is_greedy:
        return changed, places
    loose = with_surroundings(
        problem.graph,
        changed,
        limits.LOOSE_LAYERS,
        int(limits.MAX_LOOSE_SHARE * len(problem.sizes)),
    )
    places.columns[loose] = NO_COLUMN
    tree = OldTree(old.parent, first_descendants(old.parent))
    free = loose[~np.isin(loose, problem.late)] if len(problem.late) else loose
    place(problem.graph, problem.sizes, tree, free, places)
    return loose, places


def _share_out_excess(
    old: Columns, new: Columns, is_reached: Flags, wear: float, has_freed: bool
) -> None:
    """Give the columns that were reached the excess that they had, and what this update adds."""
    before, after, growth = total(old.flops), total(new.flops), len(new.rows) / len(old.rows)
    expected = before * growth * math.sqrt(growth)  # As the flops of a 2D mesh grow.
    carried = total(old.excess) - total(new.excess)
    # Where the flops fall by more than updates had added, the tree was made for another problem.
    excess = wear + max(0.0, min(before, expected) - carried - after)
    if has_freed:  # Then a fresh ordering has become cheaper too.
        expected = min(expected, after)
    excess += max(0.0, carried + after - expected)
    reached = np.flatnonzero(is_reached.take(new.rows))
    if len(reached):
        new.excess[reached] = new.flops[reached] * (excess / total(new.flops[reached]))


def _worn_columns(columns: Columns) -> Flags:
    """A flag for each column of the subtrees that are worth dissecting anew."""
    n, worth_all = len(columns.rows), limits.MAX_EXCESS_SHARE * total(columns.flops)
    if total(columns.excess) <= limits.MIN_RENEWED_SHARE * worth_all:
        return np.zeros(n, np.bool_)
    sizes = np.arange(1, n + 1, dtype=np.int32) - first_descendants(columns.parent)
    worth = worth_all / n * np.maximum(sizes, limits.MIN_RENEWED_SHARE * n)
    is_worn = subtree_sums(columns.parent, columns.excess) > worth
    mark_descendants(columns.parent, is_worn.view(np.uint8))
    return is_worn


def with_history(
    found: Dissection, problem: Problem, settings: Settings, columns: Columns | None = None
) -> Dissection:
    effort = settings.name, settings.factorizations
    history = History(problem, settings.hybrid, settings.balanced, columns, effort)
    return sealed(found, history)


def sealed(found: Dissection, history: History) -> Dissection:
    return replace(found, _history=history._replace(checksum=_checksum(found)))


def can_carry_over(previous: Dissection, problem: Problem, settings: Settings) -> bool:
    """The old tree must be unedited and of the kind asked for, with no clique vertices."""
    if not (history := previous._history):
        return False
    if has_clique_vertices(history.problem.sizes) or has_clique_vertices(problem.sizes):
        return False
    if (history.hybrid, history.balanced) != (settings.hybrid, settings.balanced):
        return False
    if history.checksum is None:
        return is_true_tree(previous, history.problem)
    return history.checksum == _checksum(previous)


def asks_for_more(history: History, settings: Settings, flops: float) -> bool:
    """Whether these settings would order the old problem, of this many flops, with more care."""
    name, count = history.effort or (settings.name, settings.factorizations)
    if (name, count) == (settings.name, settings.factorizations):
        return False
    old = settings_for(None if count else name, count, history.hybrid, history.balanced)
    before, now = (
        paying_effort(each, *history.problem[:2], flops).name for each in (old, settings)
    )
    return BY_QUALITY.index(now) > BY_QUALITY.index(before)


def _checksum(found: Dissection) -> int:
    checksum = 0
    for array in found.perm, found.tree.start, found.tree.stop, found.tree.parent:
        checksum = zlib.crc32(np.ascontiguousarray(array, "<i8").data, checksum)
    return checksum
