"""Twins, peeling, chordal graphs, and dense and long rows."""

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given

from blporder import gallery
from blporder.graph.convert import as_graph
from blporder.ordering.reductions.chordal import perfect_order
from blporder.ordering.reductions.core import find_core, merge_near_twins, merge_twins
from blporder.ordering.reductions.kinds import is_bulky_mesh, long_rows, mesh_depth
from blporder.ordering.reductions.peeling import BRIDGED, DROPPED, KEPT, peel, remaining_graph
from blporder.ordering.reductions.twins import find_twins
from tests.support.patterns import (
    adjacency,
    dense_factor,
    lists_of,
    lists_of_mask,
    masks,
    without_cancelled_entries,
)


@given(masks(largest=10))
def test_twins_are_the_vertices_with_equal_closed_neighbourhoods(mask):
    mask = np.kron(mask | np.eye(len(mask), dtype=bool), np.ones((2, 2), bool))[1:, 1:]
    closed = (mask | mask.T).tolist()
    leaders = find_twins(as_graph(mask), np.zeros(len(mask), np.uint8))
    assert list(leaders) == [closed.index(row) for row in closed]
    assert list(find_twins(as_graph(mask), np.ones(len(mask), np.uint8))) == [*range(len(mask))]


@pytest.mark.parametrize(("doubled", "left"), [(3, 903), (90, 900)])
def test_twins_are_merged_only_if_that_shrinks_the_graph_enough(doubled, left):
    nodes = np.concatenate([np.arange(900), np.arange(doubled)])
    graph = as_graph(gallery.laplacian(30, 30)[nodes][:, nodes])
    merged = merge_twins(graph, np.ones(len(nodes), np.int32), np.empty(0, np.int32))
    assert len(merged.sizes) == left
    assert list(merged.sizes) == list(np.bincount(merged.vertex_of))


@given(masks())
def test_peeling_leaves_the_graph_that_elimination_leaves(mask):
    graph, n = as_graph(mask), len(mask)
    pinned = (np.arange(n) % 7 == 6).view(np.uint8)
    order, fates = peel(graph, np.ones(n, np.int32), pinned)
    assert sorted(order) == list(np.flatnonzero(fates != KEPT))
    assert not pinned[order].any()
    left = adjacency(mask)
    for v in order:
        around = np.flatnonzero(left[v])
        missing = len(around) * (len(around) - 1) - left[np.ix_(around, around)].sum()
        assert (fates[v], missing) == (DROPPED, 0) or (fates[v] == BRIDGED and len(around) <= 3)
        left[np.ix_(around, around)] = ~np.eye(len(around), dtype=bool)
        left[v] = left[:, v] = False
    kept = np.ix_(fates == KEPT, fates == KEPT)
    assert list(map(sorted, lists_of(remaining_graph(graph, fates)))) == lists_of_mask(left[kept])


@given(masks())
def test_exactly_the_chordal_graphs_get_a_perfect_order(mask):
    for edges in adjacency(mask), adjacency(dense_factor(mask)):
        order = perfect_order(as_graph(edges))
        assert len(order) == len(mask) * nx.is_chordal(nx.from_numpy_array(edges))
        if len(order):
            assert dense_factor(edges[np.ix_(order, order)]).sum() == edges.sum() // 2 + len(mask)


@pytest.mark.parametrize("seed", range(3))
def test_near_twins_are_found_by_their_patterns_and_a_late_row_stays_alone(seed):
    A, node_of = without_cancelled_entries(seed)
    merged = merge_twins(as_graph(A), np.ones(len(node_of), np.int32), np.array([5], np.int32))
    merged = merge_near_twins(merged)
    assert len(merged.sizes) < 0.55 * len(node_of)
    assert len({*zip(merged.vertex_of, node_of, strict=True)}) < 1.3 * len(merged.sizes)
    assert list(merged.sizes) == list(np.bincount(merged.vertex_of))
    assert merged.sizes[merged.vertex_of[5]] == 1
    members = sp.csr_array((np.ones(len(node_of)), (merged.vertex_of, np.arange(len(node_of)))))
    expected = lists_of_mask((members @ A @ members.T).toarray() > 0)
    assert list(map(sorted, lists_of(merged.graph))) == expected


@pytest.mark.parametrize(
    ("A", "expected"),
    [
        (gallery.laplacian(90, 90), True),
        (gallery.laplacian(20, 20, 20), True),
        (gallery.laplacian(400, 5, 5), False),
        (gallery.scale_free(8000), False),
        (gallery.laplacian(30, 30), False),
    ],
    ids=["square", "cube", "bar", "network", "small"],
)
def test_only_a_large_thick_mesh_is_bulky(A, expected):
    assert is_bulky_mesh(A.shape[0], mesh_depth(as_graph(A))) == expected


def core_of(A):
    sizes = np.ones(A.shape[0], np.int32)
    return find_core(merge_twins(as_graph(A), sizes, np.empty(0, np.int32)), peeling=True)


def test_dense_rows_are_set_aside_and_long_ones_are_found():
    A = sp.lil_array(gallery.laplacian(50, 50))
    A[1000, ::2] = A[1100, 5::20] = 1
    core, region = core_of(A)
    assert list(core.dense) == [1000]
    assert list(core.vertices[long_rows(region) == 1]) == [1100]


def test_neither_a_mesh_nor_a_network_has_long_rows():
    assert long_rows(core_of(gallery.fem_mesh(2000).matrix)[1]) is None
    assert long_rows(core_of(gallery.scale_free(2000))[1]) is None
