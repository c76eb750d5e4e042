"""A candidate ordering of a whole graph, greedy ones, and the choice of the cheapest."""

import logging
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from blporder._kernel import Floats, Ints
from blporder.graph.graph import Graph
from blporder.graph.region import Region, pass_size, whole_region
from blporder.ordering.greedy.elimination import Budget, eliminate
from blporder.ordering.reductions.rules import NO_VERTICES, Reduced, dense_rows, longest_sparse_row
from blporder.ordering.tree.counting import Counted, count
from blporder.policy import limits
from blporder.policy.settings import Rule
from blporder.symbolic.counts import costliest_path, total
from blporder.symbolic.supernodes import SUPERNODAL_FROM, solver_seconds

log = logging.getLogger("blporder")

UNCOUNTED = Counted(NO_VERTICES, NO_VERTICES, np.empty(0, np.int64), np.empty(0), math.nan)


class Candidate(NamedTuple):
    name: str
    method: str  # As in a Dissection.
    order: Ints
    # Exact once its columns are counted. Before that a greedy rule's own sum, which leaves out the
    # dense rows, or infinite if the rule was stopped.
    flops: float = math.inf
    columns: Counted = UNCOUNTED
    work: float = 0.0  # The passes that a greedy rule took.

    def with_columns(self, columns: Counted) -> "Candidate":
        return self._replace(order=columns.order, flops=columns.total, columns=columns)

    def counted(self, graph: Graph, sizes: Ints) -> "Candidate":
        is_counted = self.columns is not UNCOUNTED
        return self if is_counted else self.with_columns(count(graph, sizes, self.order))


def cheapest(candidates: Sequence[Candidate], balanced: bool = False) -> Candidate:
    """The counted candidate with the fewest flops, or if `balanced` on its critical path.

    Where several are close, a supernodal solver's predicted time decides. The first wins a tie.
    """
    if len(candidates) == 1:
        return candidates[0]
    costs = [_critical_flops(each.columns) if balanced else each.flops for each in candidates]
    winner = candidates[costs.index(min(costs))]
    if not balanced and winner.flops >= SUPERNODAL_FROM * int(winner.columns.counts.sum()):
        close = (each for each in candidates if each.flops <= limits.TIE_FACTOR * winner.flops)
        winner = min(close, key=lambda each: _seconds(each.columns))
    listed = (f"{each.name} has {cost:.4g}" for each, cost in zip(candidates, costs, strict=True))
    measure = "flops on the critical path" if balanced else "flops"
    log.info("Of the candidates, %s is kept. In %s, %s.", winner.name, measure, ", ".join(listed))
    return winner


def _critical_flops(columns: Counted) -> float:
    return total(columns.flops[costliest_path(columns.parent, columns.flops)])


def _seconds(columns: Counted) -> float:
    return solver_seconds(columns.total, int(columns.counts.sum()), len(columns.order))


def greedy_candidate(
    exact: Reduced, rule: Rule, work: float = math.inf, flops: float = math.inf
) -> Candidate:
    """Order the whole graph as AMD would, but stop at this many passes or flops."""
    is_dense, last = dense_rows(exact)
    # Minimum degree must be level with AMD, whose ties go by the caller's numbering.
    is_renumbered = len(exact.callers_order) and not rule.by_fill
    vertices = exact.callers_order if is_renumbered else np.arange(len(is_dense), dtype=np.int32)
    free = vertices[(~is_dense & (exact.pinned() == 0))[vertices]]
    longest = longest_sparse_row(exact.graph)
    as_amd = rule._replace(pivot_last=True, counts_twins=not rule.by_fill, longest_list=longest)
    region, widths = whole_region(exact.graph, exact.sizes), np.array([len(free)], np.int32)
    order, [found], spent = run_greedily(region, free, widths, as_amd, work, flops)
    if found == math.inf or found > flops:
        cause = "its budget is spent" if spent > work else "it cannot win"
        log.info("The run of %s stops after %.1f passes, as %s.", rule, spent, cause)
        return Candidate(str(rule), "greedy", order[:0], work=spent)
    log.info("The run of %s orders the whole graph, in %.1f passes.", rule, spent)
    return Candidate(str(rule), "greedy", np.concatenate([order, last]), found, work=spent)


def run_greedily(
    region: Region, given: Ints, widths: Ints, rule: Rule, work: float, flops: float = math.inf
) -> tuple[Ints, Floats, float]:
    """Reorder the stages of these widths, but stop at this many passes or flops.

    Returns the order, each stage's flops or infinity if it was stopped, and the passes taken.
    """
    order, size = given.copy(), pass_size(region)
    found, done = eliminate(region, order, widths, rule, Budget(work * size, flops))
    return order, found, done / size
