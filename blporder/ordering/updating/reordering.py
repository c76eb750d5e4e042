"""Reorder the part of an elimination tree that a change reaches, and count its flops anew.

The subtrees that it does not reach keep their columns, and are condensed to one vertex each.
"""

from functools import partial

import numpy as np

from blporder._kernel import Bytes, Flags, Ints, step
from blporder._scheduler import Task
from blporder.graph.extraction import condense, extract_all
from blporder.graph.graph import Graph, adjacent
from blporder.graph.region import Components, Region, graph_in, whole_region
from blporder.ordering.candidates import Candidate, cheapest
from blporder.ordering.columns import columns_in_postorder
from blporder.ordering.dissection.driver import Context, dissect_parts, ignore_work
from blporder.ordering.greedy.elimination import UNLIMITED, eliminate
from blporder.ordering.pipeline import Runtime
from blporder.ordering.result import Columns, Problem
from blporder.ordering.tree.counting import count
from blporder.ordering.updating.placement import AFRESH, Places
from blporder.policy.presets import FAST, MIN_DEGREE, MIN_MEAN_FILL
from blporder.policy.settings import Rule, Settings
from blporder.symbolic.counts import total
from blporder.symbolic.trees import mark_ancestors, mark_descendants

GONE = -1  # In place of the row of an old column.


def reorder(
    problem: Problem,
    old: Columns,
    loose: Ints,
    places: Places,
    is_greedy: bool,
    settings: Settings,
    runtime: Runtime,
) -> Task[tuple[Columns, Flags, int]]:
    """The new columns, a flag for each row that was reached, and how many rows have moved.

    The old columns have the new numbers of their rows. Those that are reached lose their excess.
    """
    mark_descendants(old.parent, places.is_renewed)
    is_kept = _reached_columns(problem, old, loose, places.is_renewed) == 0
    kept = np.flatnonzero(is_kept)
    kept_parents = old.parent[kept]
    roots = np.flatnonzero((kept_parents < 0) | ~is_kept[kept_parents])
    subtrees = Components(np.append(0, roots + 1).astype(np.int64), old.rows[kept])
    region, rest = condense(whole_region(problem.graph, problem.sizes), subtrees)

    k, columns = len(roots), places.columns[rest]
    is_fresh = (columns == AFRESH) | (
        (columns >= 0) & (np.append(places.is_renewed, 0)[columns] > 0)
    )
    ranks = problem.ranks()[rest] if problem.stages is not None or len(problem.late) else 0 * rest
    order = np.lexsort((-places.turns[rest], columns, ~is_fresh)).astype(np.int32)
    if not is_greedy and (fresh := np.count_nonzero(is_fresh)):
        order[:fresh] = (
            yield from _dissected(region, k + order[:fresh], problem, settings, runtime)
        ) - k
    order = np.concatenate([np.arange(k), k + order[np.argsort(ranks[order], kind="stable")]])
    widths = np.append(k, np.unique(ranks, return_counts=True)[1]).astype(np.int32)
    rules: list[Rule | None] = [MIN_MEAN_FILL, MIN_DEGREE] if is_greedy else [None]
    if settings.hybrid and not settings.balanced and not is_greedy and problem.stages is not None:
        rules.append(MIN_MEAN_FILL)  # The cuts take no heed of stages.
    candidates = yield [partial(_candidate, region, order, widths, rule) for rule in rules]
    top = cheapest(candidates).columns

    is_new = top.order >= k  # The other columns are the kept subtrees, which are leaves here.
    above = np.append(len(kept) - 1 + np.cumsum(is_new), -1)[top.parent]
    parents = (np.cumsum(is_kept, dtype=np.int32) - 1)[kept_parents]
    parents[roots[top.order[~is_new]]] = above[~is_new]
    new = Columns(
        np.concatenate([subtrees.vertices, rest[top.order[is_new] - k]]),
        np.concatenate([parents, above[is_new]], dtype=np.int32),
        np.concatenate([old.flops[kept], top.flops[is_new]]),
        np.concatenate([old.excess[kept], np.zeros(len(rest))]),
    )
    is_reached = np.zeros(len(new.rows), np.bool_)
    is_reached[rest] = True
    moved = len(rest) if is_greedy else np.count_nonzero(is_fresh | (places.turns[rest] > 0))
    return columns_in_postorder(new), is_reached, int(moved)


def _reached_columns(problem: Problem, old: Columns, loose: Ints, is_renewed: Bytes) -> Bytes:
    is_touched = np.zeros(len(problem.sizes) + 1, np.uint8)
    is_touched[problem.late] = is_touched[GONE] = True
    _mark_with_neighbors(problem.graph, loose, is_touched)
    is_reached = is_touched.take(old.rows) | is_renewed
    mark_ancestors(old.parent, is_reached)
    return is_reached


@step
def _mark_with_neighbors(graph: Graph, rows: Ints, flags: Bytes) -> None:
    for v in rows:
        flags[v] = True
        for u in adjacent(graph, v):
            flags[u] = True


def _dissected(
    region: Region, vertices: Ints, problem: Problem, settings: Settings, runtime: Runtime
) -> Task[Ints]:
    """The vertices in the driver's order, at the effort that such a part of the whole gets."""
    strategy, n = settings.strategy or FAST.strategy, len(problem.sizes)
    assert strategy
    [part] = extract_all(region, [vertices])
    context = Context(strategy.for_core(n), n, ignore_work, runtime.send)
    [ordering] = yield [
        dissect_parts(part, np.zeros(len(vertices), np.uint8), settings.seed, context)
    ]
    return vertices[ordering.order]


def _candidate(region: Region, given: Ints, widths: Ints, rule: Rule | None) -> Candidate:
    """The given order, or a greedy one of its stages. The first stage is the kept subtrees."""
    order = given.astype(np.int32)
    if rule:
        eliminate(region, order, widths, rule, UNLIMITED)
    columns = count(graph_in(region), region.sizes, order)
    columns = columns._replace(total=total(columns.flops[columns.order >= widths[0]]))
    method = "greedy" if rule else "dissection"
    return Candidate(str(rule or "the old tree"), method, order).with_columns(columns)
