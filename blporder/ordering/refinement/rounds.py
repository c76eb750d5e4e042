"""Refine an ordering round by round, and cut the result into blocks."""

from functools import partial
from typing import NamedTuple

import numpy as np

from blporder._kernel import Bytes, Flags, Ints, Longs, Records, step
from blporder._kernel.random import derive_seed
from blporder._scheduler import Task
from blporder.graph.region import whole_region
from blporder.ordering.dissection.blocks import Ordering
from blporder.ordering.greedy.elimination import Rule, eliminate
from blporder.ordering.reductions.core import Core, Merged
from blporder.ordering.refinement.annealing import Schedule, anneal
from blporder.ordering.refinement.supernodes import ROOT, Supernodes, find_supernodes

TRIES = 2  # Of each round, side by side.


class Counted(NamedTuple):
    order: Ints
    tree: Supernodes
    flops: float


def refine(
    merged: Merged, order: Ints, schedule: Schedule, seed: int, leaf_size: float
) -> Task[tuple[Core, Ordering]]:
    """An ordering of all but the late vertices, with no more flops than the one given."""
    best = latest = _counted(merged, order)
    for k in range(schedule.rounds):
        cooler = schedule._replace(heat=schedule.heat * (1 - k / schedule.rounds))
        seeds = [derive_seed(seed, TRIES * k + each) for each in range(TRIES)]
        tries = yield [partial(_run_round, merged, latest, cooler, each) for each in seeds]
        latest = min(tries, key=lambda counted: counted.flops)
        best = latest if latest.flops < best.flops else best
    none = np.empty(0, np.int32)
    everything = Core(np.arange(len(order), dtype=np.int32), none, none, False)
    return everything, _in_blocks(merged, best, leaf_size)


def _counted(merged: Merged, order: Ints) -> Counted:
    return Counted(order, *find_supernodes(merged.graph, order, merged.sizes.astype(np.int64)))


def _run_round(merged: Merged, start: Counted, schedule: Schedule, seed: int) -> Counted:
    tree = Supernodes(start.tree.nodes.copy(), start.tree.node_of.copy())
    is_fixed = merged.pinned | (merged.sizes == 0)
    anneal(merged.graph, merged.sizes.astype(np.int64), is_fixed, tree, schedule, seed)
    # The moves took each node for dense. Greedy elimination finds the zeros that are left in it.
    order = start.order[np.argsort(tree.node_of[start.order], kind="stable")]
    widths = np.bincount(tree.node_of).astype(np.int32)
    eliminate(whole_region(merged.graph, merged.sizes), order, widths, Rule())
    return _counted(merged, np.concatenate([order[merged.pinned[order] == 0], merged.late]))


def _in_blocks(merged: Merged, counted: Counted, leaf_size: float) -> Ordering:
    """A block for each chain of large subtrees, and under it one for its small subtrees."""
    nodes, node_of = counted.tree
    rows = np.concatenate([[0], np.cumsum(nodes["columns"], dtype=np.int64)])
    is_large = (rows[1:] - rows[nodes["first"]] > leaf_size).view(np.uint8)
    above = np.minimum(nodes["parent"], len(nodes))
    forks = np.bincount(above, is_large, len(nodes) + 1) > 1
    blocks, depths = np.empty(len(nodes), np.int64), np.zeros(2 * len(nodes) + 2, np.int32)
    _assign_blocks(nodes, is_large, forks, blocks, depths)
    order = counted.order[: len(node_of) - len(merged.late)]
    block_of = blocks[node_of[order]]
    used = np.union1d(blocks, [len(depths) - 1])
    widths = np.bincount(block_of, minlength=len(depths))[used].astype(np.int32)
    flops = np.append(np.zeros(len(used) - 1), counted.flops)
    return Ordering(order[np.argsort(block_of, kind="stable")], widths, depths[used], flops)


@step
def _assign_blocks(
    nodes: Records, is_large: Bytes, forks: Flags, blocks: Longs, depths: Ints
) -> None:
    """The chain down from node k is block 2k + 1, and its small subtrees are block 2k."""
    for k in range(len(nodes) - 1, -1, -1):
        parent = nodes[k].parent
        above = len(depths) - 1 if parent == ROOT else blocks[parent]
        if not is_large[k]:
            blocks[k] = above & ~1
        else:
            blocks[k] = 2 * k + 1 if parent == ROOT or forks[parent] else above
        depths[blocks[k]] = depths[above] + (blocks[k] != above)
