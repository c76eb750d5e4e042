"""Greedy elimination: approximate minimum degree (AMD), or approximate minimum fill (AMF).

The vertices come in stages, as in constrained AMD, and a stage is finished before the next begins.
So one pass can order all leaves and separators of a subtree, and count the flops of each.

Source: Rothberg and Eisenstat (1998), for approximate fill.
"""

import math
from typing import NamedTuple

import numpy as np

from blporder._kernel import Bytes, Floats, Ints, fill, inline, kernel, step
from blporder._kernel.buckets import MOST_KEYS, Buckets, new_buckets, pop, push
from blporder._kernel.primitives import float_bits, prefetch
from blporder.graph.graph import vertex_count
from blporder.graph.region import Region
from blporder.ordering.greedy.pivoting import (
    bring_up_to_date,
    form_element,
    measure_outside,
    merge_supervariables,
    update_variables,
)
from blporder.ordering.greedy.quotient import (
    STALE,
    Quotient,
    compact_arena,
    drop_dense_rows,
    new_quotient,
)
from blporder.policy.settings import Rule
from blporder.symbolic.counts import block_flops

# Dropping this many bits of a float leaves a logarithmic key, with 64 steps to each doubling.
UNUSED_BITS = 46
# A lower degree is its own key, so that ties are those of AMD.
EXACT_DEGREES = MOST_KEYS // 2


class Budget(NamedTuple):
    """An elimination stops once it has exceeded either."""

    work: float  # The list entries that it has read.
    flops: float  # Of the columns so far.


UNLIMITED = Budget(math.inf, math.inf)


@kernel
def eliminate(
    region: Region, order: Ints, widths: Ints, rule: Rule, budget: Budget
) -> tuple[Floats, int]:
    """Reorder each stage in place, and return the flops of each, and the work done.

    The stages are runs of these widths. Vertices that are not in the order are never pivots. A
    stage that is not finished within the budget has infinite flops, and its order is of no use.
    """
    flops, queue = np.empty(len(widths), np.float64), new_buckets(vertex_count(region), MOST_KEYS)
    fill(flops, math.inf)
    if len(region.carriers):
        _list_carriers_last(region.carriers, order, widths, np.empty(len(order), np.int32))
    quotient = new_quotient(region, order, widths)
    drop_dense_rows(quotient, rule.longest_list)
    for v in range(len(region.sizes) if rule.counts_twins else 0):
        quotient.nodes[v].degree += max(quotient.nodes[v].size - 1, 0)
    return flops, _eliminate_stages(quotient, queue, rule, budget, order, widths, flops)


@step
def _list_carriers_last(carriers: Bytes, order: Ints, widths: Ints, held: Ints) -> None:
    """Move carriers to the end of each stage, since the queue gives ties to the last one in."""
    end = 0
    for width in widths:
        count = 0
        for i in range(end, end + width):
            v = held[count] = order[end] = order[i]
            count, end = count + carriers[v], end + 1 - carriers[v]
        for i in range(count):
            order[end], end = held[i], end + 1


@step
def _eliminate_stages(
    quotient: Quotient,
    queue: Buckets,
    rule: Rule,
    budget: Budget,
    order: Ints,
    widths: Ints,
    flops: Floats,
) -> int:
    nodes, rows_left, widest = quotient.nodes, 0, 0
    for v in range(len(nodes)):
        rows_left += nodes[v].size
        widest = max(widest, nodes[v].degree * quotient.extras[v].is_clique)
    end, limit = quotient.arena, quotient.arena + quotient.spare
    stamp = 2  # Each pivot's stamp exceeds all earlier marks, so those never need clearing.
    done, rest_is_dense, work, flops_left = 0, False, 0, budget.flops
    long_list = quotient.long_list if rule.postpones else len(nodes)
    for stage in range(len(widths)):
        stop, own_flops = done + widths[stage], 0.0
        for i in range(done, stop):
            if nodes[order[i]].size:
                push(queue, order[i], _key(quotient, rule, order[i]))
            elif quotient.extras[order[i]].is_clique:
                order[done], done = order[i], done + 1
        while done < stop:
            if work > budget.work or own_flops > flops_left:
                return work
            pivot = pop(queue)
            _prefetch_runners_up(quotient, queue, pivot)
            center = nodes[pivot]
            rows, below = center.size, rows_left - center.size
            if not rest_is_dense:  # Once the rest is a clique, any order will do.
                if end > limit:
                    end = compact_arena(quotient, order[:done])
                    limit = end + quotient.spare
                if center.elements == STALE:
                    # Hubs are the pivots now, so the choice among them needs their true degrees.
                    long_list = max(long_list, 2 * center.length)
                    bring_up_to_date(quotient, pivot, pivot)
                updated = form_element(quotient, queue, pivot, end, long_list)
                work += center.length + measure_outside(quotient, pivot, updated, stamp)
                rows += update_variables(quotient, pivot, updated, stamp)
                widest = max(widest, center.degree + rows)
                stamp = merge_supervariables(quotient, pivot, updated, stamp + widest) + 1
                _requeue(quotient, queue, rule, pivot, rows_left - rows)
                end, below = end + center.length, center.degree
            rows_left -= rows
            rest_is_dense = below == rows_left
            own_flops += block_flops(rows, below)
            done = _append_rows(quotient, pivot, rule.pivot_last, order, done)
        flops[stage], flops_left = own_flops, flops_left - own_flops
    return work


@inline
def _prefetch_runners_up(quotient: Quotient, queue: Buckets, pivot: int) -> None:
    """The next in the pivot's bucket are likely pivots, and may lie anywhere in memory."""
    second = min(queue.links[pivot].after, len(quotient.nodes) - 1)
    prefetch(quotient.lists, quotient.nodes[second].start)
    prefetch(quotient.nodes, queue.links[second].after)


@inline
def _key(quotient: Quotient, rule: Rule, v: int) -> int:
    """A supervariable's bucket: the logarithm of its score, approximated by the float's bits."""
    node = quotient.nodes[v]
    if not rule.by_fill and node.degree < EXACT_DEGREES:
        return node.degree
    score, discount = float(node.degree), 0
    if rule.by_fill:
        clique = float(quotient.extras[v].clique)
        score = score * (score - 1) - clique * (clique - 1)
        discount = (float_bits(float(node.size)) - float_bits(1.0)) // 4 * rule.size_roots
    logarithm = float_bits(score + 1.0) - float_bits(1.0) - discount
    return min(
        (max(logarithm, 0) >> UNUSED_BITS) + EXACT_DEGREES * (not rule.by_fill), MOST_KEYS - 1
    )


@inline
def _requeue(quotient: Quotient, queue: Buckets, rule: Rule, pivot: int, rows_left: int) -> None:
    """Finish the approximate degrees in the new element, and drop its merged variables."""
    nodes, lists, center = quotient.nodes, quotient.lists, quotient.nodes[pivot]
    end = center.start
    for i in range(center.start, center.start + center.length):
        v = lists[i]
        node = nodes[v]
        if node.size == 0:
            continue
        node.size = -node.size
        node.degree = min(node.degree + center.degree, rows_left) - node.size
        quotient.extras[v].clique = center.degree - node.size
        lists[end] = v
        end += 1
        if node.stage == center.stage:
            push(queue, v, _key(quotient, rule, v))
    center.length = end - center.start


@inline
def _append_rows(quotient: Quotient, pivot: int, is_last: bool, order: Ints, done: int) -> int:
    v = first = quotient.extras[pivot].next_row if is_last else pivot
    while True:
        order[done], done, v = v, done + 1, quotient.extras[v].next_row
        if v == first:
            return done
