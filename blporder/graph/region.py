"""A part of the graph that is ordered on its own, and its components.

Source: Pellegrini, Roman and Amestoy (2000), for the halo.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from blporder._kernel import Bytes, Ints, Longs, copy_into, kernel
from blporder.graph.graph import Graph, gather_component, new_bfs, vertex_count
from blporder.policy import limits

NO_CARRIERS: Bytes = np.empty(0, np.uint8)


class Region(NamedTuple):
    """Vertices to order, and their halo: the neighbours that are eliminated after all of them.

    The halo's vertices are numbered on from the region's own.
    """

    offsets: Longs
    neighbors: Ints
    halo: Graph  # For each of the region's vertices, its neighbours in the halo.
    # How many rows each vertex stands for, the halo's too. Size 0 marks a *clique vertex*: its
    # neighbours form a clique that was too large to store. It is never in a separator or a halo.
    sizes: Ints
    # A flag for each *carrier*, from which peeled vertices hang, or else empty. A solver may merge
    # those vertices into the carrier's front, so a carrier is the pivot wherever there is a tie.
    carriers: Bytes = NO_CARRIERS


class Components(NamedTuple):
    """The vertices of component k are ``vertices[starts[k]:starts[k + 1]]``."""

    starts: Longs
    vertices: Ints


def has_clique_vertices(sizes: Ints) -> bool:
    return int(np.count_nonzero(sizes)) < len(sizes)


@kernel
def components(graph: Graph, removed: Bytes) -> Components:
    """The components of the vertices that are not removed, each in breadth-first order."""
    n = vertex_count(graph)
    bfs, starts = new_bfs(n), np.empty(n + 1, np.int64)
    copy_into(bfs.seen, removed, n)
    count = starts[0] = 0
    for root in range(n):
        if not bfs.seen[root]:
            starts[count + 1] = gather_component(graph, bfs, root, starts[count])
            count += 1
    return Components(starts[: count + 1], bfs.queue[: starts[count]])


def graph_in(region: Region) -> Graph:
    """The edges between its own vertices."""
    return Graph(region.offsets, region.neighbors)


def size_of(region: Region) -> int:
    """The number of its own vertices."""
    return len(region.offsets) - 1


def pass_size(region: Region) -> int:
    """The list entries that one pass counts as."""
    entries = len(region.neighbors) + len(region.halo.neighbors)
    return limits.ENTRIES_PER_VERTEX * len(region.offsets) + entries


def whole_region(graph: Graph, sizes: Ints) -> Region:
    """The region of all a graph's vertices, which has no halo."""
    no_halo = Graph(np.zeros(len(graph.offsets), np.int64), np.empty(0, np.int32))
    return Region(graph.offsets, graph.neighbors, no_halo, sizes)


def parts_of(found: Components, largest_small: int) -> tuple[list[Ints], list[Ints]]:
    """The vertices of each large component, and those of the small ones in a few bundles."""
    starts, vertices = found
    if len(starts) - 1 <= limits.MAX_UNBUNDLED_COMPONENTS:
        parts = [vertices[start:stop] for start, stop in pairwise(starts.tolist())]
        large = [part for part in parts if len(part) > largest_small]
        return large, [part for part in parts if len(part) <= largest_small]
    lengths = np.diff(starts)
    is_small = lengths <= largest_small
    large = [vertices[starts[k] : starts[k + 1]] for k in np.flatnonzero(~is_small)]
    ends = np.cumsum(lengths[is_small])
    bundles = np.split(
        vertices[np.repeat(is_small, lengths)],
        ends[:-1][np.diff(ends // limits.BUNDLE_VERTICES) > 0],
    )
    return large, bundles if len(ends) else []
