"""A pass that runs in pieces gives what it gives in one run."""

import numpy as np
import pytest
import scipy.sparse as sp

from blporder import gallery, nested_dissection
from blporder._scheduler import run
from blporder.graph import convert, pieces
from blporder.graph.convert import as_graph
from blporder.ordering.reductions.reduced import Reduced
from blporder.ordering.reductions.rules import reduce
from blporder.ordering.tree import counting
from blporder.symbolic.etree import elimination_tree
from tests.support.patterns import without_cancelled_entries

PARTS = [gallery.elasticity(40, 40), gallery.scale_free(1500), gallery.fem_mesh(3000).matrix]
MATRICES = [*PARTS, sp.block_diag([*PARTS, sp.eye(9)]), without_cancelled_entries(0)[0]]


@pytest.fixture
def divide(monkeypatch):
    """From its call on, small graphs are divided too."""

    def start():
        monkeypatch.setattr(pieces, "FEWEST_ENTRIES", 50)
        monkeypatch.setattr(convert, "SMALLEST_THREADED", 0)

    return start


def assert_same(some, others):
    for one, other in zip(some, others, strict=True):
        assert np.array_equal(one, other)


@pytest.mark.parametrize("A", MATRICES)
def test_the_pieces_tile_the_vertices(A, divide):
    divide()
    starts, stops = zip(*pieces.pieces(as_graph(A).offsets), strict=True)
    assert len(starts) == pieces.MOST_PIECES
    assert (0, *stops) == (*starts, A.shape[0])


@pytest.mark.parametrize("fault", [None, "one-sided", "unsorted"])
@pytest.mark.parametrize("A", MATRICES)
def test_the_graph(A, fault, divide):
    A = sp.csr_array(A, copy=True)
    if fault == "one-sided":
        A = A + sp.coo_array(([1], ([A.shape[0] - 1], [0])), A.shape)
    if fault == "unsorted":
        start, stop = A.indptr[300:302]
        A.indices[start:stop] = A.indices[start:stop][::-1].copy()
    expected = as_graph(sp.coo_array(A))
    divide()
    assert_same(as_graph(A, workers=3), expected)


@pytest.mark.parametrize("A", MATRICES)
def test_the_reductions(A, divide):
    def core():
        whole = Reduced(as_graph(A), np.ones(A.shape[0], np.int32), np.empty(0, np.int32))
        reduced = run(reduce(whole, ["twins", "near twins", "peeling"]), 3)
        return *reduced.graph, reduced.sizes

    expected = core()
    divide()
    assert_same(core(), expected)


@pytest.mark.parametrize("A", MATRICES)
def test_the_counts(A, divide, monkeypatch):
    graph, order = as_graph(A), nested_dissection(A).astype(np.int32)
    sizes = np.random.default_rng(0).integers(1, 4, len(order), np.int32)
    divide()
    monkeypatch.setattr(counting, "MOST_RUNS_A_WAY", len(order))
    counted = run(counting.count_in_pieces(graph, sizes, order, elimination_tree(graph, order)), 3)
    assert_same(counted, counting.count(graph, sizes, order))


@pytest.mark.parametrize("options", [{}, {"preset": "fast"}, {"factorizations": 1}], ids=str)
def test_far_more_workers_than_cores_give_the_same_permutation(options, divide):
    divide()
    A = sp.csr_array(gallery.fem_mesh(30_000).matrix)
    one, *others = (nested_dissection(A, workers=count, **options) for count in (1, 2, 16, 200))
    assert_same(others, 3 * [one])
