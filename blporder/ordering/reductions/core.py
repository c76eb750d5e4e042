"""Reduce a graph to its *core*: what is left after merging, peeling and removing dense rows."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from blporder._kernel import Bytes, Flags, Ints
from blporder.graph.graph import Graph
from blporder.graph.region import Region, extract, whole_region
from blporder.graph.renumbering import renumber
from blporder.ordering.reductions.chordal import perfect_order
from blporder.ordering.reductions.kinds import mesh_depth
from blporder.ordering.reductions.near_twins import find_near_twins, union_graph
from blporder.ordering.reductions.peeling import BRIDGED, DROPPED, KEPT, peel, remaining_graph
from blporder.ordering.reductions.twins import find_twins

# Peeling ends with a round that removes less than this share.
WORTH_ANOTHER_ROUND = 0.1
# Merging twins, or a round of peeling, is skipped unless it removes more than this share.
WORTH_A_NEW_GRAPH = 0.01
# A row is dense if it is longer than both this many times √n, and so many times the mean.
DENSE_OVER_ROOT = 10
DENSE_OVER_MEAN = 5
# Near twins are sought from this mean degree on, and merged if at most this share is left.
NEAR_TWIN_DEGREE = 12
WORTH_NEAR_TWINS = 0.7
# A smaller graph keeps the caller's numbering, which is often a good tie-break for minimum degree.
SMALLEST_RENUMBERED = 100_000


@dataclass(frozen=True)
class Merged:
    """A compressed graph: one vertex for each set of twins, or indistinguishable rows."""

    graph: Graph
    sizes: Ints
    vertex_of: Ints  # For each row of the matrix.
    late: Ints  # The vertices that must end the ordering.
    pinned: Bytes  # A flag for each of those.


class Peeled(NamedTuple):
    """A graph without the vertices that are eliminated early."""

    graph: Graph
    vertices: Ints
    early: Ints
    has_fill: bool = False


@dataclass(frozen=True)
class Core:
    """The vertices that are left to order, and those that go before and after them."""

    vertices: Ints
    early: Ints
    dense: Ints
    has_early_fill: bool


def merge_twins(graph: Graph, sizes: Ints, late: Ints) -> Merged:
    """Merge the vertices that have the same neighbours, which changes no fill."""
    pinned = np.zeros(len(sizes), np.uint8)
    pinned[late] = True
    merged = Merged(graph, sizes, np.flatnonzero(sizes).astype(np.int32), late, pinned)
    leaders = find_twins(graph, pinned | (sizes == 0))
    saved_entries = np.diff(graph.offsets)[~_leads(leaders)].sum()
    if saved_entries <= WORTH_A_NEW_GRAPH * len(graph.neighbors):
        return merged
    return _merge(merged, leaders, are_exact=True)


def merge_near_twins(merged: Merged) -> Merged:
    """Merge those with almost the same neighbours, if that makes the graph much smaller."""
    if len(merged.graph.neighbors) < NEAR_TWIN_DEGREE * len(merged.sizes):
        return merged
    leaders = find_near_twins(merged.graph, merged.pinned)
    if np.count_nonzero(_leads(leaders)) > WORTH_NEAR_TWINS * len(leaders):
        return merged
    # Merging adds entries. That is harmless only in a mesh, where they would fill in anyway.
    return _merge(merged, leaders, are_exact=False) if mesh_depth(merged.graph) else merged


def _leads(leaders: Ints) -> Flags:
    return leaders == np.arange(len(leaders), dtype=np.int32)


def _merge(merged: Merged, leaders: Ints, are_exact: bool) -> Merged:
    """Make each vertex one with its leader."""
    leads = _leads(leaders)
    vertex_of = (np.cumsum(leads, dtype=np.int32) - 1)[leaders]
    sizes = np.bincount(vertex_of, merged.sizes).astype(np.int32)
    if are_exact:  # A leader's list has all its twins' neighbours, and stays sorted.
        graph = remaining_graph(merged.graph, np.where(leads, KEPT, DROPPED).astype(np.uint8))
    else:
        graph = union_graph(merged.graph, vertex_of, len(sizes))
    return Merged(
        graph, sizes, vertex_of[merged.vertex_of], vertex_of[merged.late], merged.pinned[leads]
    )


def renumbered(merged: Merged) -> Merged:
    """The same in breadth-first order, if it is so large that later passes would miss the cache."""
    if len(merged.sizes) < SMALLEST_RENUMBERED:
        return merged
    graph, old, new = renumber(merged.graph)
    return Merged(
        graph,
        merged.sizes.take(old),
        new.take(merged.vertex_of),
        new[merged.late],
        merged.pinned.take(old),
    )


def chordal_core(merged: Merged) -> tuple[Core, Region] | None:
    """An empty core, if all vertices can be eliminated without fill."""
    if len(merged.late) or not len(order := perfect_order(merged.graph)):
        return None
    none = np.empty(0, np.int32)
    return Core(none, order, none, False), whole_region(Graph(np.zeros(1, np.int64), none), none)


def find_core(merged: Merged, peeling: bool) -> tuple[Core, Region]:
    """Peel the graph if asked, and set its dense rows aside. The late vertices become the halo."""
    graph, vertices, early, has_fill = _peel_rounds(merged) if peeling else _unpeeled(merged)
    is_dense = _is_dense(graph) & (merged.sizes[vertices] > 0)
    dense = vertices[is_dense][np.argsort(np.diff(graph.offsets)[is_dense], kind="stable")]
    if len(dense):
        graph, vertices = remaining_graph(graph, is_dense.view(np.uint8)), vertices[~is_dense]
    region = whole_region(graph, merged.sizes[vertices])
    if len(merged.late):
        free = np.flatnonzero(merged.pinned[vertices] == 0).astype(np.int32)
        region = extract(region, free, np.full(len(vertices), -1, np.int32))
        vertices, dense = vertices[free], dense[merged.pinned[dense] == 0]
    return Core(vertices, early, dense, has_fill), region


def _unpeeled(merged: Merged) -> Peeled:
    return Peeled(merged.graph, np.arange(len(merged.sizes), dtype=np.int32), np.empty(0, np.int32))


def _peel_rounds(merged: Merged) -> Peeled:
    graph, vertices, early, has_fill = _unpeeled(merged)
    while True:
        order, fates = peel(graph, merged.sizes[vertices], merged.pinned[vertices])
        before = len(vertices)
        if len(order) > WORTH_A_NEW_GRAPH * before:
            early, has_fill = np.concatenate([early, vertices[order]]), has_fill or BRIDGED in fates
            graph, vertices = remaining_graph(graph, fates), vertices[fates == KEPT]
        if len(order) <= WORTH_ANOTHER_ROUND * before:
            return Peeled(graph, vertices, early, has_fill)


def _is_dense(graph: Graph) -> Flags:
    """Rows so long that they come last in any good order, and would make elimination quadratic."""
    n = len(graph.offsets) - 1
    longest = max(DENSE_OVER_ROOT * n**0.5, DENSE_OVER_MEAN * len(graph.neighbors) / max(n, 1))
    return np.diff(graph.offsets) > longest
