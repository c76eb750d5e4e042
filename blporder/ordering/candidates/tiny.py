"""Order a tiny graph in one kernel, since each step in Python would cost more than its work."""

import math
from typing import NamedTuple

import numpy as np

from blporder._kernel import Ints, fill, kernel
from blporder.graph.clusters import no_clusters
from blporder.graph.graph import Graph, vertex_count
from blporder.graph.region import Region
from blporder.ordering.greedy.elimination import MIN_DEGREE, UNLIMITED, eliminate
from blporder.ordering.refinement.windows import cut_windows, improve_windows
from blporder.ordering.tree.counting import count, in_postorder
from blporder.symbolic.etree import elimination_tree

AS_AMD = MIN_DEGREE._replace(pivot_last=True)
MOST_TRIES = 4


class Tiny(NamedTuple):
    most_vertices: int
    most_flops: float  # Under minimum degree. With more, a dissection may do far better.
    pivots: int  # Exact minimum fill is repeated until it has eliminated so many in all.


NEVER = Tiny(0, 0.0, 0)


@kernel
def order_tiny(graph: Graph, sizes: Ints, tiny: Tiny, seed: int) -> Ints:
    """The cheapest of minimum degree and some tries of exact minimum fill, in postorder.

    It is empty if the graph has too many flops.
    """
    n = vertex_count(graph)
    order, widths = np.empty(n, np.int32), np.empty(1, np.int32)
    no_halo = Graph(np.empty(n + 1, np.int64), np.empty(0, np.int32))
    fill(no_halo.offsets, 0)
    fill(widths, n)
    for v in range(n):
        order[v] = v
    region = Region(
        graph.offsets, graph.neighbors, no_halo, sizes, np.empty(0, np.uint8), no_clusters()
    )
    eliminate(region, order, widths, AS_AMD, UNLIMITED)
    columns = count(graph, sizes, order)
    if columns.total > tiny.most_flops:
        return order[:0]
    if not tiny.pivots:
        return columns.order
    windows = cut_windows(graph, columns.order, columns.parent, columns.counts, columns.flops, n)
    for w in range(n):
        order[w] = w
    tries = min(1 + tiny.pivots // n, MOST_TRIES)
    improve_windows(graph, sizes, windows, order[: len(windows.flops)], math.inf, tries, seed)
    order = windows.members.neighbors
    return in_postorder(order, elimination_tree(graph, order))[0]
