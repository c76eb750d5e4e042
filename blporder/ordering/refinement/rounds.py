"""Anneal an ordering's tree round by round, and keep the best round."""

from functools import partial
from typing import NamedTuple

import numpy as np

from blporder._kernel import Ints
from blporder._kernel.random import derive_seed
from blporder._scheduler import Task
from blporder.graph.region import whole_region
from blporder.ordering.greedy.elimination import MIN_MEAN_FILL, UNLIMITED, eliminate
from blporder.ordering.reductions.reduced import Reduced
from blporder.ordering.refinement.annealing import Schedule, anneal
from blporder.ordering.refinement.supernodes import Supernodes, find_supernodes

TRIES = 2  # Of each round, side by side.


class Round(NamedTuple):
    order: Ints  # With the late vertices at its end.
    tree: Supernodes
    flops: float


def anneal_tree(exact: Reduced, order: Ints, schedule: Schedule, seed: int) -> Task[Ints]:
    """An order of the same vertices, with no more flops."""
    best = latest = _round_of(exact, order)
    for k in range(schedule.rounds):
        cooler = schedule._replace(heat=schedule.heat * (1 - k / schedule.rounds))
        seeds = [derive_seed(seed, TRIES * k + each) for each in range(TRIES)]
        tries = yield [partial(_run_round, exact, latest, cooler, each) for each in seeds]
        latest = min(tries, key=lambda each: each.flops)
        best = latest if latest.flops < best.flops else best
    return best.order[: len(order)]


def _round_of(exact: Reduced, order: Ints) -> Round:
    order = np.concatenate([order, exact.late])
    return Round(order, *find_supernodes(exact.graph, order, exact.sizes.astype(np.int64)))


def _run_round(exact: Reduced, start: Round, schedule: Schedule, seed: int) -> Round:
    tree, pinned = Supernodes(start.tree.nodes.copy(), start.tree.node_of.copy()), exact.pinned()
    is_fixed = pinned | (exact.sizes == 0)
    anneal(exact.graph, exact.sizes.astype(np.int64), is_fixed, tree, schedule, seed)
    # The moves took each node for dense. Greedy elimination finds the zeros that are left in it.
    order = start.order[np.argsort(tree.node_of[start.order], kind="stable")]
    widths = np.bincount(tree.node_of).astype(np.int32)
    eliminate(whole_region(exact.graph, exact.sizes), order, widths, MIN_MEAN_FILL, UNLIMITED)
    return _round_of(exact, order[pinned[order] == 0])
