"""Move vertices along a path of the tree, on trial, and count what that does to the flops."""

from typing import NamedTuple

from blporder._kernel import Ints, Longs, inline, step
from blporder.graph.graph import Graph, adjacent, degree
from blporder.ordering.refinement.supernodes import ROOT, Supernodes
from blporder.symbolic.counts import block_flops

TOUCHED, MOVED, WORK = 0, 1, 2


class Trial(NamedTuple):
    """The moves since the last were kept or taken back."""

    touched: Ints  # Nodes.
    moved: Ints
    origins: Ints  # The node that each moved vertex came from.
    counts: Longs  # Of the first two, and of all list entries and nodes visited so far.


@step
def move(graph: Graph, sizes: Longs, tree: Supernodes, trial: Trial, v: int, target: int) -> None:
    """Only the boundaries on the path between the two nodes change, its upper end excepted."""
    nodes, origin = tree.nodes, tree.node_of[v]
    low, high, up = min(origin, target), max(origin, target), 1 if target > origin else -1
    _touch(tree, trial, origin)
    _touch(tree, trial, target)
    nodes[origin].more_columns -= sizes[v]
    nodes[target].more_columns += sizes[v]
    trial.moved[trial.counts[MOVED]], trial.origins[trial.counts[MOVED]] = v, origin
    trial.counts[MOVED] += 1
    tree.node_of[v] = ROOT  # Out of every subtree, while its neighbours' other links are sought.

    # While v is at the upper end, it is in the boundary of each subtree that holds a neighbour.
    before, after = _nearest_neighbors(graph, tree, v, low)
    k, work = low, degree(graph, v)
    while k < high:
        if nodes[k].first <= before or k >= after:
            _touch(tree, trial, k)
            nodes[k].more_boundary += up * sizes[v]
        k, work = nodes[k].parent, work + 1
    # At the lower end, it adds each higher neighbour to the boundaries that lack it so far.
    for u in adjacent(graph, v):
        if tree.node_of[u] > low:
            before, after = _nearest_neighbors(graph, tree, u, low)
            k, stop, work = low, min(high, tree.node_of[u], after), work + degree(graph, u)
            while k < stop and nodes[k].first > before:
                _touch(tree, trial, k)
                nodes[k].more_boundary -= up * sizes[u]
                k, work = nodes[k].parent, work + 1
    tree.node_of[v] = target
    trial.counts[WORK] += work


@inline
def _nearest_neighbors(graph: Graph, tree: Supernodes, v: int, node: int) -> tuple[int, int]:
    """Of the nodes of v's neighbours, the last up to this one and the first after it."""
    before, after = -1, ROOT
    for u in adjacent(graph, v):
        k = tree.node_of[u]
        before, after = max(before, k if k <= node else -1), min(after, k if k > node else ROOT)
    return before, after


@inline
def _touch(tree: Supernodes, trial: Trial, k: int) -> None:
    trial.touched[trial.counts[TOUCHED]] = k
    trial.counts[TOUCHED] += not tree.nodes[k].is_touched
    tree.nodes[k].is_touched = True


@inline
def added_flops(tree: Supernodes, trial: Trial) -> float:
    added = 0.0
    for i in range(trial.counts[TOUCHED]):
        node = tree.nodes[trial.touched[i]]
        added += block_flops(node.columns + node.more_columns, node.boundary + node.more_boundary)
        added -= block_flops(node.columns, node.boundary)
    return added


@inline
def end_trial(tree: Supernodes, trial: Trial, keep: bool) -> None:
    for i in range(trial.counts[TOUCHED]):
        node = tree.nodes[trial.touched[i]]
        node.columns += keep * node.more_columns
        node.boundary += keep * node.more_boundary
        node.more_columns, node.more_boundary, node.is_touched = 0, 0, False
    for i in range(0 if keep else trial.counts[MOVED]):
        tree.node_of[trial.moved[i]] = trial.origins[i]
    trial.counts[TOUCHED] = trial.counts[MOVED] = 0
