import pickle
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, settings

from blporder.graph import convert
from blporder.graph.convert import as_graph
from tests.support.patterns import containers, lists_of, lists_of_mask, masks

MASK = np.random.default_rng(0).random((12, 12)) < 0.2


@settings(max_examples=25)
@given(masks())
def test_every_container_gives_the_same_clean_graph(mask):
    for name, A in containers(mask).items():
        graph = as_graph(A)
        assert lists_of(graph) == lists_of_mask(mask), name
        assert len(graph.neighbors) == graph.offsets[-1], name
        assert (graph.offsets.dtype, graph.neighbors.dtype) == (np.int64, np.int32), name
        assert all(array.flags.carray for array in graph), name


def test_every_pattern_of_three_rows():
    for bits in range(2**9):
        mask = (bits >> np.arange(9) & 1).astype(bool).reshape(3, 3)
        assert lists_of(as_graph(sp.csr_array(mask))) == lists_of_mask(mask)


def test_writing_to_the_graph_leaves_the_matrix_alone():
    for name, A in containers(MASK).items():
        if "networkx" not in name:  # It caches its views on itself.
            before = pickle.dumps(A)
            for array in as_graph(A):
                array[:] = -1
            assert pickle.dumps(A) == before, name


def test_no_container_compiles_anything_new():
    for A in containers(MASK).values():
        as_graph(A)
    kernels = [value for value in vars(convert).values() if hasattr(value, "runners")]
    kernels = [kernel for kernel in kernels if kernel.__module__ == convert.__name__]
    assert {len(kernel.runners) for kernel in kernels} == {1}


@pytest.mark.parametrize("name", ["csr_array", "csc_matrix", "no diagonal", "64-bit", "pair"])
def test_sorted_symmetric_lists_are_only_copied(monkeypatch, name):
    monkeypatch.delattr(convert, "symmetrize")
    assert lists_of(as_graph(containers(MASK)[name])) == lists_of_mask(MASK)


@pytest.mark.parametrize("seed", range(20))
def test_one_entry_out_of_place_among_many_is_not_taken_for_symmetric(seed):
    rng = np.random.default_rng(seed)
    mask = rng.random((200, 200)) < 0.1
    mask |= mask.T
    row = rng.integers(200)
    mask[row, rng.choice(np.flatnonzero(mask[row]))] = False
    mask[row, rng.choice(np.flatnonzero(~mask[row] & ~mask[:, row]))] = True
    assert lists_of(as_graph(sp.csr_array(mask))) == lists_of_mask(mask | mask.T)


def test_zeros_inside_a_stored_block_count():
    assert lists_of(as_graph(sp.bsr_array(np.eye(4), blocksize=(2, 2)))) == [[1], [0], [3], [2]]


def test_room_after_the_last_row_is_not_read():
    A = sp.csr_array(np.array([[0, 1], [1, 0]]))
    A.indices, A.data = np.append(A.indices, 99), np.append(A.data, 1)
    assert lists_of(as_graph(A)) == [[1], [0]]


def test_networkx_nodes_are_numbered_as_networkx_does():
    graph = nx.Graph([(2, 0), (0, 1), (1, 3)])
    assert lists_of(as_graph(graph)) == lists_of(as_graph(nx.to_scipy_sparse_array(graph)))


def test_a_list_of_two_is_a_pair_only_if_it_is_no_matrix():
    assert lists_of(as_graph([[0, 1, 2], [1, 0]])) == [[1], [0]]
    assert lists_of(as_graph([[0, 2], [0, 0]])) == [[1], [0]]


@pytest.mark.parametrize(
    ("A", "error", "message"),
    [
        (np.ones((2, 3)), ValueError, "square, but it is 2 x 3"),
        (sp.csc_array((3, 2)), ValueError, "square, but it is 3 x 2"),
        (np.ones(3), ValueError, "two dimensions"),
        (np.ones((2, 2, 2)), ValueError, "two dimensions"),
        (5, ValueError, "two dimensions"),
        ([[1, 2, 3], [4], [5]], ValueError, "differ in length"),
        (sp.coo_array((2**31, 2**31)), ValueError, "limit is 2,147,483,646"),
        (None, TypeError, "not NoneType"),
        ({0: [1], 1: [0]}, TypeError, "not dict"),
        (np.array([["1", "0"], ["0", "1"]]), TypeError, "array of numbers"),
        (np.array([[1, None], [None, 1]]), TypeError, "array of numbers"),
        ("a.mtx", TypeError, "read_matrix"),
        (Path("a.mtx"), TypeError, "read_matrix"),
        (([], []), ValueError, "xadj has 0 entries"),
        (([1, 2, 3], [2, 1]), ValueError, "xadj starts from 1"),
        (([0, 1, 2], [2, 1]), ValueError, "adjncy holds 2.*start from 1"),
        (([0, 1, 2], [1, -1]), ValueError, "adjncy holds -1"),
        (([0, 1, 2], [1, 2**32]), ValueError, "adjncy holds 4294967296"),
        (([0, 2, 1], [1]), ValueError, "xadj decreases"),
        (([0, 1, 3], [1, 0]), ValueError, "only 2 indices"),
        (([0, 1, 1], [1, 0]), ValueError, "adjncy has 2 entries"),
        (([0, 1, 2], [1.5, 0]), ValueError, "must hold integers"),
        (([0, 1, 2], [[1], [0]]), ValueError, "one-dimensional"),
    ],
)
def test_what_is_no_square_matrix_is_refused(A, error, message):
    with pytest.raises(error, match=message):
        as_graph(A)
