"""The column counts of L, in time nearly linear in the entries of A.

Row u of L is a subtree of the elimination tree. Add the row's size at each leaf of that subtree,
and subtract it where the paths from two successive leaves meet, and above the subtree's root.
A column's count is then the sum over its descendants.

From them come the flops, and the costliest path up the tree, which no number of CPUs can shorten.

Source: Gilbert, Ng and Peyton (1994).
"""

import numpy as np

from blporder._kernel import Floats, Ints, Longs, fill, inline, kernel, step
from blporder._kernel.primitives import prefetch
from blporder.graph.graph import LEAD, Graph
from blporder.symbolic.trees import postorder


@kernel
def column_counts(graph: Graph, order: Ints, parent: Ints, sizes: Longs) -> Longs:
    """The entries in each column of L, diagonal included.

    Vertex v stands for a dense block of ``sizes[v]`` columns, and gets the count of the first.
    Vertices that are not in the order come after it.
    """
    return counts_in_postorder(graph, order, parent, sizes, postorder(parent))


@kernel
def counts_in_postorder(
    graph: Graph, order: Ints, parent: Ints, sizes: Ints | Longs, visits: Ints
) -> Longs:
    """The same, given a postorder of the tree."""
    n = len(order)
    counts = np.empty(n + 1, np.int64)  # Column n stands above all roots.
    ancestor = np.empty(n + 1, np.int32)  # A finished column points up; any other, to itself.
    subtree_start = np.empty(n, np.int32)  # When the column's first descendant was visited.
    last_met = np.empty(len(sizes), np.int32)  # When a row was last met; n once it is finished.
    fill(counts, 0)
    fill(subtree_start, n)
    fill(last_met, -1)
    for j in range(n + 1):
        ancestor[j] = j

    for now in range(n):
        j = visits[now]
        v = order[j]
        start = subtree_start[j]
        count = counts[j]
        if start == n:  # A leaf of the tree is the one leaf of its own row.
            start = now
            count = sizes[v]
        last_met[v] = n
        if now + 2 * LEAD < n:
            prefetch(graph.offsets, order[visits[now + 2 * LEAD]])
            prefetch(graph.neighbors, graph.offsets[order[visits[now + LEAD]]])
        for k in range(graph.offsets[v], graph.offsets[v + 1]):
            u = graph.neighbors[k]
            met = last_met[u]
            last_met[u] = now if met < now else met
            if met < start:  # No descendant of j is in row u, so j is a leaf of that row.
                count += sizes[u]
                if met >= 0:
                    counts[unfinished_ancestor(ancestor, visits[met])] -= sizes[u]
        counts[j] = count
        above = parent[j]
        ancestor[j] = above if above >= 0 else n
        if above >= 0:
            counts[above] += count - sizes[v]
            if subtree_start[above] == n:
                subtree_start[above] = start
    return counts[:n]


@inline
def unfinished_ancestor(ancestor: Ints, j: int) -> int:
    """Where the path up from j meets that of the column being visited. Halves the path."""
    while ancestor[j] != j:
        ancestor[j] = ancestor[ancestor[j]]
        j = ancestor[j]
    return j


@inline
def block_flops(columns: int, below: int) -> float:
    """Σ (below + i)² for i = 1 … columns: the flops of a dense block with this many rows below."""
    s, b = float(columns), float(below)
    return s * b * (b + s + 1) + s * (s + 1) * (2 * s + 1) / 6


@kernel
def flops_by_block(counts: Longs, widths: Longs) -> Floats:
    """The flops of each block of columns, given the count of its first."""
    flops = np.empty(len(counts), np.float64)
    for j in range(len(counts)):
        flops[j] = block_flops(widths[j], counts[j] - widths[j])
    return flops


@step
def total(values: Floats) -> float:
    """Added one by one, since NumPy's sum may differ between processors."""
    result = 0.0
    for value in values:
        result += value
    return result


@kernel
def costliest_path(parent: Ints, costs: Floats) -> Ints:
    """The nodes from a leaf to a root whose costs add up to the most."""
    n, leaf = len(parent), -1
    to_root, path = np.empty(n, np.float64), np.empty(n, np.int32)
    for j in range(n - 1, -1, -1):
        to_root[j] = costs[j] + (to_root[parent[j]] if parent[j] >= 0 else 0.0)
        leaf = j if leaf < 0 or to_root[j] > to_root[leaf] else leaf
    length = 0
    while leaf >= 0:
        path[length], length, leaf = leaf, length + 1, parent[leaf]
    return path[:length]
