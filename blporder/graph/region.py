"""A part of the graph that is ordered on its own, and how to cut one out of another.

Source: Pellegrini, Roman and Amestoy (2000), for the halo.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from blporder._kernel import Bytes, Ints, Longs, copy_into, kernel, step, trimmed
from blporder.graph.breadth_first import gather_component, new_bfs
from blporder.graph.graph import Graph, adjacent, degree, look_ahead, vertex_count

# Of more than a few components, the small ones are bundled to about this many vertices.
FEW_COMPONENTS = 4
BUNDLE = 1000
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
def extract(region: Region, vertices: Ints, local: Ints) -> Region:
    """The region of these vertices, in this order. All their other neighbours are its halo.

    `local` is scratch: -1 for each vertex and halo vertex of the old region, before and after.
    """
    n, inner, outer = len(vertices), 0, 0
    for i in range(n):
        local[vertices[i]] = i
        inner += degree(region, vertices[i])
        outer += degree(region.halo, vertices[i])
    offsets, neighbors = np.empty(n + 1, np.int64), np.empty(inner + 1, np.int32)
    halo = Graph(np.empty(n + 1, np.int64), np.empty(inner + outer + 1, np.int32))
    origins = np.empty(min(len(local), n + inner + outer), np.int32)
    total = _copy_edges(region, vertices, local, Graph(offsets, neighbors), halo, origins)
    sizes = np.empty(total, np.int32)
    for i in range(total):
        sizes[i], local[origins[i]] = region.sizes[origins[i]], -1
    halo = Graph(halo.offsets, trimmed(halo.neighbors, halo.offsets[n]))
    carriers = np.empty(n if len(region.carriers) else 0, np.uint8)
    for i in range(len(carriers)):
        carriers[i] = region.carriers[vertices[i]]
    return Region(offsets, neighbors[: offsets[n]], halo, sizes, carriers)


def extract_all(region: Region, parts: list[Ints]) -> list[Region]:
    local = np.full(len(region.sizes) if parts else 0, -1, np.int32)
    return [extract(region, part, local) for part in parts]


@step
def _copy_edges(
    region: Region, vertices: Ints, local: Ints, inner: Graph, halo: Graph, origins: Ints
) -> int:
    """Fill in both kinds of list and each new vertex's old number. Returns how many there are."""
    n = total = len(vertices)
    inner_end = halo_end = inner.offsets[0] = halo.offsets[0] = 0
    for i in range(n):
        v = origins[i] = vertices[i]
        look_ahead(region, vertices, i, n)
        for lists in (Graph(region.offsets, region.neighbors), region.halo):
            for u in adjacent(lists, v):
                if 0 <= local[u] < n:
                    inner.neighbors[inner_end] = local[u]
                    inner_end += 1
                    continue
                if local[u] < 0:
                    local[u], origins[total] = total, u
                    total += 1
                halo.neighbors[halo_end] = local[u]
                halo_end += 1
        inner.offsets[i + 1], halo.offsets[i + 1] = inner_end, halo_end
    return total


@kernel
def components(region: Region, removed: Bytes) -> Components:
    """The components of the vertices that are not removed, each in breadth-first order."""
    n = vertex_count(region)
    bfs, starts = new_bfs(n), np.empty(n + 1, np.int64)
    copy_into(bfs.seen, removed, n)
    count = starts[0] = 0
    for root in range(n):
        if not bfs.seen[root]:
            starts[count + 1] = gather_component(region, bfs, root, starts[count])
            count += 1
    return Components(starts[: count + 1], bfs.queue[: starts[count]])


def size_of(region: Region) -> int:
    """The number of its own vertices."""
    return len(region.offsets) - 1


def whole_region(graph: Graph, sizes: Ints) -> Region:
    """The region of all a graph's vertices, which has no halo."""
    no_halo = Graph(np.zeros(len(graph.offsets), np.int64), np.empty(0, np.int32))
    return Region(graph.offsets, graph.neighbors, no_halo, sizes)


def parts_of(found: Components, largest_small: int) -> tuple[list[Ints], list[Ints]]:
    """The vertices of each large component, and those of the small ones in a few bundles."""
    starts, vertices = found
    if len(starts) <= FEW_COMPONENTS:
        parts = [vertices[start:stop] for start, stop in pairwise(starts.tolist())]
        large = [part for part in parts if len(part) > largest_small]
        return large, [part for part in parts if len(part) <= largest_small]
    lengths = np.diff(starts)
    is_small = lengths <= largest_small
    large = [vertices[starts[k] : starts[k + 1]] for k in np.flatnonzero(~is_small)]
    ends = np.cumsum(lengths[is_small])
    bundles = np.split(
        vertices[np.repeat(is_small, lengths)], ends[:-1][np.diff(ends // BUNDLE) > 0]
    )
    return large, bundles if len(ends) else []
