"""Starting separators from breadth-first search: of all its frontiers, the one that scores best.

On a fine grid this finds the diagonal cuts that coarsening hides.

Source: George and Liu (1978).
"""

import numpy as np

from blporder._kernel import kernel, step
from blporder._kernel.random import below
from blporder.graph.breadth_first import Bfs, visit
from blporder.graph.graph import vertex_count
from blporder.separator.partition import (
    SEPARATOR,
    Goal,
    Partition,
    WeightedGraph,
    keep_better,
    rate,
    score,
    tally,
    total_weight,
)
from blporder.separator.refinement import Workspace, refine_level
from blporder.separator.settings import Search

# On a fine graph, refinement cannot save a level set that scores this many times the best.
HOPELESS = 1.3
# A sweep rates its frontier after each level, and about this often besides.
RATINGS = 5000


@kernel
def try_level_sets(
    graph: WeightedGraph,
    best: Partition,
    other: Partition,
    goal: Goal,
    sweeps: int,
    search: Search,
    work: Workspace,
) -> None:
    """Sweep from the last vertex, from the one farthest from it, and then from random pairs."""
    n = vertex_count(graph)
    root, is_coarse = n - 1, n < 2 * search.coarsest
    for done in range(sweeps):
        root = sweep(graph, other, goal, root, work.bfs)
        if is_coarse or score(goal, other) < HOPELESS * score(goal, best):
            refine_level(graph, other, goal, search, work)
            keep_better(graph, goal, best, other)
        if is_coarse or done % 2:
            root = below(work.rng, n)


@step
def sweep(graph: WeightedGraph, partition: Partition, goal: Goal, root: int, bfs: Bfs) -> int:
    """Grow shore 0 from the root, keep the best frontier, and return the vertex reached last."""
    n, queue = vertex_count(graph), bfs.queue
    for v in range(n):
        bfs.seen[v] = v == root
    queue[0], end, counted, unreached = root, 1, 0, 0
    behind, ahead, cost = 0.0, total_weight(graph), 0.0
    best, best_head, best_end = np.inf, 0, 0
    head, level_end, stride = 0, 0, 1 + n // RATINGS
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
