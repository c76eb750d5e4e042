"""Order rows that must come in stages.

Whatever their order, the earlier stages leave the same *elements*: a clique on the later neighbours
of each of their components. So each stage is a problem of its own, with those elements in its graph
and its later neighbours last. A large clique is never formed: a clique vertex stands for it.
"""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components

from blporder._kernel import Ints, Longs
from blporder._progress import WorkDone
from blporder._scheduler import Job, Task
from blporder.graph.convert import adjacency, as_graph
from blporder.graph.product import ROOM_PER_ENTRY, form_what_fits, with_clique_vertices
from blporder.graph.region import whole_region
from blporder.ordering.candidates.cheapest import Candidate, cheapest
from blporder.ordering.greedy.elimination import (
    MIN_DEGREE,
    MIN_MEAN_FILL,
    UNLIMITED,
    Rule,
    eliminate,
)
from blporder.ordering.pipeline import Runtime, order_graph
from blporder.ordering.policy.settings import Settings
from blporder.ordering.result import Dissection, Problem
from blporder.ordering.tree.blocks import tree_over
from blporder.ordering.tree.counting import count
from blporder.symbolic.etree import elimination_tree

# Each batch takes a pass over the elements. So a stage is a batch of its own only if it has so
# many rows and this share of all. Smaller ones are joined, and are ordered greedily.
SMALLEST_BATCH, BATCH_SHARE = 150, 0.01
# With more stages most batches are greedy anyway, and a pass over the whole factor may be slow.
MOST_STAGES_CHECKED = 100


class Staged(NamedTuple):
    """An order of the rows that are not late."""

    order: NDArray[np.integer]
    block_stops: NDArray[np.intp]
    method: str


def order_afresh(problem: Problem, settings: Settings, runtime: Runtime) -> Job[Dissection]:
    if problem.stages is None:
        return order_graph(problem.graph, problem.sizes, problem.late, settings, runtime)
    return _order_in_stages(problem, settings, runtime)


def _order_in_stages(problem: Problem, settings: Settings, runtime: Runtime) -> Task[Dissection]:
    """Minimum degree on the whole graph is a second candidate, so CAMD is never far ahead."""
    ranks = problem.ranks()
    rows, free = np.argsort(ranks, kind="stable"), len(ranks) - len(problem.late)
    widths = np.unique(ranks[rows[:free]], return_counts=True)[1]
    jobs: list[object] = [_order_by_batches(problem, rows, ranks[rows[:free]], settings, runtime)]
    if settings.hybrid and not settings.balanced and len(widths) <= MOST_STAGES_CHECKED:
        jobs.append(partial(_order_greedily, problem, rows[:free], widths, MIN_DEGREE))
    order, stops, method = yield from _cheapest_of(problem, (yield jobs))
    perm, cliques = np.append(order, problem.late).astype(np.intp), len(problem.sizes) - len(ranks)
    etree = np.maximum(
        elimination_tree(problem.graph, _cliques_first(problem, perm))[cliques:] - cliques, -1
    )
    tree = tree_over(np.append(stops, len(perm)) if free < len(perm) else stops, etree)
    return Dissection(perm, tree, method if settings.hybrid else "dissection")


def _cheapest_of(problem: Problem, orders: list[Staged]) -> Task[Staged]:
    counts = yield [
        partial(count, *problem[:2], _cliques_first(problem, each.order)) for each in orders
    ]
    candidates = [
        Candidate(f"{each.method} stages", each.method, columns)
        for each, columns in zip(orders, counts, strict=True)
    ]
    best = cheapest(candidates, problem.sizes)
    return next(
        each for each, candidate in zip(orders, candidates, strict=True) if candidate is best
    )


def _cliques_first(problem: Problem, rows: NDArray[np.integer]) -> Ints:
    return np.concatenate([np.flatnonzero(problem.sizes == 0), rows], dtype=np.int32)


def _order_by_batches(
    problem: Problem, rows: NDArray[np.intp], ranks: Longs, settings: Settings, runtime: Runtime
) -> Task[Staged]:
    """`rows` are sorted by stage, and `ranks` are those of all but the late ones."""
    free, sizes, pattern = len(ranks), problem.sizes[rows], adjacency(problem.graph)[:, rows]
    pattern, elements = pattern[rows], pattern[len(rows) :]
    order, stops, methods = rows[:free].copy(), [], set()
    for start, stop in pairwise([0, *_batch_stops(ranks)]):
        links, width = pattern[start:stop, start:], stop - start
        is_near = np.diff(elements[:, :width].indptr) > 0
        near, stage_widths = elements[is_near], np.unique(ranks[start:stop], return_counts=True)[1]
        if len(stage_widths) < width:
            batch = _batch_problem(links, near, sizes[start:])
            [found] = yield [_order_batch(batch, stage_widths, settings, runtime)]
            order[start:stop] = order[start:stop][found.order]
            stops += (start + found.block_stops[found.block_stops < width]).tolist()
            methods.add(found.method)
        stops.append(stop)
        runtime.done.advance(free, width)
        if stop < free:
            elements = sp.vstack([elements[~is_near][:, width:], _new_elements(links, near)], "csr")
    method = "mixed" if len(methods) > 1 else (methods or {"greedy"}).pop()
    return Staged(order, np.array(stops, np.intp), method)


def _batch_stops(ranks: Longs) -> Iterator[int]:
    """Where the batches end, among rows that are sorted by stage."""
    bounds = np.flatnonzero(np.diff(ranks, prepend=-1, append=-1))
    least = max(SMALLEST_BATCH, int(BATCH_SHARE * len(ranks)))
    k = 0
    while k < len(bounds) - 1:
        k = max(k + 1, int(np.searchsorted(bounds, bounds[k] + least, "right")) - 1)
        yield int(bounds[k])


def _batch_problem(links: sp.csr_array, elements: sp.csr_array, sizes: Ints) -> Problem:
    """Both patterns have a column, and a size, for the batch's rows and then all later ones."""
    width, is_kept = links.shape[0], np.zeros(links.shape[1], np.bool_)
    is_kept[:width] = is_kept[links.indices] = is_kept[elements.indices] = True
    kept = np.flatnonzero(is_kept)
    own = links[:, kept]
    own.resize(len(kept), len(kept))
    formed, large = form_what_fits(elements[:, kept], ROOM_PER_ENTRY * (own.nnz + elements.nnz))
    graph = with_clique_vertices(as_graph(own + own.T + adjacency(formed)), large)
    all_sizes = np.pad(sizes[kept], (0, len(graph.offsets) - 1 - len(kept)))
    return Problem(graph, all_sizes, np.arange(width, len(kept), dtype=np.int32))


def _order_batch(
    batch: Problem, stage_widths: NDArray[np.intp], settings: Settings, runtime: Runtime
) -> Task[Staged]:
    rows = np.arange(stage_widths.sum())
    if len(stage_widths) == 1:
        [found] = yield [order_afresh(batch, settings, runtime._replace(done=WorkDone()))]
        return Staged(found.perm[: len(rows)], found.tree.stop, found.method)
    jobs = [
        partial(_order_greedily, batch, rows, stage_widths, r) for r in (MIN_MEAN_FILL, MIN_DEGREE)
    ]
    return (yield from _cheapest_of(batch, (yield jobs)))


def _order_greedily(
    problem: Problem, rows: NDArray[np.intp], stage_widths: NDArray[np.intp], rule: Rule
) -> Staged:
    """`rows` are sorted by stage. Each stage is one block."""
    order, widths = rows.astype(np.int32), stage_widths.astype(np.int32)
    eliminate(whole_region(problem.graph, problem.sizes), order, widths, rule, UNLIMITED)
    return Staged(order, np.cumsum(stage_widths), "greedy")


def _new_elements(links: sp.csr_array, near: sp.csr_array) -> sp.csr_array:
    """What a batch leaves of itself and the elements near it, as rows over the later columns."""
    width, stacked = links.shape[0], sp.vstack([links, near], "csr")
    inner = stacked[:, :width]
    inner.resize(stacked.shape[0], stacked.shape[0])
    number, component = connected_components(inner, directed=False)
    later = stacked[:, width:].tocoo()
    merged = sp.csr_array((later.data, (component[later.row], later.col)), (number, later.shape[1]))
    return merged[np.diff(merged.indptr) > 1]
