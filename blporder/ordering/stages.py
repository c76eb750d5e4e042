"""Order rows that must come in stages.

Whatever their order, the earlier stages leave the same *elements*: a clique on the later neighbours
of each of their components. So each stage is a problem of its own, with those elements in its graph
and its later neighbours last. A large clique is never formed: a clique vertex stands for it.
"""

from __future__ import annotations

from functools import partial

import numpy as np
import scipy
from numpy.typing import NDArray

from blporder._kernel import Ints, Longs
from blporder._progress import WorkDone
from blporder._scheduler import Job, Task
from blporder.graph.convert import adjacency, as_graph
from blporder.graph.product import form_what_fits, with_clique_vertices
from blporder.graph.region import components, pass_size, whole_region
from blporder.ordering.candidates import Candidate, cheapest, run_greedily
from blporder.ordering.columns import counted_columns, permutation_and_tree
from blporder.ordering.pipeline import Runtime, order_graph
from blporder.ordering.result import Dissection, Problem
from blporder.policy import limits
from blporder.policy.presets import MIN_DEGREE, MIN_MEAN_FILL
from blporder.policy.settings import Rule, Settings


def order_afresh(problem: Problem, settings: Settings, runtime: Runtime) -> Job[Dissection]:
    if problem.stages is None:
        return order_graph(problem.graph, problem.sizes, problem.late, settings, runtime)
    return _order_in_stages(problem, settings, runtime)


def _order_in_stages(problem: Problem, settings: Settings, runtime: Runtime) -> Task[Dissection]:
    """Minimum degree on the whole graph is a second candidate, so CAMD is never far ahead."""
    ranks = problem.ranks()
    rows, free = np.argsort(ranks, kind="stable"), len(ranks) - len(problem.late)
    widths = np.unique(ranks[rows[:free]], return_counts=True)[1]
    batches = _batches(widths)
    jobs: list[object] = [_order_by_batches(problem, rows, batches, settings, runtime)]
    if settings.hybrid and not settings.balanced and len(batches) > 1:
        work = settings.rivalry.work
        jobs.append(partial(_order_greedily, problem, rows[:free], widths, MIN_DEGREE, work))
    best = yield from _cheapest_of(problem, (yield jobs))
    columns = counted_columns(problem, np.append(best.order, problem.late))
    perm, tree = permutation_and_tree(problem, columns)
    return Dissection(perm, tree, best.method if settings.hybrid else "dissection")


def _cheapest_of(problem: Problem, candidates: list[Candidate]) -> Task[Candidate]:
    """Their orders have only the rows that are not late, and so has the result's."""
    if len(candidates) == 1:
        return candidates[0]
    with_cliques = (each._replace(order=problem.cliques_first(each.order)) for each in candidates)
    best = cheapest((yield [partial(each.counted, *problem[:2]) for each in with_cliques]))
    return next(each for each in candidates if each.name == best.name)


def _batches(widths: Longs) -> list[Longs]:
    """The widths of each batch's stages."""
    wide = np.flatnonzero(
        widths >= max(limits.MIN_BATCH_ROWS, limits.MIN_BATCH_SHARE * widths.sum())
    )
    return [batch for batch in np.split(widths, np.union1d(wide, wide + 1)) if len(batch)]


def _order_by_batches(
    problem: Problem,
    rows: NDArray[np.intp],
    batches: list[Longs],
    settings: Settings,
    runtime: Runtime,
) -> Task[Candidate]:
    """`rows` are sorted by stage, and end with the late ones."""
    sizes, pattern = problem.sizes[rows], adjacency(problem.graph)[:, rows]
    pattern, elements = pattern[rows], pattern[len(rows) :]
    order, start, methods = rows[: len(rows) - len(problem.late)].copy(), 0, set()
    for widths in batches:
        width = int(widths.sum())
        stop = start + width
        links, is_near = pattern[start:stop, start:], np.diff(elements[:, :width].indptr) > 0
        near = elements[is_near]
        if len(widths) < width:
            batch = _batch_problem(links, near, sizes[start:])
            [found] = yield [_order_batch(batch, widths, settings, runtime)]
            order[start:stop] = order[start:stop][found.order]
            methods.add(found.method)
        runtime.done.advance(len(order), width)
        if (start := stop) < len(order):
            elements = scipy.sparse.vstack(
                [elements[~is_near][:, width:], _new_elements(links, near)], "csr"
            )
    method = "mixed" if len(methods) > 1 else (methods or {"greedy"}).pop()
    return Candidate("the order by stages", method, order.astype(np.int32))


def _batch_problem(
    links: scipy.sparse.csr_array, elements: scipy.sparse.csr_array, sizes: Ints
) -> Problem:
    """Both patterns have a column, and a size, for the batch's rows and then all later ones."""
    width, is_kept = links.shape[0], np.zeros(links.shape[1], np.bool_)
    is_kept[:width] = is_kept[links.indices] = is_kept[elements.indices] = True
    kept = np.flatnonzero(is_kept)
    own = links[:, kept]
    own.resize(len(kept), len(kept))
    formed, large = form_what_fits(
        elements[:, kept], limits.PRODUCT_ENTRIES_PER_ENTRY * (own.nnz + elements.nnz)
    )
    graph = with_clique_vertices(as_graph(own + own.T + adjacency(formed)), large)
    all_sizes = np.pad(sizes[kept], (0, len(graph.offsets) - 1 - len(kept)))
    return Problem(graph, all_sizes, np.arange(width, len(kept), dtype=np.int32))


def _order_batch(
    batch: Problem, widths: Longs, settings: Settings, runtime: Runtime
) -> Task[Candidate]:
    rows = np.arange(widths.sum())
    if len(widths) == 1:
        [found] = yield [order_afresh(batch, settings, runtime._replace(done=WorkDone()))]
        return Candidate("the stage", found.method, found.perm[: len(rows)])
    size = pass_size(whole_region(batch.graph, batch.sizes))
    work = settings.rivalry.work + limits.STAGE_WORK_PER_PAIR * int(widths @ widths) / size
    rules = MIN_MEAN_FILL, MIN_DEGREE
    jobs = [partial(_order_greedily, batch, rows, widths, rule, work) for rule in rules]
    return (yield from _cheapest_of(batch, (yield jobs)))


def _order_greedily(
    problem: Problem, rows: NDArray[np.intp], widths: Longs, rule: Rule, work: float
) -> Candidate:
    """`rows` are sorted by stage. Stages beyond the budget, in passes, get a static order."""
    region = whole_region(problem.graph, problem.sizes)
    order, flops, _ = run_greedily(
        region, rows.astype(np.int32), widths.astype(np.int32), rule, work
    )
    if not (is_done := np.repeat(np.isfinite(flops), widths)).all():
        order = np.where(is_done, order, _by_degree(problem, rows, widths))
    return Candidate(str(rule), "greedy", order)


def _by_degree(problem: Problem, rows: NDArray[np.intp], widths: Longs) -> NDArray[np.intp]:
    """Sort each stage by degree. Rows that touch an earlier stage, and so its front, come last."""
    stages = np.where(problem.sizes > 0, len(widths), -1)
    stages[rows] = np.repeat(np.arange(len(widths)), widths)
    lists = adjacency(problem.graph)[rows]
    degrees = np.diff(lists.indptr)
    owners, is_tied = np.repeat(rows, degrees), np.zeros(len(stages), np.bool_)
    is_tied[owners[stages[lists.indices] < stages[owners]]] = True
    return rows[np.lexsort((degrees, is_tied[rows], stages[rows]))]


def _new_elements(
    links: scipy.sparse.csr_array, near: scipy.sparse.csr_array
) -> scipy.sparse.csr_array:
    """The cliques that eliminating a batch leaves, as rows over the later columns."""
    width, stacked = links.shape[0], scipy.sparse.vstack([links, near], "csr")
    inner = stacked[:, :width]
    inner.resize(stacked.shape[0], stacked.shape[0])
    starts, members = components(as_graph(inner), np.zeros(inner.shape[0], np.uint8))
    number, component = len(starts) - 1, np.empty_like(members)
    component[members] = np.repeat(np.arange(number), np.diff(starts))
    later = stacked[:, width:].tocoo()
    merged = scipy.sparse.csr_array(
        (later.data, (component[later.row], later.col)), (number, later.shape[1])
    )
    return merged[np.diff(merged.indptr) > 1]
