"""Update a dissection for a changed pattern, and decide when to dissect anew.

Each column carries an *excess*: its share of the flops that updates have added since it was last
dissected. A subtree is dissected anew when its excess is worth the time, and the cheaper is kept.
"""

import math
from copy import deepcopy
from functools import partial

import numpy as np

from blporder._kernel import Flags, Ints
from blporder._scheduler import Job, Task
from blporder.ordering.constraints.columns import counted_columns, permutation_and_tree
from blporder.ordering.constraints.stages import order_afresh
from blporder.ordering.constraints.updating.changes import (
    changed_rows,
    with_surroundings,
)
from blporder.ordering.constraints.updating.history import (
    asks_for_more,
    can_carry_over,
    sealed,
    with_history,
)
from blporder.ordering.constraints.updating.placement import NO_COLUMN, OldTree, Places, place
from blporder.ordering.constraints.updating.reordering import GONE, reorder
from blporder.ordering.pipeline import Runtime
from blporder.ordering.policy.payback import upgraded
from blporder.ordering.policy.settings import Settings
from blporder.ordering.result import Columns, Dissection, History, Problem
from blporder.symbolic.paths import total
from blporder.symbolic.subtrees import first_descendants, mark_descendants, subtree_sums

# The whole graph is ordered afresh if more than these shares of its rows change, or are worn.
MOST_CHANGED, MOST_RENEWED = 0.15, 0.3
# So many layers of rows around a change are loose too, until they are this share of all rows.
LAYERS, LOOSE_SHARE = 2, 0.03
# A subtree is dissected anew if its excess > TOLERANCE × all flops × its share of the rows. A share
# under SMALLEST_RENEWED counts as that much, since every renewal has a fixed cost.
TOLERANCE, SMALLEST_RENEWED = 0.15, 0.12
# A fresh ordering may get cheaper while ours does not. So each update also adds an excess of
# WEAR × all flops × the share of rows that changed.
WEAR = 0.15
# A fresh ordering could use a crack as a separator that costs nothing. So each freed row
# adds an excess of this multiple of the costliest column.
CRACK_WEAR = 1.5
# With this × √n freed rows that excess is near the tolerance, so no count is made to find it.
LONG_CRACK = 0.4


def update(
    problem: Problem, previous: Dissection, origin: Ints, settings: Settings, runtime: Runtime
) -> Job[Dissection]:
    history, n = previous._history, len(origin)
    afresh = partial(order_with_history, problem, settings, runtime)
    if not (history and n and len(previous.perm) and can_carry_over(previous, problem, settings)):
        return afresh()
    changed, freed = changed_rows(history.problem, problem, origin)
    if len(changed) > MOST_CHANGED * n or (not history.columns and freed > LONG_CRACK * n**0.5):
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
    wear = WEAR * before * len(changed) / n
    cracks = CRACK_WEAR * freed * float(old.flops.max())
    if total(old.excess) + wear + cracks > TOLERANCE * before:  # The update would be in vain.
        return afresh()
    # No renewal of a subtree can make use of a crack, so the last column holds that excess apart.
    cracks += old.excess[-1]
    old = old._replace(excess=np.append(old.excess[:-1], 0.0))

    is_greedy, paying = previous.method == "greedy", upgraded(*problem[:2], settings, before)
    loose, places = _place_changes(problem, old, changed, is_greedy)
    columns, is_reached, moved = yield from reorder(
        problem, old, loose, places, is_greedy, paying, runtime
    )
    _share_out_excess(old, columns, is_reached, wear, has_freed=freed > 0)
    is_worn = _worn_columns(columns)
    columns.excess[is_worn] = 0
    if np.count_nonzero(is_worn) > MOST_RENEWED * n:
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
    loose = with_surroundings(problem.graph, changed, LAYERS, int(LOOSE_SHARE * len(problem.sizes)))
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
    n, worth_all = len(columns.rows), TOLERANCE * total(columns.flops)
    if total(columns.excess) <= SMALLEST_RENEWED * worth_all:
        return np.zeros(n, np.bool_)
    sizes = np.arange(1, n + 1, dtype=np.int32) - first_descendants(columns.parent)
    worth = worth_all / n * np.maximum(sizes, SMALLEST_RENEWED * n)
    is_worn = subtree_sums(columns.parent, columns.excess) > worth
    mark_descendants(columns.parent, is_worn.view(np.uint8))
    return is_worn
