"""The multilevel search: coarsen, solve the coarsest graph, and refine level by level.

Source: Hager, Hungerford and Safro (2016), section 5.
"""

from typing import TypeAlias

import numpy as np

from blporder._kernel import Bytes, copy_into, kernel
from blporder.graph.graph import vertex_count
from blporder.policy import limits
from blporder.policy.searches import Search
from blporder.separator.coarsening.levels import Level, coarsen, no_labels
from blporder.separator.partition import (
    Goal,
    Partition,
    WeightedGraph,
    adopt_labels,
    keep_better,
    new_partition,
    score,
    tally,
)
from blporder.separator.refinement import Workspace, new_workspace, refine_finest, refine_level
from blporder.separator.starts import solve_coarsest, try_hubs, try_level_sets

FROM_SCRATCH: Bytes = np.empty(0, np.uint8)

Found: TypeAlias = tuple[Bytes, float]  # A separator's labels, and its score.


def lowest_score(separators: list[Found]) -> Found:
    """The best of them. The first wins a tie."""
    return min(separators, key=lambda found: found[1])


@kernel
def find_separator(
    graph: WeightedGraph, goal: Goal, search: Search, seed: int, start: Bytes
) -> Found:
    """The best separator found, from the start unless that is empty."""
    n = vertex_count(graph)
    work, best, other = new_workspace(n, seed), new_partition(n), new_partition(n)
    if len(start):
        adopt_labels(graph, best, start)
        refine_level(graph, best, goal, search, work)
    else:
        if search.tries:
            _run_cycles(graph, best, other, goal, search, work)
        try_level_sets(graph, best, other, goal, search.fine_level_sets, search, work)
        try_hubs(graph, best, other, goal, search, work)
    refine_finest(graph, best, goal, search, work)
    for _ in range(search.v_cycles):
        _run_v_cycle(graph, best.labels, other, goal, search, work)
        keep_better(graph, goal, best, other)
    tally(graph, best)  # Afresh: fractional weights drift as they are added and taken away.
    return best.labels, score(goal, best)


@kernel
def _run_cycles(
    graph: WeightedGraph,
    best: Partition,
    other: Partition,
    goal: Goal,
    search: Search,
    work: Workspace,
) -> None:
    """Run each try from one partly coarsened graph, and carry the best to the finest."""
    fork_size = max(int(limits.SHARED_LEVELS_SHARE * vertex_count(graph)), 2 * search.coarsest)
    shared = coarsen(graph, no_labels(graph), fork_size, search, work.rng)
    fork = shared[len(shared) - 1]
    spare = new_partition(vertex_count(fork.graph))
    for _ in range(search.tries):
        levels = coarsen(fork.graph, fork.labels, search.coarsest, search, work.rng)
        solve_coarsest(levels[len(levels) - 1].graph, other, spare, goal, search, work)
        _uncoarsen(levels, other, goal, search, work)
        keep_better(fork.graph, goal, best, other)
    _uncoarsen(shared, best, goal, search, work)


@kernel
def _run_v_cycle(
    graph: WeightedGraph,
    labels: Bytes,
    partition: Partition,
    goal: Goal,
    search: Search,
    work: Workspace,
) -> None:
    """Coarsen anew without merging across a separator, and refine it on every level again."""
    levels = coarsen(graph, labels, search.coarsest, search, work.rng)
    coarsest = levels[len(levels) - 1]
    adopt_labels(coarsest.graph, partition, coarsest.labels)
    refine_level(coarsest.graph, partition, goal, search, work)
    _uncoarsen(levels, partition, goal, search, work)


@kernel
def _uncoarsen(
    levels: list[Level], partition: Partition, goal: Goal, search: Search, work: Workspace
) -> None:
    """Carry a partition of the coarsest level to the finest, and use up the levels."""
    refined_at = vertex_count(levels[len(levels) - 1].graph)
    while len(levels) > 1:
        coarse = levels.pop()
        graph, coarse_of = levels[len(levels) - 1].graph, coarse.coarse_of
        copy_into(work.scratch.labels, partition.labels, len(coarse.labels))
        for v in range(len(coarse_of)):
            partition.labels[v] = work.scratch.labels[coarse_of[v]]
        tally(graph, partition)
        if not search.shortcut or len(levels) == 1 or len(coarse_of) >= 2 * refined_at:
            refine_level(graph, partition, goal, search, work)
            refined_at = len(coarse_of)
