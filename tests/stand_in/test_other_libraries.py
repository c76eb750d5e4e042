"""Each output of AMD, Scotch, PORD and METIS_NodeNDP is right for a dense symbolic factor."""

import subprocess
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp
from numpy.testing import assert_array_equal

from blporder import fill_stats, gallery, nested_dissection
from tests.support.callers import lists
from tests.support.cli import finish, start
from tests.support.orderings import assert_true_binary_tree
from tests.support.patterns import dense_factor

A = sp.block_diag([gallery.fem_mesh(300).matrix, sp.eye(3), gallery.laplacian(4, 4, 4)], "csr")
N, LISTS = A.shape[0], lists(A)
pytestmark = pytest.mark.usefixtures("solver")  # Which shows that the libraries are installed.


def assert_true_fronts(blocks, parents, fronts, weights=None):
    """Each block is a dense supernode of the factor, and hangs from the block of its next row."""
    perm, weights = np.concatenate(blocks), np.ones(N, int) if weights is None else weights
    assert sorted(perm) == list(range(N))
    factor = dense_factor(A.toarray()[np.ix_(perm, perm)] != 0)
    block_of, start = np.repeat(np.arange(len(blocks)), list(map(len, blocks))), 0
    for k, block in enumerate(blocks):
        stop = start + len(block)
        below = stop + np.flatnonzero(factor[stop:, start:stop].any(axis=1))
        assert parents[k] == (block_of[below[0]] if len(below) else -1)
        assert fronts[k] == weights[block].sum() + weights[perm[below]].sum()
        start = stop
    flops = fill_stats(A, perm, weights=weights).flops
    assert flops <= fill_stats(A, nested_dissection(A, weights=weights), weights=weights).flops


@pytest.mark.parametrize(("name", "dtype"), [("amd_2", np.int32), ("amd_l2", np.int64)])
def test_amd(host, name, dtype):
    (perm, inverse, pe, widths, fronts, info), said = host("amd", name, dtype, *LISTS)
    assert "in place of AMD" in said
    assert_array_equal(perm[inverse], range(N))
    lasts = perm[widths[perm] > 0]
    blocks = np.split(perm, np.cumsum(widths[lasts])[:-1])
    assert all((pe[b[:-1]] == b[-1]).all() and (fronts[b[:-1]] == -1).all() for b in blocks)
    parents = [list(lasts).index(above) if above >= 0 else -1 for above in pe[lasts]]
    assert_true_fronts(blocks, parents, fronts[lasts])
    below = dense_factor(A.toarray()[np.ix_(perm, perm)] != 0).sum(axis=0) - 1
    entries, squares = below.sum(), (below**2).sum()
    assert list(info[9:14]) == [entries, entries, (squares + entries) / 2, squares, below.max() + 1]
    assert (info[0], info[6]) == (0, 0)
    assert_array_equal(host("amd", name, dtype, *LISTS, False)[0][0], perm)


@pytest.mark.parametrize(("name", "dtype"), [("amd_order", np.int32), ("amd_l_order", np.int64)])
def test_amd_order_in_a_library_that_binds_its_own_calls(host, name, dtype):
    """Ubuntu links so. Debian's archives are built for programs, so their data is bound too."""
    parts = "-Wl,--whole-archive -l:libamd.a -Wl,--no-whole-archive -l:libsuitesparseconfig.a -lm"
    subprocess.run(["cc", "-shared", "-Wl,-Bsymbolic", *parts.split(), "-obound.so"], check=True)
    upper = sp.triu(A, format="csc")
    arguments = name, dtype, upper.indptr, upper.indices, Path("bound.so").absolute()
    (code, perm, info), said = host("amd_order", *arguments)
    assert (code, said.count("in place of AMD")) == (0, 1)
    assert fill_stats(A, perm) == (counts := fill_stats(A, nested_dissection(A)))
    assert info[9] == counts.nnz - N


def test_amd_order_keeps_amds_status(host):
    starts, rows = LISTS
    for given, status in (np.repeat(rows[::2], 2), 1), (rows + N, -2):  # Jumbled, and invalid.
        (code, _, info), said = host("amd_order", "amd_order", np.int32, starts, given)
        assert (np.int32(code), info[0], "ordered" in said) == (status, status, status > 0)


def test_amds_own_answer_stands_if_the_helper_fails(host):
    arguments = "amd", "amd_2", np.int32, *LISTS
    ours, said = host(*arguments, BLPORDER_PYTHON="/nowhere")
    assert "AMD does it instead" in said
    for each, theirs in zip(ours, host(*arguments, is_plain=True)[0], strict=True):
        assert_array_equal(each, theirs)


@pytest.mark.parametrize(
    ("name", "dtype"),
    [
        ("esmumps", np.int32),
        ("esmumps", np.int64),
        ("esmumpsv", np.int32),
        ("esmumpsv", np.int64),
        ("mumps_pordf_", np.int32),
        ("mumps_pordf_wnd_", np.int32),
        # From these, as in a MUMPS that Ubuntu has linked, only the call into PORD reaches us.
        ("mumps_pord", np.int32),
        ("mumps_pord_wnd", np.int32),
    ],
)
def test_the_tree_for_mumps(host, name, dtype):
    weights = np.random.default_rng(0).integers(1, 4, N)
    (code, pe, fronts), said = host("mumps_tree", name, dtype, *LISTS, weights)
    assert (code, said.count("ordered")) == (0, 1)
    firsts = np.flatnonzero(fronts)

    def postorder(above):
        children = firsts[pe[firsts] == -(above + 1)]
        return [v for child in children for v in (*postorder(child), child)]

    firsts = postorder(-1)
    blocks = [[v, *np.flatnonzero((fronts == 0) & (pe == -(v + 1)))] for v in firsts]
    parents = [firsts.index(-above - 1) if above else -1 for above in pe[firsts]]
    used = weights if name == "esmumpsv" or "wnd" in name else None
    assert_true_fronts(blocks, parents, fronts[firsts], used)


@pytest.mark.parametrize(
    ("dtype", "base", "more"),
    [
        (np.int32, 0, ()),
        (np.int64, 1, ()),
        (np.int32, 1, (np.arange(N),)),
        (np.int32, 0, (None, b"n{sep=h,ole=f,ose=g}")),
        (np.int64, 0, (None, None, True)),
    ],
    ids=["plain", "wide, from 1", "a full list", "a strategy", "a context"],
)
def test_scotch(host, dtype, base, more):
    (code, perm, inverse, _), said = host("scotch", dtype, base, *LISTS, *more)
    assert (code, said.count("in place of Scotch")) == (0, 1)
    assert_array_equal(perm[inverse], range(N))
    assert_array_equal(perm, nested_dissection(A))


def test_a_caller_that_wants_scotchs_blocks_gets_them(host):
    (code, _, _, (count, ranges, _)), said = host("scotch", np.int32, 0, *LISTS, None, None, 0, 1)
    assert (code, ranges[count[0]], said) == (0, N, "")


def test_scotch_puts_the_vertices_that_are_not_listed_last(host):
    rest = np.arange(0, N, 30)
    listed = np.delete(np.arange(N), rest)[::-1]
    (code, perm, *_), said = host("scotch", np.int32, 1, *LISTS, listed)
    assert (code, "ordered" in said) == (0, True)
    assert_array_equal(perm[len(listed) :], rest)
    assert fill_stats(A, perm).flops == fill_stats(A, nested_dissection(A, last=rest)).flops


@pytest.mark.parametrize("strategy", [b"g", b"s", b"n{sep=/(levl<2)?h;,ole=s,ose=s}"])
def test_a_strategy_that_wants_something_else_is_passed_on(host, strategy):
    (code, perm, *_), said = host("scotch", np.int32, 0, *LISTS, None, strategy)
    assert (code, sorted(perm), said) == (0, list(range(N)), "")


@pytest.mark.parametrize("leaves", [2, 8, 1024])
def test_node_ndp(host, leaves):
    (code, perm, inverse, sizes), said = host("node_ndp", *LISTS, leaves)
    assert (code, "ordered" in said) == (1, True)
    assert_array_equal(perm[inverse], range(N))
    assert_true_binary_tree(A, perm, sizes)


def test_the_checker_takes_the_real_node_ndp_and_odd_counts_are_left_to_it(host):
    grid = gallery.laplacian(30, 30)
    (_, perm, _, sizes), _ = host("node_ndp", *lists(grid), 4, is_plain=True)
    assert_true_binary_tree(grid, perm, sizes)
    assert host("node_ndp", *lists(grid), 3)[1] == ""


@pytest.mark.parametrize("dtype", [np.int32, np.int64])
def test_scotchs_stand_in_is_not_taken_for_metis(host, dtype):
    (code, perm), said = host("scotch_as_metis", dtype, *LISTS)
    assert (code, sorted(perm), said) == (1, list(range(N)), "")


@pytest.mark.parametrize(
    ("integer", "real", "is_answered"),
    [("int", "double", True), ("long", "double", True), ("int", "float", False)],
)
def test_a_copy_of_amd_with_types_of_its_own(sanitised, integer, real, is_answered):
    """The mock leaves the natural order, so a star's centre stays first unless we answer."""
    types = f"typedef {integer} I; typedef {real} R;"
    declared = "void amd_2(I n, I *pe, I *iw, I *len, I room, I used, I *nv, I *next, I *last, "
    declared += "I *head, I *elen, I *degree, I *w, R *control, R *info)"
    Path("copy.c").write_text(f"""{types} void amd_postorder(void) {{}}
        {declared} {{ for (info[13] = n; n--;) last[n] = n; }}""")
    Path("main.c").write_text(f"""{types} {declared};
        I pe[] = {{0, 3, 4, 5}}, iw[12] = {{1, 2, 3}}, len[] = {{3, 1, 1, 1}}, w[7][4]; R info[20];
        int main(void) {{
            amd_2(4, pe, iw, len, 12, 6, w[0], w[1], w[2], w[3], w[4], w[5], w[6], 0, info);
            return w[2][0] != 0;
        }}""")
    subprocess.run(["cc", "-shared", "-fPIC", "copy.c", "-o", "libcopy.so"], check=True)
    subprocess.run(["cc", "main.c", "./libcopy.so", "-o", "main"], check=True)
    result = finish(start(["./main"], env=sanitised | {"BLPORDER_MIN_ROWS": "0"}))
    assert (result.code, "ordered 4 rows" in result.err) == (is_answered, is_answered)


@pytest.mark.parametrize(("name", "code"), [("amd_order", 254), ("amd_2", 1)])
def test_a_function_that_no_library_has_fails_or_else_ends_the_program(sanitised, name, code):
    """AMD_INVALID is -2, but amd_2 has no way to tell of a failure."""
    Path("main.c").write_text(f"""__attribute__((weak)) int {name}();
        int main(void) {{ return {name}(0, 0, 0, 0, 0, 0); }}""")
    subprocess.run(["cc", "-fPIE", "-pie", "main.c", "-o", "main"], check=True)
    result = finish(start(["./main"], env=sanitised))
    assert (result.code, f"the program called {name}," in result.err) == (code, True)
