"""Update a dissection for a changed pattern, and decide when to dissect anew.

Each column carries an *excess*: its share of the flops that updates have added since it was last
dissected. A subtree is dissected anew when its excess is worth the time, and the cheaper is kept.
"""

import math
from dataclasses import replace

import numpy as np

from blporder._kernel import Flags, Ints
from blporder._scheduler import Job, Task
from blporder.graph.region import has_clique_vertices
from blporder.ordering.constraints.stages import order_afresh
from blporder.ordering.constraints.updating.changes import (
    changed_rows,
    freed_rows,
    with_surroundings,
)
from blporder.ordering.constraints.updating.columns import counted_columns, permutation_and_tree
from blporder.ordering.constraints.updating.placement import NO_COLUMN, OldTree, Places, place
from blporder.ordering.constraints.updating.reordering import GONE, reorder
from blporder.ordering.pipeline import Runtime
from blporder.ordering.policy.settings import Settings
from blporder.ordering.result import Columns, Dissection, History, Problem
from blporder.ordering.tree.blocks import Tree
from blporder.symbolic.paths import total
from blporder.symbolic.subtrees import first_descendants, mark_descendants, subtree_sums

# If more than this share of the rows would be dissected anew, the whole graph is.
MOST_RENEWED = 0.3
# So many layers of rows around a change are loose too, until they are this share of all rows.
LAYERS, LOOSE_SHARE = 2, 0.03
# A subtree is dissected anew if its excess > TOLERANCE × all flops × its share of the rows. A share
# under SMALLEST_RENEWED counts as that much, since every renewal has a fixed cost.
TOLERANCE, SMALLEST_RENEWED = 0.15, 0.12
# A fresh ordering may get cheaper while ours does not. So each update also adds an excess of
# WEAR × all flops × the share of rows that changed.
WEAR = 0.15
# A fresh ordering could use a crack as a separator that costs nothing. So each row that loses
# neighbours adds an excess of this multiple of the costliest column.
CRACK_WEAR = 1.5


def update(
    problem: Problem, previous: Dissection, origin: Ints, settings: Settings, runtime: Runtime
) -> Job[Dissection]:
    history, n = previous._history, len(origin)
    if not (history and n and len(previous.perm) and _can_carry_over(history, problem, settings)):
        return (yield from order_with_history(problem, settings, runtime))
    changed = np.flatnonzero(changed_rows(history.problem, problem, origin)).astype(np.int32)
    if len(changed) > MOST_RENEWED * n:
        return (yield from order_with_history(problem, settings, runtime))
    new_row = np.full(len(previous.perm) + 1, GONE, np.int32)
    new_row[origin] = np.arange(n, dtype=np.int32)
    has_same_end = np.array_equal(new_row[history.problem.late], problem.late)
    if not len(changed) and n == len(previous.perm) and has_same_end:
        return _renumbered(previous, history._replace(problem=problem), new_row)

    old = history.columns or counted_columns(history.problem, previous.perm)
    old = old._replace(rows=new_row.take(old.rows))
    is_greedy = previous.method == "greedy"
    loose, places = _place_changes(problem, old, changed, is_greedy)
    columns, is_reached, moved = yield from reorder(
        problem, old, loose, places, is_greedy, settings, runtime
    )
    freed = freed_rows(history.problem.graph, problem.graph, origin, changed)
    _share_out_excess(old, columns, is_reached, len(changed), freed)

    is_worn = _worn_columns(columns)
    columns.excess[is_worn] = 0
    if np.count_nonzero(is_worn) > MOST_RENEWED * n:
        fresh = yield from order_with_history(problem, settings, runtime)
        fresh_columns = counted_columns(problem, fresh.perm)
        if settings.balanced or total(fresh_columns.flops) <= total(columns.flops):
            return replace(fresh, _history=_history(problem, settings, fresh_columns))
    elif is_worn.any():
        places = _old_places(problem, columns)._replace(is_renewed=is_worn.view(np.uint8))
        renewed, _, count = yield from reorder(
            problem, columns, loose[:0], places, False, settings, runtime
        )
        if total(renewed.flops) < total(columns.flops):
            columns, moved = renewed, min(n, moved + count)
    perm, tree = permutation_and_tree(problem, columns)
    return Dissection(
        perm, tree, previous.method, 1 - moved / n, _history(problem, settings, columns)
    )


def order_with_history(problem: Problem, settings: Settings, runtime: Runtime) -> Task[Dissection]:
    [found] = yield [order_afresh(problem, settings, runtime)]
    return replace(found, _history=_history(problem, settings, None))


def _history(problem: Problem, settings: Settings, columns: Columns | None) -> History:
    return History(problem, settings.hybrid, settings.balanced, columns)


def _can_carry_over(history: History, problem: Problem, settings: Settings) -> bool:
    """The old tree must be of the kind asked for, and neither graph may have clique vertices."""
    if has_clique_vertices(history.problem.sizes) or has_clique_vertices(problem.sizes):
        return False
    return (history.hybrid, history.balanced) == (settings.hybrid, settings.balanced)


def _renumbered(previous: Dissection, history: History, new_row: Ints) -> Dissection:
    if columns := history.columns:
        history = history._replace(columns=columns._replace(rows=new_row.take(columns.rows)))
    tree = Tree(previous.tree.start.copy(), previous.tree.stop.copy(), previous.tree.parent.copy())
    perm = new_row.take(previous.perm).astype(np.intp)
    return Dissection(perm, tree, previous.method, 1.0, history)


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
    old: Columns, new: Columns, is_reached: Flags, changes: int, freed: int
) -> None:
    """Give the columns that were reached the excess that they had, and what this update adds."""
    before, after, n = total(old.flops), total(new.flops), len(new.rows)
    growth = n / len(old.rows)
    expected = before * growth * math.sqrt(growth)  # As the flops of a 2D mesh grow.
    if freed:  # Then a fresh ordering has become cheaper too.
        expected = min(expected, after)
    carried = total(old.excess) - total(new.excess)
    excess = max(0.0, carried + after - expected) + WEAR * after * changes / n
    excess += CRACK_WEAR * freed * float(new.flops.max())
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
