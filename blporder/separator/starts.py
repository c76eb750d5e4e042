"""First separators for a graph that has none yet. Each is refined, and the best is kept.

The paper starts from a uniform guess on the coarsest graph. Two more starts find what coarsening
hides: a level set of a breadth-first search, such as a grid's diagonal, and a network's hubs.

Source: Hager, Hungerford and Safro (2016), section 5.
Source: George and Liu (1978).
"""

import numpy as np

from blporder._kernel import kernel, step
from blporder._kernel.random import Rng, below
from blporder.graph.graph import Bfs, degree, vertex_count, visit
from blporder.policy import limits
from blporder.policy.searches import MCA, Search
from blporder.separator.bilinear.program import point_at, spread_evenly
from blporder.separator.bilinear.solving import solve_program
from blporder.separator.partition import (
    SEPARATOR,
    Goal,
    Partition,
    WeightedGraph,
    forget,
    keep_better,
    rate,
    score,
    tally,
    total_weight,
)
from blporder.separator.refinement import Workspace, refine_level
from blporder.separator.refiners.networks import repack


@kernel
def solve_coarsest(
    graph: WeightedGraph,
    best: Partition,
    other: Partition,
    goal: Goal,
    search: Search,
    work: Workspace,
) -> None:
    """Try the paper's uniform starting guess, which needs the perturbations, and level sets."""
    forget(best)
    if search.algorithm > MCA or search.coarse_level_sets == 0:
        for v in range(vertex_count(graph)):
            best.labels[v] = SEPARATOR
        tally(graph, best)
        point = point_at(graph, best)
        spread_evenly(graph, point, goal)
        solve_program(graph, point, goal, search.algorithm, best)
    try_level_sets(graph, best, other, goal, search.coarse_level_sets, search, work)


@kernel
def try_level_sets(
    graph: WeightedGraph,
    best: Partition,
    other: Partition,
    goal: Goal,
    count: int,
    search: Search,
    work: Workspace,
) -> None:
    """Grow from the last vertex, from the one farthest from it, and then from random pairs."""
    n = vertex_count(graph)
    root, is_coarse = n - 1, n < 2 * search.coarsest
    for done in range(count):
        root = best_level_set(graph, other, goal, root, work.bfs)
        if is_coarse or score(goal, other) < limits.MAX_LEVEL_SET_SCORE_FACTOR * score(goal, best):
            refine_level(graph, other, goal, search, work)
            keep_better(graph, goal, best, other)
        if is_coarse or done % 2:
            root = below(work.rng, n)


@step
def best_level_set(
    graph: WeightedGraph, partition: Partition, goal: Goal, root: int, bfs: Bfs
) -> int:
    """Grow shore 0 from the root, keep the best frontier, and return the vertex reached last."""
    n, queue = vertex_count(graph), bfs.queue
    for v in range(n):
        bfs.seen[v] = v == root
    queue[0], end, counted, unreached = root, 1, 0, 0
    behind, ahead, cost = 0.0, total_weight(graph), 0.0
    best, best_head, best_end = np.inf, 0, 0
    head, level_end, stride = 0, 0, 1 + n // limits.FRONTIER_RATINGS
    while head < n:
        if head == end:  # The component is used up.
            while bfs.seen[unreached]:
                unreached += 1
            queue[end], bfs.seen[unreached] = unreached, True
            end += 1
        level_end = end if head == level_end else level_end
        first, head = head, min(head + stride, level_end)
        for i in range(first, head):
            end = visit(graph, bfs, i, end)
        for i in range(counted, end):
            ahead -= graph.weights[queue[i]]
            cost += graph.costs[queue[i]]
        counted = end
        for i in range(first, head):
            behind += graph.weights[queue[i]]
            cost -= graph.costs[queue[i]]
        if cost < best:  # No score is below its cost.
            rating = rate(goal, behind, ahead, cost)
            if rating < best:
                best, best_head, best_end = rating, head, end
    for i in range(n):
        partition.labels[queue[i]] = 0 if i < best_head else SEPARATOR if i < best_end else 1
    tally(graph, partition)
    return queue[n - 1]


@kernel
def try_hubs(
    graph: WeightedGraph,
    best: Partition,
    other: Partition,
    goal: Goal,
    search: Search,
    work: Workspace,
) -> None:
    """On a network, take out all hubs: the shores grow back from the small components left."""
    for _ in range(search.hub_starts if len(graph.neighbors) else 0):
        _remove_hubs(graph, other, work.rng)
        if other.totals[SEPARATOR] < limits.MAX_HUB_START_COST_FACTOR * score(goal, best):
            repack(graph, other, goal, work.bfs)
            refine_level(graph, other, goal, search, work)
            keep_better(graph, goal, best, other)


@step
def _remove_hubs(graph: WeightedGraph, partition: Partition, rng: Rng) -> None:
    """A hub has at least as many edges for its cost as the end of a random edge has."""
    model = graph.neighbors[below(rng, min(len(graph.neighbors), 1 << 31))]
    for v in range(vertex_count(graph)):
        is_hub = degree(graph, v) * graph.costs[model] >= degree(graph, model) * graph.costs[v]
        partition.labels[v] = SEPARATOR if is_hub else 0
    tally(graph, partition)
