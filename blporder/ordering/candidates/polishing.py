"""Polish a candidate window by window, with the work going where the flops are."""

import logging
from functools import partial
from typing import NamedTuple

import numpy as np

from blporder._kernel import Ints
from blporder._kernel.random import derive_seed
from blporder._scheduler import Task
from blporder.graph.region import has_clique_vertices, whole_region
from blporder.ordering.candidates.cheapest import Candidate
from blporder.ordering.candidates.greedy import pass_size
from blporder.ordering.reductions.reduced import Reduced
from blporder.ordering.refinement.windows import Windows, cut_windows, improve_windows
from blporder.ordering.tree.counting import count

log = logging.getLogger("blporder")

# A smaller graph may take as much work as one of this size, since a call costs that much anyway.
SMALLEST_PASS = 30_000
# The windows of a graph with so many vertices are dealt out to so many jobs, in order of cost.
SMALLEST_DEALT, JOBS = 4000, 8


class Polish(NamedTuple):
    rounds: tuple[int, ...]  # The most vertices in a window, for each round.
    tries: int  # For each window.
    work: float  # In passes, for each round.
    # Wide fronts are slow to reorder and gain little. So the flops must be at most so many passes.
    most_flops: float
    # The first job is a trial. The others run only if it promises to save this share of the flops.
    least_saving: float = 0.0
    # A small graph gets up to so many times the rounds and the tries, as they cost it little.
    repeats: int = 1


def polished(exact: Reduced, given: Candidate, polish: Polish, seed: int) -> Task[Candidate]:
    """A candidate with no more flops."""
    size = pass_size(whole_region(exact.graph, exact.sizes))
    repeats, size = min(1 + 2 * SMALLEST_PASS // size, polish.repeats), max(size, SMALLEST_PASS)
    best, before, work = given, given.flops, 0
    if not 0 < before <= polish.most_flops * size or has_clique_vertices(exact.sizes):
        return given
    for k, most in enumerate(repeats * polish.rounds):
        windows = cut_windows(exact.graph, *best.columns[:4], most)
        effort = polish.work * size / before, repeats * polish.tries, derive_seed(seed, k)
        jobs = [
            partial(improve_windows, exact.graph, exact.sizes, windows, hand, *effort)
            for hand in _dealt(windows)
        ]
        results = []
        if polish.least_saving and len(jobs) > 1:
            # The first job has the costliest window alone, and the second stands for all others.
            results, jobs = (yield jobs[:2]), jobs[2:]
            promise = (results[0][0] + JOBS * results[1][0]) / before
            if promise < polish.least_saving:
                log.info("windows: left alone, as a sample promises only %.1f%%", 100 * promise)
                return best
        results += yield jobs
        work += sum(more for _, more in results)
        best = best._replace(columns=count(*exact[:2], windows.members.neighbors))
    log.info(
        "windows: %.4g flops, from %.4g, after %.1f passes of work", best.flops, before, work / size
    )
    return best if best.flops < before else given


def _dealt(windows: Windows) -> list[Ints]:
    if len(windows.members.neighbors) < SMALLEST_DEALT:
        return [np.arange(len(windows.flops), dtype=np.int32)]
    by_cost = np.argsort(-windows.flops, kind="stable").astype(np.int32)
    return [by_cost[:1], *(by_cost[1 + (k + JOBS // 2) % JOBS :: JOBS].copy() for k in range(JOBS))]
