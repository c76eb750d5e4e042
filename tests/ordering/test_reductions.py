"""Twins, peeling, chordal graphs, and dense and long rows."""

from functools import partial

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st

from blporder import fill_stats, gallery, nested_dissection
from blporder._scheduler import run_here
from blporder.graph.convert import as_graph
from blporder.ordering.reductions.rules import (
    NO_VERTICES,
    Reduced,
    expand,
    merge_twins,
    peel_in_rounds,
    renumber_large,
    set_dense_rows_aside,
)
from blporder.ordering.reductions.simplicial import (
    BRIDGED,
    DROPPED,
    KEPT,
    peel,
    perfect_order,
    remaining_graph,
)
from blporder.ordering.reductions.twins import find_twins
from blporder.ordering.trials import long_rows
from tests.support.patterns import (
    adjacency,
    dense_factor,
    lists_of,
    lists_of_mask,
    masks,
)

REDUCTIONS = {
    "twins": merge_twins,
    "renumbering": renumber_large,
    "peeling": peel_in_rounds,
    "dense rows": set_dense_rows_aside,
}


def reduced(A, *names, late=()):
    given = Reduced(as_graph(A), np.ones(A.shape[0], np.int32), np.array(late, np.int32))
    for name in names:
        given = run_here(partial(REDUCTIONS[name], given))
    return given


@given(masks(), st.permutations(list(REDUCTIONS)), st.booleans())
def test_any_stack_of_reductions_expands_to_all_vertices_but_the_late(mask, names, has_late):
    mask = np.kron(mask | np.eye(len(mask), dtype=bool), np.ones((2, 2), bool))[1:, 1:]
    late = list(range(0, len(mask) * has_late, 5))
    core = reduced(mask, *names, late=late)
    order, [start, stop] = expand(
        core.steps, core.free(), np.array([0, len(core.free())], np.int32)
    )
    assert sorted([*order, *late]) == list(range(len(mask)))
    assert stop - start == core.sizes[core.free()].sum()


@given(masks(largest=10))
def test_twins_are_the_vertices_with_equal_closed_neighbourhoods(mask):
    mask = np.kron(mask | np.eye(len(mask), dtype=bool), np.ones((2, 2), bool))[1:, 1:]
    closed = (mask | mask.T).tolist()
    leaders, pinned = (
        run_here(find_twins(as_graph(mask), np.full(len(mask), flag, np.uint8))) for flag in (0, 1)
    )
    assert list(leaders) == [closed.index(row) for row in closed]
    assert list(pinned) == [*range(len(mask))]


@pytest.mark.parametrize(("doubled", "left"), [(3, 903), (90, 900)])
def test_twins_are_merged_only_if_that_shrinks_the_graph_enough(doubled, left):
    nodes = np.concatenate([np.arange(900), np.arange(doubled)])
    merged = reduced(gallery.laplacian(30, 30)[nodes][:, nodes], "twins")
    assert (len(merged.sizes), merged.sizes.sum()) == (left, len(nodes))


@given(masks())
def test_peeling_leaves_the_graph_that_elimination_leaves(mask):
    graph, n = as_graph(mask), len(mask)
    pinned = (np.arange(n) % 7 == 6).view(np.uint8)
    order, fates = run_here(peel(graph, np.ones(n, np.int32), pinned))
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


def test_a_few_vertices_of_degree_three_that_part_dense_blocks_are_left_to_the_dissection():
    blocks = sp.kron(sp.eye_array(3), np.ones((40, 40)))
    A = sp.block_array([[blocks, None], [sp.hstack(3 * [sp.eye_array(40)]), sp.eye_array(40)]])
    assert len(reduced(A, "peeling").sizes) == 160
    assert fill_stats(A, nested_dissection(A)).flops <= fill_stats(A).flops


def test_dense_rows_are_set_aside_and_long_ones_are_found():
    A = sp.lil_array(gallery.laplacian(50, 50))
    A[1000, ::2] = A[1100, 5::20] = 1
    core = reduced(A, "dense rows")
    long = np.flatnonzero(long_rows(core.graph)).astype(np.int32)
    assert list(expand(core.steps, long, NO_VERTICES)[0]) == [1100, 1000]


def test_neither_a_mesh_nor_a_network_has_long_rows():
    assert long_rows(reduced(gallery.fem_mesh(2000).matrix, "peeling").graph) is None
    assert long_rows(reduced(gallery.scale_free(2000), "peeling").graph) is None


def test_the_vertices_that_peeled_ones_hang_from_are_carriers():
    torus = nx.to_scipy_sparse_array(nx.grid_2d_graph(10, 10, periodic=True))
    core = reduced(
        sp.block_array([[torus, None], [sp.eye_array(30, 100), sp.eye_array(30)]]), "peeling"
    )
    assert list(core.carriers) == 30 * [True] + 70 * [False]


def test_renumbering_brings_neighbours_close():
    def mean_distance(graph):
        owners = np.repeat(np.arange(len(graph.offsets) - 1), np.diff(graph.offsets))
        return np.abs(graph.neighbors - owners).mean()

    order = np.random.default_rng(0).permutation(330**2)
    A = gallery.laplacian(330, 330)[order][:, order]
    assert mean_distance(as_graph(A)) > 10 * mean_distance(reduced(A, "renumbering").graph)
