"""A part's region has the part's own edges, its halo, and clusters that hide no edge."""

import numpy as np
import pytest
import scipy.sparse as sp

from blporder import gallery
from blporder._kernel.random import new_rng
from blporder._scheduler import run
from blporder.graph import pieces
from blporder.graph.clusters import NO_CLUSTERS
from blporder.graph.convert import as_graph
from blporder.graph.extraction import away_from, extract_all, extract_in_pieces
from blporder.graph.region import components, graph_in, parts_of, size_of, whole_region
from blporder.ordering.dissection.separation import separator_problem
from blporder.ordering.policy.searches import EVEN, LIGHT
from blporder.separator.coarsening.inheritance import clusters_for, graph_of_clusters
from tests.support.patterns import lists_of

MESHES = [gallery.laplacian(40, 40), gallery.fem_mesh(2000).matrix, gallery.laplacian(12, 12, 12)]


def weighted(region):
    return separator_problem(region, EVEN, np.inf)[0]


def clusters_of(region, search=LIGHT):
    return clusters_for(weighted(region), region.clusters, search, new_rng(0))


def clustered(A):
    sizes = np.random.default_rng(0).integers(1, 4, A.shape[0], np.int32)
    region = whole_region(as_graph(A), sizes)
    return region._replace(clusters=clusters_of(region))


def cut_at_random(region, seed):
    """A flag for a tenth of the vertices, and the largest component that they leave."""
    cut = (np.random.default_rng(seed).random(size_of(region)) < 0.1).view(np.uint8)
    return cut, max(parts_of(components(graph_in(region), cut), 0)[0], key=len)


def arrays_in(value):
    return [a for item in value for a in arrays_in(item)] if isinstance(value, tuple) else [value]


@pytest.mark.parametrize("A", MESHES)
def test_a_part_keeps_its_edges_and_its_other_neighbors_are_its_halo(A):
    region = clustered(A)
    _, vertices = cut_at_random(region, 0)
    [part] = extract_all(region, [vertices])
    old, inside = lists_of(region), set(vertices.tolist())
    outside = [u for v in vertices for u in old[v] if u not in inside]
    origins = np.array([*vertices, *dict.fromkeys(outside)])
    for v, own, halo in zip(vertices, lists_of(part), lists_of(part.halo), strict=True):
        assert origins[own].tolist() == [u for u in old[v] if u in inside]
        assert origins[halo].tolist() == [u for u in old[v] if u not in inside]
    assert np.array_equal(part.sizes, region.sizes[origins])


@pytest.mark.parametrize("A", MESHES)
def test_pieces_give_the_same_part_also_under_a_halo(A, monkeypatch):
    monkeypatch.setattr(pieces, "FEWEST_ENTRIES", 50)
    region = clustered(A)
    for seed in range(3):
        cut, vertices = cut_at_random(region, seed)
        in_pieces = run(extract_in_pieces(region, vertices, away_from(region, cut)), workers=3)
        [region] = extract_all(region, [vertices])
        for found, expected in zip(arrays_in(in_pieces), arrays_in(region), strict=True):
            assert np.array_equal(found, expected)


@pytest.mark.parametrize("A", MESHES)
def test_inherited_clusters_are_adjacent_wherever_their_vertices_are(A):
    region = clustered(A)
    for seed in range(3):
        [region] = extract_all(region, [cut_at_random(region, seed)[1]])
        fine, cluster_of = weighted(region), region.clusters.cluster_of
        coarse = graph_of_clusters(fine, region.clusters)
        edges = sp.csr_array((coarse.edge_weights, coarse.neighbors, coarse.offsets)).toarray()
        assert np.array_equal(edges, edges.T)
        first = np.repeat(cluster_of, np.diff(region.offsets))
        second = cluster_of[region.neighbors]
        assert np.array_equal(edges[first, second] > 0, first != second)
        assert np.array_equal(coarse.costs, np.bincount(cluster_of, fine.costs))
        assert np.allclose(coarse.weights, np.bincount(cluster_of, fine.weights))
        assert coarse.costs.min() > 0


def test_clusters_are_inherited_only_at_about_the_size_that_the_search_wants():
    region = clustered(gallery.laplacian(60, 60))
    [part] = extract_all(region, [cut_at_random(region, 0)[1]])
    assert np.array_equal(clusters_of(part).cluster_of, part.clusters.cluster_of)
    for size in LIGHT.cluster // 2, LIGHT.cluster * 4:
        counts = np.bincount(clusters_of(part, LIGHT._replace(cluster=size)).cluster_of)
        assert np.median(counts) == pytest.approx(size, rel=0.15)
    for search in LIGHT._replace(inherits=False), LIGHT._replace(fewest_clusters=1000):
        assert np.array_equal(clusters_of(part, search).cluster_of, NO_CLUSTERS.cluster_of)
