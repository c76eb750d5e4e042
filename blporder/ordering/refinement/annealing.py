"""Simulated annealing on the tree of supernodes.

A move takes a vertex out of its supernode, down into the subtree of one child. Its neighbours in
the other children's subtrees must then move up into the supernode, to keep it a separator.

Source: Kirkpatrick, Gelatt and Vecchi (1983), for annealing.
"""

from typing import NamedTuple

import numpy as np

from blporder._kernel import Bytes, Ints, Longs, fill, inline, kernel, step
from blporder._kernel.primitives import float_bits
from blporder._kernel.random import Rng, below, new_rng
from blporder.graph.graph import Graph, adjacent, degree
from blporder.ordering.refinement.moves import WORK, Trial, added_flops, end_trial, move
from blporder.ordering.refinement.supernodes import Supernodes

# No move starts in a front that is smaller than this share of the largest.
LEAST_FRONT = 0.1
# A move is counted exactly only if the supernode grows by at most what the heat allows, plus this.
SLACK = 0.5
LN_2_PER_BIT = 0.6931471805599453 / 2**52


class Schedule(NamedTuple):
    """Heat is the temperature, in units of the flops of one column of the supernode at hand."""

    rounds: int  # The tree is built anew for each.
    work: float  # List entries and nodes that a round may visit, for each entry and vertex.
    heat: float = 0.6  # It falls to nothing within each round, and from round to round.


class Movers(NamedTuple):
    """The vertices that may be in a large front."""

    vertices: Ints
    is_listed: Bytes
    is_fixed: Bytes


@kernel
def anneal(
    graph: Graph, sizes: Longs, fixed: Bytes, tree: Supernodes, schedule: Schedule, seed: int
) -> None:
    n, counts = len(sizes), np.empty(3, np.int64)
    fill(counts, 0)
    touched = np.empty(len(tree.nodes) + 1, np.int32)
    trial = Trial(touched, np.empty(n, np.int32), np.empty(n, np.int32), counts)
    movers = Movers(np.empty(n + 1, np.int32), np.empty(n, np.uint8), fixed)
    _run(graph, sizes, tree, trial, movers, schedule, new_rng(seed))


@step
def _run(
    graph: Graph,
    sizes: Longs,
    tree: Supernodes,
    trial: Trial,
    movers: Movers,
    schedule: Schedule,
    rng: Rng,
) -> None:
    largest, count = 0, 0
    for v in range(len(sizes)):
        largest = max(largest, _front(tree, v) * (not movers.is_fixed[v]))
    least = LEAST_FRONT * largest
    fill(movers.is_listed, False)
    for v in range(len(sizes)):
        count = _enlist(movers, v, count) if _front(tree, v) >= least else count
    budget, i = schedule.work * (len(sizes) + len(graph.neighbors)), 0
    while count and trial.counts[WORK] < budget:
        i = i + 1 if i + 1 < count else 0
        v = movers.vertices[i]
        if _front(tree, v) < least:
            count -= 1
            movers.vertices[i], movers.is_listed[v] = movers.vertices[count], False
            continue
        column = float(_front(tree, v)) ** 2
        heat = schedule.heat * (1 - trial.counts[WORK] / budget) * sizes[v]
        allowed = heat * _exponential(rng)
        trial.counts[WORK] += 1 + degree(graph, v)
        moved = _sink(graph, sizes, tree, trial, v, allowed + SLACK * sizes[v], rng)
        keep = moved > 0 and added_flops(tree, trial) <= allowed * column
        for k in range(moved * keep):
            count = _enlist(movers, trial.moved[k], count)
        end_trial(tree, trial, keep)


@inline
def _sink(
    graph: Graph, sizes: Longs, tree: Supernodes, trial: Trial, v: int, most_added: float, rng: Rng
) -> int:
    """Sink towards a random lower neighbour, unless the node would gain too many columns.

    Returns how many vertices moved.
    """
    nodes, node_of, home = tree.nodes, tree.node_of, tree.node_of[v]
    lower, child = 0, home
    for u in adjacent(graph, v):
        lower += node_of[u] < home
    lower = below(rng, lower)
    for u in adjacent(graph, v):
        child = node_of[u] if lower == 0 and node_of[u] < home else child
        lower -= node_of[u] < home
    if child == home:
        return 0
    while nodes[child].parent != home:
        child = nodes[child].parent
        trial.counts[WORK] += 1
    added, first, target, is_stuck = -sizes[v], child, 0, False
    for u in adjacent(graph, v):
        k = node_of[u]
        if nodes[child].first <= k <= child:
            first, target = min(first, k), max(target, k)
        else:
            added, is_stuck = added + sizes[u] * (k < home), is_stuck or sizes[u] == 0
    if added > most_added or is_stuck:  # A clique vertex stays below all its members.
        return 0
    moved = 1
    for u in adjacent(graph, v):
        if node_of[u] < home and not nodes[child].first <= node_of[u] <= child:
            move(graph, sizes, tree, trial, u, home)
            moved += 1
    while nodes[target].first > first:  # The lowest node above all its neighbours there.
        target = nodes[target].parent
    move(graph, sizes, tree, trial, v, target)
    return moved


@inline
def _front(tree: Supernodes, v: int) -> int:
    node = tree.nodes[tree.node_of[v]]
    return node.columns + node.boundary


@inline
def _enlist(movers: Movers, v: int, count: int) -> int:
    movers.vertices[count] = v
    count += not (movers.is_listed[v] or movers.is_fixed[v])
    movers.is_listed[v] = True
    return count


@inline
def _exponential(rng: Rng) -> float:
    """About −ln U. A float's bits stand in for the logarithm, which may differ by processor."""
    return (float_bits(float(1 << 30)) - float_bits(float(below(rng, 1 << 30) + 1))) * LN_2_PER_BIT
