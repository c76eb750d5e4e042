"""Improve an order window by window, with the work going where the flops are.

A tiny graph is ordered and polished by one kernel, since each step in Python would cost more than
its work.
"""

import logging
import math
from functools import partial

import numpy as np

from blporder._kernel import Ints, fill, kernel
from blporder._kernel.random import derive_seed
from blporder._scheduler import Task
from blporder.graph.graph import Graph, degree, vertex_count
from blporder.graph.region import Region, has_clique_vertices, pass_size, whole_region
from blporder.ordering.candidates import Candidate
from blporder.ordering.greedy.elimination import Budget, eliminate
from blporder.ordering.greedy.windows import Windows, cut_windows, improve_windows
from blporder.ordering.reductions.rules import Reduced
from blporder.ordering.tree.counting import count, in_postorder
from blporder.policy import limits
from blporder.policy.presets import MIN_DEGREE
from blporder.policy.settings import Polish, Tiny
from blporder.symbolic.trees import elimination_tree

log = logging.getLogger("blporder")

AS_AMD = MIN_DEGREE._replace(pivot_last=True)


def polished(exact: Reduced, given: Candidate, polish: Polish, seed: int) -> Task[Candidate]:
    """A candidate with no more flops."""
    size = pass_size(whole_region(exact.graph, exact.sizes))
    repeats = min(1 + 2 * limits.MIN_PASS_ENTRIES // size, polish.repeats)
    best, before, size = given, given.flops, max(size, limits.MIN_PASS_ENTRIES)
    if not 0 < before <= polish.max_flops * size or has_clique_vertices(exact.sizes):
        return given
    for k, most in enumerate(repeats * polish.rounds):
        windows = cut_windows(exact.graph, *best.columns[:4], most)
        effort = polish.work * size / before, repeats * polish.tries, derive_seed(seed, k)
        jobs = [
            partial(improve_windows, exact.graph, exact.sizes, windows, hand, *effort)
            for hand in _dealt(windows)
        ]
        if polish.min_saving and len(jobs) > 1:
            # The first job has the costliest window alone, and the second stands for all others.
            [(top, _), (sample, _)], jobs = (yield jobs[:2]), jobs[2:]
            if (promise := (top + limits.WINDOW_JOBS * sample) / before) < polish.min_saving:
                log.info("Polishing ends, as a sample promises only %.1f%%.", 100 * promise)
                break
        yield jobs
        flops, best = (
            best.flops,
            best.with_columns(count(exact.graph, exact.sizes, windows.members.neighbors)),
        )
        log.info("Polishing windows of up to %d vertices leaves %.4g flops.", most, best.flops)
        if polish.min_saving and best.flops > (1 - polish.min_saving) * flops:
            break
    return best if best.flops < before else given


def _dealt(windows: Windows) -> list[Ints]:
    if len(windows.members.neighbors) < limits.MIN_DEALT_VERTICES:
        return [np.arange(len(windows.flops), dtype=np.int32)]
    by_cost, jobs = np.argsort(-windows.flops, kind="stable").astype(np.int32), limits.WINDOW_JOBS
    return [by_cost[:1], *(by_cost[1 + (k + jobs // 2) % jobs :: jobs].copy() for k in range(jobs))]


@kernel
def order_tiny(graph: Graph, sizes: Ints, tiny: Tiny, seed: int) -> Ints:
    """The cheapest of minimum degree and some tries of exact minimum fill, in postorder.

    It is empty if the graph has a dense row, or too many flops.
    """
    n = vertex_count(graph)
    order, widths = np.empty(n, np.int32), np.empty(1, np.int32)
    no_halo = Graph(np.empty(n + 1, np.int64), np.empty(0, np.int32))
    fill(no_halo.offsets, 0)
    fill(widths, n)
    for v in range(n):
        order[v] = v
        if degree(graph, v) > limits.DENSE_OVER_ROOT * math.sqrt(n):
            return order[:0]
    region = Region(graph.offsets, graph.neighbors, no_halo, sizes, np.empty(0, np.uint8))
    flops, _ = eliminate(region, order, widths, AS_AMD, Budget(math.inf, tiny.max_flops))
    if flops[0] > tiny.max_flops:
        return order[:0]
    if not tiny.pivots:
        return in_postorder(order, elimination_tree(graph, order))[0]
    columns = count(graph, sizes, order)
    windows = cut_windows(graph, columns.order, columns.parent, columns.counts, columns.flops, n)
    for w in range(n):
        order[w] = w
    tries = min(1 + tiny.pivots // n, limits.MAX_TINY_TRIES)
    improve_windows(graph, sizes, windows, order[: len(windows.flops)], math.inf, tries, seed)
    order = windows.members.neighbors
    return in_postorder(order, elimination_tree(graph, order))[0]
