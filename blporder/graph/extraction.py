"""Copy some of a region's vertices into a region of their own."""

import numpy as np

from blporder._kernel import Bytes, Ints, kernel, step, trimmed
from blporder._scheduler import Task
from blporder.graph.clusters import clusters_of_part
from blporder.graph.graph import Graph, adjacent, degree, look_ahead, vertex_count
from blporder.graph.pieces import in_pieces
from blporder.graph.region import Region, graph_in
from blporder.graph.renumbering import copy_whole_lists


@kernel
def extract(region: Region, vertices: Ints, local: Ints) -> Region:
    """The region of these vertices, in this order. All their other neighbours are its halo.

    `local` is scratch: -1 for each vertex and halo vertex of the old region, before and after.
    """
    part = _extract_border(region, vertices, local, np.empty(0, np.uint8))
    for v in vertices:
        local[v] = -1
    return part


def extract_all(region: Region, parts: list[Ints]) -> list[Region]:
    local = np.full(len(region.sizes) if parts else 0, -1, np.int32)
    return [extract(region, part, local) for part in parts]


def extract_in_pieces(region: Region, vertices: Ints, is_inside: Bytes) -> Task[Region]:
    """As `extract`. The lists of the vertices that lie inside are copied side by side."""
    local = np.full(len(region.sizes), -1, np.int32)
    part = _extract_border(region, vertices, local, is_inside)
    old, new = graph_in(region), graph_in(part)
    yield from in_pieces(part.offsets, copy_whole_lists, old, new, vertices, local)
    return part


@kernel
def away_from(region: Region, cut: Bytes) -> Bytes:
    """A flag for each vertex that touches neither the cut nor the halo."""
    flags = np.empty(vertex_count(region), np.uint8)
    for v in range(len(flags)):
        flags[v] = degree(region.halo, v) == 0
    for v in range(len(flags)):
        if cut[v]:
            for u in adjacent(region, v):
                flags[u] = False
    return flags


@kernel
def _extract_border(region: Region, vertices: Ints, local: Ints, is_inside: Bytes) -> Region:
    """Leave room for the lists of the flagged vertices, and the new numbers in `local`."""
    n, inner, outer = len(vertices), 0, 0
    for i in range(n):
        local[vertices[i]] = i
        inner += degree(region, vertices[i])
        outer += degree(region.halo, vertices[i])
    own = Graph(np.empty(n + 1, np.int64), np.empty(inner + 1, np.int32))
    halo = Graph(np.empty(n + 1, np.int64), np.empty(inner + outer + 1, np.int32))
    origins = np.empty(min(len(local) - n, inner + outer), np.int32)
    halo_count = _copy_edges(region, vertices, local, is_inside, own, halo, origins)
    sizes = np.empty(n + halo_count, np.int32)
    for i in range(n):
        sizes[i] = region.sizes[vertices[i]]
    for h in range(halo_count):
        sizes[n + h], local[origins[h]] = region.sizes[origins[h]], -1
    halo = Graph(halo.offsets, trimmed(halo.neighbors, halo.offsets[n]))
    carriers = np.empty(n if len(region.carriers) else 0, np.uint8)
    for i in range(len(carriers)):
        carriers[i] = region.carriers[vertices[i]]
    clusters = clusters_of_part(region.clusters, vertices)
    return Region(own.offsets, own.neighbors[: own.offsets[n]], halo, sizes, carriers, clusters)


@step
def _copy_edges(
    region: Region,
    vertices: Ints,
    local: Ints,
    is_inside: Bytes,
    own: Graph,
    halo: Graph,
    origins: Ints,
) -> int:
    """Fill in both kinds of list, and each halo vertex's old number. Returns the halo's size."""
    n, halo_count = len(vertices), 0
    own_end = halo_end = own.offsets[0] = halo.offsets[0] = 0
    for i, v in enumerate(vertices):
        if len(is_inside) and is_inside[v]:
            own_end += degree(region, v)
        else:
            look_ahead(region, vertices, i, n)
            for lists in (Graph(region.offsets, region.neighbors), region.halo):
                for u in adjacent(lists, v):
                    if 0 <= local[u] < n:
                        own.neighbors[own_end] = local[u]
                        own_end += 1
                        continue
                    if local[u] < 0:
                        local[u], origins[halo_count] = n + halo_count, u
                        halo_count += 1
                    halo.neighbors[halo_end] = local[u]
                    halo_end += 1
        own.offsets[i + 1], halo.offsets[i + 1] = own_end, halo_end
    return halo_count
