"""Order a whole graph, or one subtree of it, by a greedy rule within a budget."""

import logging
import math
from typing import NamedTuple

import numpy as np

from blporder._kernel import Floats, Ints
from blporder.graph.region import Region, whole_region
from blporder.ordering.candidates.cheapest import Candidate
from blporder.ordering.greedy.elimination import Budget, Rule, eliminate
from blporder.ordering.reductions.reduced import Reduced
from blporder.ordering.tree.counting import count

log = logging.getLogger("blporder")

# Work is counted in *passes* over a graph, in which a vertex costs as much as so many list entries.
# Then a pass is a similar share of a dissection's time, whether the graph is sparse or dense.
ENTRIES_PER_VERTEX = 16


class Run(NamedTuple):
    order: Ints
    flops: Floats  # Of each stage. Infinite where the run was stopped.
    work: float  # In passes.


def run_greedily(
    region: Region, given: Ints, widths: Ints, rule: Rule, work: float, flops: float = math.inf
) -> Run:
    """Reorder the stages of these widths, and stop at so many passes of work, or so many flops."""
    order, size = given.copy(), ENTRIES_PER_VERTEX * len(region.offsets)
    size += len(region.neighbors) + len(region.halo.neighbors)
    found, done = eliminate(region, order, widths, rule, Budget(work * size, flops))
    return Run(order, found, done / size)


def greedy_candidate(
    exact: Reduced, rule: Rule, work: float = math.inf, flops: float = math.inf
) -> tuple[Candidate | None, float]:
    """The rule's ordering of the whole graph, or None if it exceeds a limit; and its work."""
    region, free = whole_region(exact.graph, exact.sizes), exact.free()
    run = run_greedily(region, free, np.array([len(free)], np.int32), rule, work, flops)
    if run.flops[0] == math.inf or run.flops[0] > flops:
        cause = "its budget is spent" if run.work > work else "it cannot win"
        log.info("%s: stopped after %.1f passes of work, as %s", rule, run.work, cause)
        return None, run.work
    log.info("%s: %.4g flops, after %.1f passes of work", rule, run.flops[0], run.work)
    return Candidate(str(rule), "greedy", count(exact.graph, exact.sizes, run.order)), run.work
