"""Order a whole graph, or one subtree of it, by a greedy rule within a budget."""

import logging
import math
from typing import NamedTuple, TypeAlias

import numpy as np

from blporder._kernel import Floats, Ints
from blporder.graph.region import Region, whole_region
from blporder.ordering.candidates.cheapest import Candidate
from blporder.ordering.greedy.elimination import Budget, Rule, eliminate
from blporder.ordering.reductions.reduced import Reduced
from blporder.ordering.reductions.rules import dense_rows, longest_sparse_row
from blporder.ordering.tree.counting import count

log = logging.getLogger("blporder")

# Work is counted in *passes* over a graph, in which a vertex costs as much as so many list entries.
# Then a pass is a similar share of a dissection's time, whether the graph is sparse or dense.
ENTRIES_PER_VERTEX = 16

# A rule's candidate, or None if it exceeded a limit; and its work.
Outcome: TypeAlias = tuple[Candidate | None, float]


class Run(NamedTuple):
    order: Ints
    flops: Floats  # Of each stage. Infinite where the run was stopped.
    work: float  # In passes.


def run_greedily(
    region: Region, given: Ints, widths: Ints, rule: Rule, work: float, flops: float = math.inf
) -> Run:
    """Reorder the stages of these widths, and stop at so many passes of work, or so many flops."""
    order, size = given.copy(), pass_size(region)
    found, done = eliminate(region, order, widths, rule, Budget(work * size, flops))
    return Run(order, found, done / size)


def order_whole_graph(
    exact: Reduced, rule: Rule, work: float = math.inf, flops: float = math.inf
) -> Run:
    """Order it as AMD would, within these limits. Its flops are a bound, and omit dense rows."""
    is_dense, last = dense_rows(exact)
    free = np.flatnonzero(~is_dense & (exact.pinned() == 0)).astype(np.int32)
    as_amd = rule._replace(pivot_last=True, longest_list=longest_sparse_row(exact.graph))
    region, widths = whole_region(exact.graph, exact.sizes), np.array([len(free)], np.int32)
    run = run_greedily(region, free, widths, as_amd, work, flops)
    return run._replace(order=np.concatenate([run.order, last]))


def greedy_candidate(
    exact: Reduced, rule: Rule, work: float = math.inf, flops: float = math.inf
) -> Outcome:
    """Order the whole graph, within so many passes of work and so many flops, and count that."""
    run = order_whole_graph(exact, rule, work, flops)
    if run.flops[0] == math.inf or run.flops[0] > flops:
        cause = "its budget is spent" if run.work > work else "it cannot win"
        log.info("%s: stopped after %.1f passes of work, as %s", rule, run.work, cause)
        return None, run.work
    return counted(exact, rule, run)


def counted(exact: Reduced, rule: Rule, run: Run) -> Outcome:
    found = Candidate(str(rule), "greedy", count(exact.graph, exact.sizes, run.order))
    log.info("%s: %.4g flops, after %.1f passes of work", rule, found.flops, run.work)
    return found, run.work


def pass_size(region: Region) -> int:
    entries = len(region.neighbors) + len(region.halo.neighbors)
    return ENTRIES_PER_VERTEX * len(region.offsets) + entries
