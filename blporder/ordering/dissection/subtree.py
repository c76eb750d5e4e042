"""Order a whole small subtree in one kernel, as Python would cost more than its searches.

It sets up, searches for and applies each cut by the driver's own functions, and differs from the
driver in three ways. Its parts are the two shores, and not their components. It tries no
multisection. And one elimination at the end orders all its leaves and separators.
"""

from typing import NamedTuple

import numpy as np

from blporder._kernel import Bytes, Floats, Ints, fill, kernel, trimmed
from blporder._kernel.random import below, new_rng
from blporder.graph.extraction import extract
from blporder.graph.graph import vertex_count
from blporder.graph.region import Region
from blporder.ordering.dissection.separation import resolve_cut_cliques, separator_problem
from blporder.ordering.greedy.elimination import UNLIMITED, eliminate
from blporder.policy.settings import Recipe
from blporder.separator.multilevel import find_separator
from blporder.separator.partition import INFEASIBLE, SEPARATOR


class Pending(NamedTuple):
    """A region that waits for its cut."""

    region: Region
    vertices: Ints  # In the numbering of the subtree's root.
    depth: int
    parent_size: float


@kernel
def order_subtree(
    root: Region, recipe: Recipe, seed: int, parent_size: float
) -> tuple[Ints, Ints, Ints, Floats]:
    """The order, and the blocks' widths, depths and flops, as in an `Ordering`."""
    n, rng = vertex_count(root), new_rng(seed)
    order, local = np.empty(n, np.int32), np.empty(len(root.sizes), np.int32)
    widths, depths = np.empty(2 * n, np.int32), np.empty(2 * n, np.int32)
    fill(local, -1)
    for v in range(n):
        order[v] = v
    # The tree is visited from the top down, so the order and the blocks are written backwards.
    stack, block, column = [Pending(root, trimmed(order, n), 0, parent_size)], 2 * n, n
    while len(stack):
        region, vertices, depth, parent_size = stack.pop()
        members = vertices
        if len(vertices) > recipe.leaf_size and len(region.neighbors):
            graph, goal = separator_problem(region, recipe.balance, parent_size)
            no_start = np.empty(0, np.uint8)
            search = recipe.light_search if len(vertices) < recipe.light_below else recipe.search
            labels, score = find_separator(graph, goal, search, below(rng, 1 << 31), no_start)
            if score < INFEASIBLE:
                resolve_cut_cliques(region, labels)
                for shore in range(2):
                    part = _labelled(labels, shore)
                    child = extract(region, part, local) if len(part) > recipe.leaf_size else region
                    stack.append(
                        Pending(child, _take(vertices, part), depth + 1, float(len(vertices)))
                    )
                members = _take(vertices, _labelled(labels, SEPARATOR))
        block, column = block - 1, column - len(members)
        widths[block], depths[block] = len(members), depth
        for i in range(len(members)):
            order[column + i] = members[i]
    widths, depths = trimmed(widths[block:], 2 * n - block), trimmed(depths[block:], 2 * n - block)
    return order, widths, depths, eliminate(root, order, widths, recipe.rule, UNLIMITED)[0]


@kernel
def _labelled(labels: Bytes, label: int) -> Ints:
    found, count = np.empty(len(labels) + 1, np.int32), 0
    for v in range(len(labels)):
        found[count] = v
        count += labels[v] == label
    return found[:count]


@kernel
def _take(values: Ints, indices: Ints) -> Ints:
    taken = np.empty(len(indices), np.int32)
    for i in range(len(indices)):
        taken[i] = values[indices[i]]
    return taken
