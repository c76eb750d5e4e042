"""Fiduccia-Mattheyses passes: separator vertices join a shore, and pull in their neighbours.

A pass moves vertices towards one shore only. That climbs out of deeper local minima than a free
choice would. And no vertex can go back, so gains only rise and moves are easy to undo.

Source: Fiduccia and Mattheyses (1982).
"""

from typing import NamedTuple

import numpy as np

from blporder._kernel import Floats, Ints, inline, kernel, step
from blporder._kernel.buckets import NOTHING, Buckets, clear, new_buckets, pop, push, remove
from blporder._kernel.random import Rng, below
from blporder.graph.graph import adjacent, look_ahead
from blporder.policy import limits
from blporder.policy.searches import Search
from blporder.separator.partition import (
    INFEASIBLE,
    SEPARATOR,
    Goal,
    Partition,
    WeightedGraph,
    rate,
    score,
    set_totals,
)

KEYS = 256
KEY_OF_NO_LOSS = 64


class Mover(NamedTuple):
    queue: Buckets
    losses: Floats  # By how much a separator vertex's move would raise the cost.
    moved: Ints
    beside: Ints  # The separator's vertices beside the one that is pulled in.


@kernel
def new_mover(capacity: int) -> Mover:
    moved, beside = np.empty(capacity, np.int32), np.empty(capacity, np.int32)
    return Mover(new_buckets(capacity, KEYS), np.empty(capacity, np.float64), moved, beside)


@step
def move_vertices(
    graph: WeightedGraph, partition: Partition, goal: Goal, search: Search, mover: Mover, rng: Rng
) -> None:
    """Run passes towards each shore in turn, until neither gains. The score never rises."""
    shore = 0 if partition.totals[0] < partition.totals[1] else 1
    failures = 0
    for _ in range(search.passes if search.patience else 0):
        if failures == 2 or partition.count[0] == 0:
            return
        needed = (1 - search.pass_gain) * score(goal, partition)
        _run_pass(graph, partition, goal, shore, search, mover, rng)
        failures = 0 if score(goal, partition) < needed else failures + 1
        shore = 1 - shore


@step
def _run_pass(
    graph: WeightedGraph,
    partition: Partition,
    goal: Goal,
    shore: int,
    search: Search,
    mover: Mover,
    rng: Rng,
) -> None:
    """Make the best move again and again, then go back to the best partition met."""
    labels, members, totals = partition.labels, partition.members, partition.totals
    other, count = 1 - shore, partition.count[0]
    gaining, losing, cost = totals[shore], totals[other], totals[SEPARATOR]
    scale = limits.FM_KEYS_PER_MEAN_COST * count / cost if cost > 0 else 1.0
    _queue_members(graph, partition, other, scale, mover, rng)
    patience = min(search.patience, int(search.patience_per_member * count) + 2)
    best, best_moves, best_count, moves = score(goal, partition), 0, count, 0
    ceiling = cost * search.overshoot if cost > 0 and best < INFEASIBLE else np.inf
    while moves - best_moves < patience and cost <= ceiling:
        v = pop(mover.queue)
        if v == NOTHING or gaining + graph.weights[v] > goal.upper[shore]:
            break
        labels[v], mover.moved[moves] = shore, v
        moves += 1
        gaining += graph.weights[v]
        cost -= graph.costs[v]
        pulled = count
        for u in adjacent(graph, v):  # Listing them first spares a branch that is hard to predict.
            members[count] = u
            count += labels[u] == other
        for i in range(pulled, count):
            _pull_in(graph, partition, members[i], other, scale, mover)
            losing -= graph.weights[members[i]]
            cost += graph.costs[members[i]]
        if cost <= best:  # No score is below its cost.
            first, second = (gaining, losing) if shore == 0 else (losing, gaining)
            rating = rate(goal, first, second, cost)
            if rating < best:
                best, best_moves, best_count = rating, moves, count
                set_totals(partition, first, second, cost)

    for i in range(best_moves, moves):
        labels[mover.moved[i]] = SEPARATOR
    for i in range(best_count, count):
        labels[members[i]] = other
    count = 0
    for i in range(best_count):
        members[count] = members[i]
        count += labels[members[i]] == SEPARATOR
    partition.count[0] = count


@inline
def _key(loss: float, scale: float) -> int:
    return int(min(max(KEY_OF_NO_LOSS + 0.5 + loss * scale, 0.0), KEYS - 1.0))


@inline
def _queue_members(
    graph: WeightedGraph, partition: Partition, other: int, scale: float, mover: Mover, rng: Rng
) -> None:
    clear(mover.queue)
    count = partition.count[0]
    first = below(rng, count)
    for i in range(first, first + count):
        k = i if i < count else i - count
        look_ahead(graph, partition.members, k, count)
        v = partition.members[k]
        loss = -graph.costs[v]
        for u in adjacent(graph, v):
            loss += graph.costs[u] * (partition.labels[u] == other)
        mover.losses[v] = loss
        push(mover.queue, v, _key(loss, scale))


@inline
def _pull_in(
    graph: WeightedGraph, partition: Partition, v: int, other: int, scale: float, mover: Mover
) -> None:
    """Take v from the other shore into the separator, whose vertices beside it now lose less."""
    partition.labels[v] = SEPARATOR
    loss, count = -graph.costs[v], 0
    for u in adjacent(graph, v):
        label = partition.labels[u]
        loss += graph.costs[u] * (label == other)
        mover.beside[count] = u
        count += label == SEPARATOR
    for i in range(count):
        u = mover.beside[i]
        mover.losses[u] -= graph.costs[v]
        key = _key(mover.losses[u], scale)
        if key < KEYS - 1:  # In a dense graph, most vertices stay in the last bucket.
            remove(mover.queue, u)
            push(mover.queue, u, key)
    mover.losses[v] = loss
    push(mover.queue, v, _key(loss, scale))
