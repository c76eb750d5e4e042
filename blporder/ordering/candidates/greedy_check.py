"""Compare a finished ordering with a greedy one of the whole graph, if its counts look suspect.

The reductions, and the guess at a graph's kind, can each go wrong. This bounds what that costs.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from blporder._scheduler import Task
from blporder.ordering.dissection.blocks import Ordering, flops_of, order_greedily
from blporder.ordering.greedy.elimination import MIN_DEGREE, MIN_MEAN_FILL, Rule
from blporder.ordering.reductions.core import Core, Merged, find_core
from blporder.ordering.reductions.kinds import mesh_depth
from blporder.ordering.tree.assembly import costs

# A graph counts as banded if flops < this × rows × (mean row length)².
BANDED = 3
# On a bulky mesh, flops ≤ this × c³, where c is the column count in its largest separator.
MESH_CUBES = 100
FLOPS, CRITICAL_FLOPS = 0, 1  # As `costs` returns them.


class Candidate(NamedTuple):
    """An ordering of a core, with the reductions that led to that core."""

    merged: Merged
    core: Core
    ordering: Ordering


def check_flops(given: Candidate, exact: Merged, had_greedy_rival: bool) -> Task[Candidate]:
    """The candidate, or minimum degree on the graph of exact twins if that has fewer flops."""
    n, rows, flops = max(len(exact.sizes), 1), int(exact.sizes.sum()), flops_of(given.ordering)
    row_length = (len(exact.graph.neighbors) / n + 1) * rows / n
    # Reductions add fill on banded graphs, so try plain minimum degree there too.
    has_added_fill = given.core.has_early_fill or given.merged is not exact
    may_be_widened = has_added_fill and flops < BANDED * rows * row_length**2
    # A core that was taken for a bulky mesh had no greedy rival, so its counts must confirm that:
    # a thin graph exceeds the first bound below, and a network the second.
    flops_per_column = (
        given.ordering.flops / np.maximum(given.ordering.widths, 1) * n / max(rows, 1)
    )
    longest_column = math.sqrt(flops_per_column.max())
    counts_like_a_mesh = flops <= min(MESH_CUBES * longest_column**3, rows**2 * row_length)
    if may_be_widened or not (had_greedy_rival or counts_like_a_mesh):
        return (yield from _or_greedy(given, exact, MIN_DEGREE, FLOPS))
    return given


def check_critical_path(given: Candidate, exact: Merged) -> Task[Candidate]:
    """The candidate, or minimum fill if this is no mesh and its critical path is shorter."""
    if len(given.core.vertices) and not mesh_depth(exact.graph):
        return (yield from _or_greedy(given, exact, MIN_MEAN_FILL, CRITICAL_FLOPS))
    return given


def _or_greedy(given: Candidate, exact: Merged, rule: Rule, cost: int) -> Task[Candidate]:
    whole, region = find_core(exact, peeling=False)
    greedy = Candidate(exact, whole, order_greedily(region, rule))
    ours, its = yield [partial(costs, *candidate) for candidate in (given, greedy)]
    return greedy if its[cost] < ours[cost] else given
