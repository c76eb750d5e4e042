"""Shrink each domain to one vertex, so that the cut around the domains can be ordered alone.

A *domain* is a component that is left when a separator, or a multisection, is removed.
"""

import numpy as np

from blporder._kernel import Ints, fill, kernel, step
from blporder._kernel.primitives import row
from blporder.graph.clusters import no_clusters
from blporder.graph.graph import Graph, adjacent, degree, look_ahead, vertex_count
from blporder.graph.region import Components, Region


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
    return Region(inner.offsets, neighbors, halo, sizes, np.empty(0, np.uint8), no_clusters()), rest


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
