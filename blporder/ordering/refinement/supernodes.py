"""The supernodal elimination tree, whose flops follow exactly from two numbers a node."""

from typing import NamedTuple

import numpy as np

from blporder._kernel import Ints, Longs, Records, kernel, record
from blporder.graph.graph import Graph
from blporder.symbolic.counts import block_flops, column_counts
from blporder.symbolic.etree import elimination_tree
from blporder.symbolic.postorder import postorder

ROOT = np.iinfo(np.int32).max  # The parent of a root. It sorts after every node.
NODE = record(
    parent=np.int32,
    first=np.int32,  # Nodes are in postorder, and a subtree is those from its first to its root.
    columns=np.int32,
    boundary=np.int32,  # The rows above it that touch its subtree.
    # What the move under way has changed so far.
    more_columns=np.int32,
    more_boundary=np.int32,
    is_touched=np.bool_,
)


class Supernodes(NamedTuple):
    """Each edge joins two nodes on one path to a root. Each node counts as a dense block."""

    nodes: Records
    node_of: Ints


@kernel
def find_supernodes(graph: Graph, order: Ints, sizes: Longs) -> tuple[Supernodes, float]:
    """The tree of an ordering, and its flops."""
    n, count, flops = len(order), 0, 0.0
    parent = elimination_tree(graph, order)
    counts, visits = column_counts(graph, order, parent, sizes), postorder(parent)
    nodes, node_of, tops = np.empty(n, NODE), np.empty(n, np.int32), np.empty(n, np.int32)
    for j in visits:
        v, last = order[j], max(count - 1, 0)
        if not (count and parent[tops[last]] == j and nodes[last].boundary == counts[j]):
            new = nodes[count]
            new.first, new.columns = count, 0
            new.more_columns, new.more_boundary, new.is_touched = 0, 0, False
            count += 1
        node_of[v], tops[count - 1] = count - 1, j
        nodes[count - 1].columns += sizes[v]
        nodes[count - 1].boundary = counts[j] - sizes[v]
    for k in range(count):
        node, above = nodes[k], parent[tops[k]]
        node.parent = ROOT if above < 0 else node_of[order[above]]
        if above >= 0:
            nodes[node.parent].first = min(nodes[node.parent].first, node.first)
        flops += block_flops(node.columns, node.boundary)
    return Supernodes(nodes[:count], node_of), flops
