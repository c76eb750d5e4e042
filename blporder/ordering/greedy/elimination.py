"""Greedy elimination: approximate minimum degree (AMD), or approximate minimum fill (AMF).

The vertices come in stages, as in constrained AMD, and a stage is finished before the next begins.
So one pass can order all leaves and separators of a subtree, and count the flops of each.

Source: Rothberg and Eisenstat (1998), for approximate fill.
"""

from typing import NamedTuple

import numpy as np

from blporder._kernel import Floats, Ints, inline, kernel, step
from blporder._kernel.buckets import MOST_KEYS, Buckets, new_buckets, pop, push
from blporder._kernel.primitives import float_bits
from blporder.graph.region import Region
from blporder.ordering.greedy.pivoting import (
    form_element,
    measure_outside,
    merge_supervariables,
    update_variables,
)
from blporder.ordering.greedy.postponing import bring_up_to_date
from blporder.ordering.greedy.quotient import STALE, Quotient, compact_arena, new_quotient
from blporder.symbolic.counts import block_flops

# Dropping this many bits of a float leaves a logarithmic key, with 64 steps to each doubling.
UNUSED_BITS = 46


class Rule(NamedTuple):
    """How a supervariable is scored. The one with the lowest score is the next pivot."""

    by_fill: bool = True  # By the fill that it would cause, or else by its degree.
    size_roots: int = 3  # score = fill / size ** (size_roots / 4), for a size in rows.
    postpones: bool = True  # Whether the update of long lists is put off: see postponing.py.


MIN_DEGREE = Rule(by_fill=False)
MIN_MEAN_FILL = Rule(by_fill=True, size_roots=3)  # Near the mean fill for each row.
LEAF_FILL = Rule(by_fill=True, size_roots=2)  # The variant that does best in leaves.


@kernel
def eliminate(region: Region, order: Ints, widths: Ints, rule: Rule) -> Floats:
    """Reorder each stage in place, and return its flops. The stages are runs of these widths."""
    flops, queue = np.empty(len(widths), np.float64), new_buckets(len(order), MOST_KEYS)
    _eliminate_stages(new_quotient(region, order, widths), queue, rule, order, widths, flops)
    return flops


@step
def _eliminate_stages(
    quotient: Quotient, queue: Buckets, rule: Rule, order: Ints, widths: Ints, flops: Floats
) -> None:
    nodes, rows_left, widest = quotient.nodes, 0, 0
    for v in range(len(nodes)):
        rows_left += nodes[v].size
        widest = max(widest, nodes[v].degree * quotient.extras[v].is_clique)
    end, limit = quotient.arena, quotient.arena + quotient.spare
    stamp = 2  # Each pivot's stamp exceeds all earlier marks, so those never need clearing.
    done, rest_is_dense = 0, False
    long_list = quotient.long_list if rule.postpones else len(nodes)
    for stage in range(len(widths)):
        stop, flops[stage] = done + widths[stage], 0.0
        for i in range(done, stop):
            if nodes[order[i]].size:
                push(queue, order[i], _key(quotient, rule, order[i]))
            elif quotient.extras[order[i]].is_clique:
                order[done], done = order[i], done + 1
        while done < stop:
            pivot = pop(queue)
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
                measure_outside(quotient, pivot, updated, stamp)
                rows += update_variables(quotient, pivot, updated, stamp)
                widest = max(widest, center.degree + rows)
                stamp = merge_supervariables(quotient, pivot, updated, stamp + widest) + 1
                _requeue(quotient, queue, rule, pivot, rows_left - rows)
                end, below = end + center.length, center.degree
            rows_left -= rows
            rest_is_dense = below == rows_left
            flops[stage] += block_flops(rows, below)
            done = _append_rows(quotient, pivot, order, done)


@inline
def _key(quotient: Quotient, rule: Rule, v: int) -> int:
    """A supervariable's bucket: the logarithm of its score, approximated by the float's bits."""
    node = quotient.nodes[v]
    score, discount = float(node.degree), 0
    if rule.by_fill:
        clique = float(quotient.extras[v].clique)
        score = score * (score - 1) - clique * (clique - 1)
        discount = (float_bits(float(node.size)) - float_bits(1.0)) // 4 * rule.size_roots
    logarithm = float_bits(score + 1.0) - float_bits(1.0) - discount
    return min(max(logarithm, 0) >> UNUSED_BITS, MOST_KEYS - 1)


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
def _append_rows(quotient: Quotient, pivot: int, order: Ints, done: int) -> int:
    order[done], v = pivot, quotient.extras[pivot].next_row
    while v != pivot:
        done += 1
        order[done], v = v, quotient.extras[v].next_row
    return done + 1
