"""Copy a graph in another numbering, a part of a region, or a region with some parts condensed.

A *domain* is a component that is left when a separator, or a multisection, is removed.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from blporder._kernel import Bytes, Ints, Longs, fill, kernel, step, trimmed
from blporder._kernel.primitives import row
from blporder._scheduler import Task
from blporder.graph.graph import Graph, adjacent, degree, look_ahead, vertex_count
from blporder.graph.pieces import in_pieces
from blporder.graph.region import Components, Region, components, graph_in


def inverted(order: NDArray[Any]) -> NDArray[Any]:
    """The position of each index in a permutation."""
    position = np.empty_like(order)
    position[order] = np.arange(len(order), dtype=order.dtype)
    return position


def renumber(graph: Graph) -> Task[tuple[Graph, Ints]]:
    """The new graph, and the new number of each old vertex. Only the search itself is serial."""
    order = components(graph, np.zeros(len(graph.offsets) - 1, np.uint8)).vertices
    offsets, numbers = _lay_out(graph, order)
    new = Graph(offsets, np.empty_like(graph.neighbors))
    yield from in_pieces(offsets, copy_whole_lists, graph, new, order, numbers)
    return new, numbers


@kernel
def _lay_out(graph: Graph, order: Ints) -> tuple[Longs, Ints]:
    offsets, numbers = np.empty(len(order) + 1, np.int64), np.empty(len(order), np.int32)
    offsets[0] = 0
    for i, v in enumerate(order):
        offsets[i + 1], numbers[v] = offsets[i] + degree(graph, v), i
    return offsets, numbers


@step
def copy_whole_lists(
    old: Graph, new: Graph, order: Ints, numbers: Ints, start: int, stop: int
) -> None:
    """Fill the lists of a run of new vertices. Those that have lost an entry are left alone."""
    for i in range(start, stop):
        look_ahead(old, order, i, stop)
        if degree(new, i) == degree(old, order[i]):
            end = new.offsets[i]
            for u in adjacent(old, order[i]):
                new.neighbors[end] = numbers[u]
                end += 1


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
    return Region(own.offsets, own.neighbors[: own.offsets[n]], halo, sizes, carriers)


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


@kernel
def condense(region: Region, domains: Components) -> tuple[Region, Ints]:
    """The region of one vertex for each domain and then those of the cut; and the cut's vertices.

    A domain is connected, so eliminating its one vertex leaves the same fill as eliminating it all.
    """
    n, k = vertex_count(region), len(domains.starts) - 1
    rest = np.empty(n - len(domains.vertices), np.int32)
    m, halo_count = k + len(rest), len(region.sizes) - n
    local, sizes = np.empty(n, np.int32), np.empty(m + halo_count, np.int32)
    fill(local, -1)
    for domain in range(k):
        sizes[domain] = 1
        for v in row(domains, domain):
            local[v] = domain
    count, edges = k, 0
    for v in range(n):
        if local[v] < 0:
            rest[count - k], local[v], sizes[count] = v, count, region.sizes[v]
            count += 1
            edges += 2 * degree(region, v)
    for h in range(halo_count):
        sizes[m + h] = region.sizes[n + h]

    inner = Graph(np.empty(m + 1, np.int64), np.empty(edges, np.int32))
    halo = Graph(np.empty(m + 1, np.int64), np.empty(len(region.halo.neighbors), np.int32))
    seen = np.empty(m + halo_count, np.int32)
    _link_cut(region, rest, local, seen, inner)
    _link_halo(region, domains, rest, seen, halo)
    halo = Graph(halo.offsets, halo.neighbors[: halo.offsets[m]])
    neighbors = inner.neighbors[: inner.offsets[m]]
    return Region(inner.offsets, neighbors, halo, sizes, np.empty(0, np.uint8)), rest


@step
def _link_cut(region: Region, rest: Ints, local: Ints, seen: Ints, inner: Graph) -> None:
    """List the edges of the cut's vertices. Domains never touch, so theirs are the mirror image."""
    offsets, m = inner.offsets, vertex_count(inner)
    k = m - len(rest)
    fill(offsets, 0)
    fill(seen, -1)
    for v in range(k, m):
        look_ahead(region, rest, v - k, len(rest))
        for u in adjacent(region, rest[v - k]):
            if local[u] < k and seen[local[u]] != v:
                seen[local[u]] = v
                offsets[local[u] + 1] += 1
    end = 0
    for domain in range(k):  # ``offsets[domain + 1]`` becomes the domain's write cursor.
        offsets[domain + 1], end = end, end + offsets[domain + 1]
    fill(seen, -1)
    for v in range(k, m):
        look_ahead(region, rest, v - k, len(rest))
        for old in adjacent(region, rest[v - k]):
            u = local[old]
            if seen[u] != v:
                seen[u], inner.neighbors[end] = v, u
                end += 1
                if u < k:
                    inner.neighbors[offsets[u + 1]] = v
                    offsets[u + 1] += 1
        offsets[v + 1] = end


@step
def _link_halo(region: Region, domains: Components, rest: Ints, seen: Ints, halo: Graph) -> None:
    m, k = vertex_count(halo), len(domains.starts) - 1
    shift = m - vertex_count(region)
    fill(halo.offsets, 0)
    end = 0
    for v in range(m if len(halo.neighbors) else 0):
        for member in row(domains, v) if v < k else rest[v - k : v - k + 1]:
            for h in adjacent(region.halo, member):
                if seen[h + shift] != v:
                    seen[h + shift], halo.neighbors[end] = v, h + shift
                    end += 1
        halo.offsets[v + 1] = end
