"""Each coarse graph is the quotient of the finer one."""

from itertools import pairwise
from types import FunctionType

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from blporder import gallery
from blporder._kernel.random import new_rng
from blporder._scheduler import run
from blporder.policy import limits
from blporder.policy.searches import Search
from blporder.separator import searches
from blporder.separator.coarsening.clustering import cluster, cluster_size
from blporder.separator.coarsening.levels import coarsen
from blporder.separator.coarsening.matching import match
from tests.support.patterns import arrow
from tests.support.programs import weighted


def coarsen_in_python(*arguments):
    """Stored machine code cannot hand back a list, so this calls its kernels from Python."""
    names = coarsen.function.__globals__ | {"__name__": __name__}
    return FunctionType(coarsen.function.__code__, names)(*arguments)


def edge_matrix(graph):
    weights = graph.edge_weights if len(graph.edge_weights) else np.ones(len(graph.neighbors))
    n = len(graph.costs)
    return sp.csr_array((weights, graph.neighbors, graph.offsets), shape=(n, n), copy=True)


def assert_is_quotient(coarse, fine, coarse_of):
    P = sp.csr_array((np.ones(len(coarse_of)), (np.arange(len(coarse_of)), coarse_of)))
    quotient = P.T @ edge_matrix(fine) @ P
    quotient.setdiag(0)
    assert abs(quotient - edge_matrix(coarse)).sum() == 0
    assert len(coarse.neighbors) == quotient.count_nonzero()
    assert np.array_equal(P.T @ fine.costs, coarse.costs)
    assert np.array_equal(P.T @ fine.weights, coarse.weights)


def assert_groups_are_connected(A, group_of):
    edges = A.tocoo()
    within = group_of[edges.row] == group_of[edges.col]
    inner = sp.coo_array((np.ones(within.sum()), (edges.row[within], edges.col[within])), A.shape)
    assert connected_components(inner)[0] == len(set(group_of)) == group_of.max() + 1


@pytest.mark.parametrize(
    ("A", "search"),
    [
        (gallery.laplacian(20, 20), Search()),
        (gallery.scale_free(600), Search(heavy_edge=False)),
        (gallery.laplacian(150, 150), Search(local=True, group=4)),
        (arrow(500), Search()),
    ],
)
def test_levels_add_up_and_never_mix_labels(A, search):
    rng, n = np.random.default_rng(0), A.shape[0]
    graph = weighted(A, rng.integers(0, 4, n), rng.integers(1, 4, n))
    labels = (np.arange(n) * 3 // n).astype(np.uint8)
    levels = coarsen_in_python(graph, labels, 75, search, new_rng(1))
    assert len(levels[-1].labels) < 100
    assert (
        levels[-1].graph.weights.max()
        <= limits.MAX_COARSE_WEIGHT_OVER_MEAN * graph.weights.sum() / 75
    )
    for fine, coarse in pairwise(levels):
        assert_is_quotient(coarse.graph, fine.graph, coarse.coarse_of)
        assert np.array_equal(coarse.labels[coarse.coarse_of], fine.labels)


def test_only_heavy_edge_matching_follows_the_heavy_edges():
    graph = weighted(np.ones((8, 8)))
    ends = np.repeat(np.arange(8), 7)
    graph = graph._replace(
        edge_weights=np.where(graph.neighbors == ends ^ 1, 5, 1).astype(np.int32)
    )

    def matchings(search):
        labels = np.zeros(8, np.uint8)
        return {tuple(match(graph, labels, 2.0, search, new_rng(seed))) for seed in range(10)}

    assert matchings(Search()) == {(1, 0, 3, 2, 5, 4, 7, 6)}
    assert len(matchings(Search(heavy_edge=False))) > 5


MESHES = [
    gallery.laplacian(70, 70),
    gallery.fem_mesh(3001, seed=2).matrix,
    sp.block_diag([gallery.laplacian(12, 12, 12), sp.eye(5), gallery.laplacian(99)]),
]


@pytest.mark.parametrize("size", [6, 32])
@pytest.mark.parametrize("A", MESHES)
def test_clusters_are_connected_and_near_their_size(A, size):
    groups = cluster(weighted(A), 0, size, new_rng(3))
    assert_groups_are_connected(A, groups.group_of)
    assert np.array_equal(groups.members, np.argsort(groups.group_of, kind="stable"))
    assert np.array_equal(np.diff(groups.starts), np.bincount(groups.group_of))
    assert limits.MAX_FRAGMENT_SHARE * size < np.diff(groups.starts).mean() < 1.5 * size


@pytest.mark.parametrize("piece", [7, 1000, 10**6])
@pytest.mark.parametrize("A", MESHES)
def test_pieces_that_are_clustered_apart_add_up_to_the_quotient(A, piece, monkeypatch):
    monkeypatch.setattr(limits, "CLUSTERED_PIECE_VERTICES", piece)
    rng, n = np.random.default_rng(0), A.shape[0]
    graph = weighted(A, rng.integers(0, 4, n), rng.integers(1, 4, n))
    coarse, cluster_of = run(searches.clustered(graph, 16, seed=5), workers=3)
    assert_is_quotient(coarse, graph, cluster_of)
    assert_groups_are_connected(A, cluster_of)


def test_only_a_large_mesh_is_clustered_and_only_at_its_first_step():
    search, grid = Search(cluster=32), weighted(gallery.laplacian(100, 100))
    assert cluster_size(grid, search) == 32
    assert cluster_size(weighted(gallery.laplacian(40, 40)), search) == 8
    assert cluster_size(weighted(gallery.laplacian(15, 15)), search) == 0
    assert cluster_size(weighted(gallery.scale_free(10_000)), search) == 0
    assert cluster_size(grid, search._replace(v_cycles=1)) == 0
    levels = coarsen_in_python(
        grid, np.zeros(10_000, np.uint8), 75, search._replace(cluster=6), new_rng(1)
    )
    first, second = (np.bincount(level.coarse_of) for level in levels[1:3])
    assert np.median(first) == 6
    assert second.max() == 2
