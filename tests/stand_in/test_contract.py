"""The library keeps METIS's contract."""

import numpy as np
import pytest

from blporder import gallery, nested_dissection
from tests.support.callers import ERROR_INPUT, OK, answer, calls, lists, write_graph
from tests.support.cli import finish, start

A = gallery.fem_mesh(600).matrix
SMALL = gallery.laplacian(6, 6)


@pytest.mark.parametrize("name", ["metis", "wide", "alone", "wide, alone"])
def test_both_permutations_at_either_width(caller, name):
    result = finish(caller(name, write_graph(*lists(A)), "call call"))
    assert calls(result) == 2 * [answer(nested_dissection(A))]
    assert result.err.count(f"blporder: ordered {A.shape[0]} rows in ") == 2
    assert len(result.err.splitlines()) == 2


@pytest.mark.parametrize("name", ["metis", "wide"])
def test_fortran_counts_from_one_and_has_weights(caller, name):
    weights = np.random.default_rng(0).integers(0, 9, A.shape[0])
    expected = nested_dissection(A, weights=np.maximum(weights, 1))
    assert expected.tolist() != nested_dissection(A).tolist()
    result = finish(caller(name, write_graph(*lists(A, base=1), weights), "fortran call"))
    assert calls(result) == [answer(expected, base=1)]


def test_unsorted_lists_and_loops_change_nothing(caller):
    rows = [row[::-1] for row in A.tolil().rows]
    graph = write_graph(np.cumsum([0, *map(len, rows)]), np.concatenate(rows))
    assert calls(finish(caller("metis", graph))) == [answer(nested_dissection(A))]


def test_threads_and_a_forked_child_get_the_same_answer(caller):
    result = finish(caller("metis", write_graph(*lists(A)), "threads fork call"))
    assert calls(result) == 6 * [answer(nested_dissection(A))]


@pytest.mark.parametrize(("base", "steps"), [(0, ["call"]), (1, ["fortran", "call"])])
def test_a_small_graph_goes_to_the_real_metis(programs, caller, base, steps):
    graph = write_graph(*lists(SMALL, base))
    result = finish(caller("metis", graph, " ".join(steps), BLPORDER_PYTHON="/nowhere"))
    assert calls(result) == calls(finish(start([programs / "plain", graph, *steps])))
    assert not result.err


def test_without_metis_a_small_graph_is_ours(caller):
    result = finish(caller("alone", write_graph(*lists(SMALL))))
    assert (calls(result), result.err) == ([answer(nested_dissection(SMALL))], "")


@pytest.mark.parametrize("n", [0, 1, 200])
def test_a_graph_with_no_edges(caller, n):
    (call,) = calls(finish(caller("metis", write_graph([0] * (n + 1), []))))
    assert (call.code, sorted(call.perm)) == (OK, list(range(n)))


@pytest.mark.parametrize("name", ["metis", "wide"])
@pytest.mark.parametrize(
    ("graph", "cause"),
    [
        (([0, 1, 2], [1, 2]), "adjncy[1] is 2, which is no vertex"),
        (([1, 2, 3], [2, 0]), "adjncy[1] is 0"),
        (([0, 1, 2], [1, -(2**31)]), "which is no vertex"),
        (([0, 2, 1], [1, 0]), "xadj falls"),
        (([2, 3, 4], [1, 0]), "xadj starts with 2"),
        (([0, 1, 1], [1]), "from one end only"),
        (([0, 1, 2], []), "adjncy is a null pointer"),
        (([0, 1, 2], [1, 0], [1, -1]), "vwgt[1] is negative"),
        (([0], [], [], -1), "nvtxs is -1"),
        (([], [], [], 2), "null pointer"),
    ],
)
def test_a_corrupt_graph_is_an_input_error(caller, name, graph, cause):
    result = finish(caller(name, write_graph(*graph)))
    assert calls(result)[0].code == ERROR_INPUT
    assert cause in result.err
