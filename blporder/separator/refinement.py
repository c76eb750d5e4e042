"""Improve a partition of one graph: by the bilinear program, and by the refiners beside it.

Neither `refine_level` nor `refine_finest` ever raises the score of the partition that it is given.
"""

from typing import NamedTuple

import numpy as np

from blporder._kernel import kernel
from blporder._kernel.random import Rng, new_rng
from blporder.graph.graph import Bfs, new_bfs, vertex_count
from blporder.policy import limits
from blporder.policy.searches import MCA, NO_PROGRAM, Search
from blporder.separator.bilinear.climbing import is_plainly_stationary
from blporder.separator.bilinear.program import point_at
from blporder.separator.bilinear.solving import solve_program
from blporder.separator.partition import (
    Goal,
    Partition,
    WeightedGraph,
    copy_partition,
    keep_better,
    new_partition,
    score,
)
from blporder.separator.refiners.fiduccia_mattheyses import Mover, move_vertices, new_mover
from blporder.separator.refiners.minimum_cut import cut_band
from blporder.separator.refiners.networks import anneal, repack


class Workspace(NamedTuple):
    """The scratch memory that every level needs, sized for the finest."""

    mover: Mover
    bfs: Bfs
    scratch: Partition
    rng: Rng


@kernel
def new_workspace(capacity: int, seed: int) -> Workspace:
    return Workspace(new_mover(capacity), new_bfs(capacity), new_partition(capacity), new_rng(seed))


@kernel
def refine_level(
    graph: WeightedGraph, partition: Partition, goal: Goal, search: Search, work: Workspace
) -> None:
    """What each level gets: any vertex moves, and then the bilinear program."""
    if search.band_first and len(graph.edge_weights) == 0:  # Only the finest has no edge weights.
        copy_partition(graph, work.scratch, partition)
        cut_band(graph, work.scratch, goal, search)
        keep_better(graph, goal, partition, work.scratch)
    for _ in range(limits.MAX_REPACKINGS):
        move_vertices(graph, partition, goal, search, work.mover, work.rng)
        if not (search.repack and repack(graph, partition, goal, work.bfs)):
            break
    is_idle = search.algorithm == MCA and is_plainly_stationary(graph, partition, goal)
    if search.algorithm != NO_PROGRAM and not is_idle:
        solve_program(graph, point_at(graph, partition), goal, search.algorithm, work.scratch)
        keep_better(graph, goal, partition, work.scratch)


@kernel
def refine_finest(
    graph: WeightedGraph, partition: Partition, goal: Goal, search: Search, work: Workspace
) -> None:
    """What the finest level gets besides: annealing, and the exact solution on a band."""
    scratch = work.scratch
    if search.anneal_sweeps:
        copy_partition(graph, scratch, partition)
        pulls = np.empty(2 * vertex_count(graph), np.float64)
        anneal(graph, scratch, goal, search.anneal_sweeps, pulls, work.bfs, work.rng)
        move_vertices(graph, scratch, goal, search, work.mover, work.rng)
        keep_better(graph, goal, partition, scratch)
    for _ in range(search.band_rounds):
        copy_partition(graph, scratch, partition)
        cut_band(graph, scratch, goal, search)
        move_vertices(graph, scratch, goal, search, work.mover, work.rng)
        is_worth_more = score(goal, scratch) < (1 - search.band_gain) * score(goal, partition)
        keep_better(graph, goal, partition, scratch)
        if not is_worth_more:
            break
