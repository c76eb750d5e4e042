"""A part's region has the part's own edges, and its halo."""

import numpy as np
import pytest

from blporder import gallery
from blporder._scheduler import run
from blporder.graph.convert import as_graph
from blporder.graph.extraction import away_from, extract_all, extract_in_pieces
from blporder.graph.region import components, graph_in, parts_of, size_of, whole_region
from blporder.policy import limits
from tests.support.patterns import lists_of

MESHES = [gallery.laplacian(40, 40), gallery.fem_mesh(2000).matrix, gallery.laplacian(12, 12, 12)]


def with_sizes(A):
    return whole_region(as_graph(A), np.random.default_rng(0).integers(1, 4, A.shape[0], np.int32))


def cut_at_random(region, seed):
    """A flag for a tenth of the vertices, and the largest component that they leave."""
    cut = (np.random.default_rng(seed).random(size_of(region)) < 0.1).view(np.uint8)
    return cut, max(parts_of(components(graph_in(region), cut), 0)[0], key=len)


def arrays_in(value):
    return [a for item in value for a in arrays_in(item)] if isinstance(value, tuple) else [value]


@pytest.mark.parametrize("A", MESHES)
def test_a_part_keeps_its_edges_and_its_other_neighbors_are_its_halo(A):
    region = with_sizes(A)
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
    monkeypatch.setattr(limits, "MIN_PIECE_ENTRIES", 50)
    region = with_sizes(A)
    for seed in range(3):
        cut, vertices = cut_at_random(region, seed)
        in_pieces = run(extract_in_pieces(region, vertices, away_from(region, cut)), workers=3)
        [region] = extract_all(region, [vertices])
        for found, expected in zip(arrays_in(in_pieces), arrays_in(region), strict=True):
            assert np.array_equal(found, expected)
