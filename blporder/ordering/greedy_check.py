"""Check a finished ordering against a greedy one of the whole graph, where its counts raise doubt.

The reductions, and the guess at a graph's kind, can each go wrong. This bounds what that costs.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from blporder._scheduler import Task
from blporder.ordering.assembly import costs
from blporder.ordering.blocks import Ordering, flops_of, order_greedily
from blporder.ordering.greedy.elimination import DEGREE, MEAN_FILL, Rule
from blporder.ordering.kinds import mesh_depth
from blporder.ordering.reductions.core import Core, Merged, find_core

# A graph is thin if its core's flops for each row are under this many squares of a row's length.
THIN = 3
# A bulky mesh costs at most this many cubes of the column count in its largest separator.
MESH_CUBES = 100
FLOPS, CRITICAL_FLOPS = 0, 1  # As `costs` returns them.


class Candidate(NamedTuple):
    """An ordering of a core, with the reductions that led to that core."""

    merged: Merged
    core: Core
    ordering: Ordering


def check_flops(given: Candidate, exact: Merged, has_met_greedy: bool) -> Task[Candidate]:
    """The candidate, or minimum degree on the graph of exact twins if that has fewer flops."""
    n, rows, flops = max(len(exact.sizes), 1), int(exact.sizes.sum()), flops_of(given.ordering)
    row_length = (len(exact.graph.neighbors) / n + 1) * rows / n
    # On a banded graph, the fill that the reductions add can widen the band.
    has_added_fill = given.core.has_early_fill or given.merged is not exact
    may_be_widened = has_added_fill and flops < THIN * rows * row_length**2
    # A core that was taken for a bulky mesh had no greedy candidate, so it must count like one.
    # A thin graph has too many flops for its short columns, and a network too many for its size.
    flops_per_column = (
        given.ordering.flops / np.maximum(given.ordering.widths, 1) * n / max(rows, 1)
    )
    longest_column = math.sqrt(flops_per_column.max())
    counts_like_a_mesh = flops <= min(MESH_CUBES * longest_column**3, rows**2 * row_length)
    if may_be_widened or not (has_met_greedy or counts_like_a_mesh):
        return (yield from _or_greedy(given, exact, DEGREE, FLOPS))
    return given


def check_critical_path(given: Candidate, exact: Merged) -> Task[Candidate]:
    """The same for the critical path, which may be shorter by minimum fill on what is no mesh."""
    if len(given.core.vertices) and not mesh_depth(exact.graph):
        return (yield from _or_greedy(given, exact, MEAN_FILL, CRITICAL_FLOPS))
    return given


def _or_greedy(given: Candidate, exact: Merged, rule: Rule, cost: int) -> Task[Candidate]:
    whole, region = find_core(exact, peeling=False)
    greedy = Candidate(exact, whole, order_greedily(region, rule))
    ours, its = yield [partial(costs, *candidate) for candidate in (given, greedy)]
    return greedy if its[cost] < ours[cost] else given
