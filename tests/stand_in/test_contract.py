"""The library keeps METIS's contract."""

import subprocess
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp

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
    assert len(set(calls(result)[0].perm)) == len(calls(result)[0].perm) or not graph[0]


@pytest.mark.parametrize("base", [0, 1])
def test_edges_on_one_side_only_or_twice_are_cleaned(caller, base):
    upper = sp.triu(A, 1, "csr")
    twice = write_graph(2 * upper.indptr + base, np.repeat(upper.indices, 2) + base)
    assert calls(finish(caller("metis", twice))) == [answer(nested_dissection(A), base)]


def test_a_small_graph_with_a_one_sided_edge_is_not_refused(caller):
    assert calls(finish(caller("wide", write_graph([0, 1, 1], [1]))))[0].code == OK


def test_a_routine_of_metis_4_or_hsl_is_passed_on_even_beside_metis_5(programs, sanitised):
    """Its fourth argument is one flag, where METIS 5 has a weight for each vertex."""
    Path("old.c").write_text("void metis_nodend_(int *n, int *x, int *a, int *flag) { *flag = 7; }")
    Path("main.c").write_text("""
        void metis_nodend_(), METIS_Free(void *);
        int n = 500, xadj[501], flag, options[8], perm[500], iperm[500];
        int main(void) {
            METIS_Free(0);
            metis_nodend_(&n, xadj, xadj, &flag, options, perm, iperm);
            return flag;
        }""")
    subprocess.run(["cc", "-shared", "-fPIC", "old.c", "-o", "libold.so"], check=True)
    subprocess.run(["cc", "main.c", "./libold.so", "-lmetis", "-o", "main"], check=True)
    assert finish(start(["./main"], env=sanitised)) == (7, "", "")


def in_a_star(block, count):
    """Copies of a block, whose first rows are all joined to the very first."""
    B = sp.block_diag(count * [block], "lil")
    B[0, :: block.shape[0]] = B[:: block.shape[0], 0] = 1
    return B


@pytest.mark.parametrize(
    ("matrix", "is_answered"),
    [
        (lambda: gallery.laplacian(30, 30, 15), False),
        (lambda: gallery.laplacian(420, 420), True),
        (lambda: gallery.laplacian(42, 42, 42), True),  # Only with what its factorisation saves.
        (lambda: in_a_star(gallery.laplacian(30, 30), 80), False),  # As large, but in parts.
        (lambda: gallery.elasticity(20, 20, 20), False),  # More entries, but most are of twins.
    ],
)
def test_without_min_rows_the_graphs_size_decides(caller, matrix, is_answered):
    result = finish(caller("metis", write_graph(*lists(matrix())), BLPORDER_MIN_ROWS=""))
    assert (calls(result)[0].code, "ordered" in result.err) == (OK, is_answered)
