"""``previous=``: a dissection follows a changing pattern, and stays true and cheap."""

import pickle
from dataclasses import replace
from unittest import mock

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from blporder import Dissection, dissect, fill_stats, gallery, nested_dissection
from blporder.ordering.updating import update
from tests.support.orderings import assert_valid_tree, dense_flops
from tests.support.patterns import masks

GRID = sp.csr_array(gallery.laplacian(50, 50))
OPTIONS = [
    {},
    {"preset": "fast"},
    {"preset": "strong"},
    {"preset": "paper"},
    {"balanced": True},
    {"hybrid": False},
    {"factorizations": 1},
]


def linked(A, rows, columns):
    return A + sp.coo_array((np.ones(len(rows)), (rows, columns)), A.shape)


def mutated(A, rng):
    """A few edges and rows go, a few come, and all rows are renumbered. With the origin."""
    n, entries = A.shape[0], sp.triu(abs(A) + abs(A.T), format="coo")
    stay = rng.permutation(entries.nnz)[rng.integers(3) :]
    larger = sp.coo_array((np.ones(len(stay)), (entries.row[stay], entries.col[stay])), [n + 2] * 2)
    larger = linked(larger, *rng.integers(n + 2, size=(2, 3)))
    larger = linked(larger, [n, n], rng.integers(n + 2, size=2))
    rows = rng.permutation(n + 2)[rng.integers(3) :]
    return sp.csr_array(larger)[rows][:, rows], np.where(rows < n, rows, -1)


def assert_counts_are_exact(A, d, weights):
    if columns := d._history.columns:
        assert columns.flops.sum() == pytest.approx(fill_stats(A, d.perm, weights=weights).flops)


@given(masks(largest=40), st.sampled_from(OPTIONS), st.integers(0, 2**32))
def test_any_graph_under_any_changes(mask, options, seed):
    rng, A = np.random.default_rng(seed), sp.csr_array(mask.astype(float))
    d = dissect(A, **options)
    for _ in range(3):
        A, origin = mutated(A, rng)
        d = dissect(A, previous=d, origin=origin, **options)
        assert_valid_tree(A, d)
        if columns := d._history.columns:
            assert columns.flops.sum() == dense_flops(A.toarray() != 0, d.perm)


@pytest.mark.parametrize("options", OPTIONS, ids=str)
@pytest.mark.parametrize("is_constrained", [False, True])
def test_a_mesh_under_changes_and_options(options, is_constrained):
    rng, (A, places) = np.random.default_rng(0), gallery.fem_mesh(3000)
    n, d, origin, reused = A.shape[0], None, None, []
    weights, is_last = rng.integers(1, 4, n), np.arange(n) % 500 == 0
    stages = places[:, 0].argsort().argsort() * 3 // n
    for step in range(5):
        last = np.flatnonzero(is_last)[::-1]
        more = {"stages": stages, "last": last} if is_constrained else {}
        d = dissect(A, previous=d, origin=origin, weights=weights, **options, **more)
        assert_valid_tree(A, d)
        assert_counts_are_exact(A, d, weights)
        if is_constrained:
            assert_array_equal(d.perm[-len(last) :], last)
            assert (np.diff(stages[d.perm[: -len(last)]]) >= 0).all()
        fresh = nested_dissection(A, weights=weights, **options, **more)
        ours, theirs = (fill_stats(A, p, weights=weights).flops for p in (d.perm, fresh))
        assert ours < 1.5 * theirs
        reused.append(d.reused)
        if step == 0:  # A local change. Distant links may rightly lead to a fresh ordering.
            A = abs(A) + abs(A[:, [7]] @ A[[7]])
            continue
        A, origin = mutated(A, rng)
        weights, stages, is_last = weights[origin], stages[origin], is_last[origin]
        weights[0], stages[1] = 3, 1
    assert reused[0] == 0
    assert 0.5 < reused[1] < 1


def test_no_drift_over_hundreds_of_sliding_contacts():
    d, ratios, reused = dissect(GRID), [], []
    for step in range(300):
        patch = np.array([0, 1, 50, 51])
        A = linked(GRID, 7 * step + patch, (1200 + 13 * step + patch) % 2500)
        d = dissect(A, previous=d)
        reused.append(d.reused)
        if step % 10 == 9:
            ratios.append(fill_stats(A, d.perm).flops / fill_stats(A, nested_dissection(A)).flops)
    assert max(np.mean(ratios[:10]), np.mean(ratios[-10:])) < 1.12
    assert np.mean(reused) > 0.8


def test_a_growing_crack_comes_to_serve_as_a_separator():
    nodes = np.arange(100 * 100).reshape(100, 100)
    A, d = gallery.laplacian(100, 100).tolil(), None
    for x in range(0, 96, 2):
        for above, below in zip(nodes[37, x : x + 2], nodes[38, x : x + 2], strict=True):
            A[above, below] = A[below, above] = 0
        d = dissect(A, previous=d)
    assert fill_stats(A, d.perm).flops < 1.15 * fill_stats(A, nested_dissection(A)).flops


def test_the_same_pattern_keeps_its_permutation_under_any_numbering():
    d = dissect(linked(GRID, [0], [900]), previous=dissect(GRID))
    again = dissect(linked(GRID, [0], [900]), previous=d)
    assert (again.reused, list(again.perm)) == (1, list(d.perm))
    rows = np.random.default_rng(0).permutation(2500)
    shuffled = sp.csr_array(linked(GRID, [0], [900]))[rows][:, rows]
    assert_array_equal(rows[nested_dissection(shuffled, previous=d, origin=rows)], d.perm)


def test_another_pattern_is_ordered_afresh():
    A = gallery.laplacian(25, 10, 10)
    d = dissect(A, previous=dissect(GRID))
    assert (d.reused, list(d.perm)) == (0, list(nested_dissection(A)))


def test_previous_is_unchanged_and_can_be_pickled():
    d = dissect(linked(GRID, [3], [2000]), previous=dissect(GRID))
    stored, A = pickle.dumps(d), linked(GRID, [9], [1500])
    new = dissect(A, previous=d, workers=3)
    assert pickle.dumps(d) == stored
    assert_array_equal(new.perm, dissect(A, previous=pickle.loads(stored), workers=1).perm)


def test_a_dissection_that_kept_no_pattern_is_ordered_afresh():
    """As one that version 0.2 pickled."""
    d = dissect(GRID)
    assert dissect(GRID, previous=Dissection(d.perm, d.tree, d.method)).reused == 0


def test_a_product_is_reused_unless_it_has_a_long_row():
    changed = linked(GRID, [0], [900])
    d = dissect(changed, mode="ata", previous=dissect(GRID, mode="ata"))
    assert d.reused > 0.5
    assert_valid_tree(abs(changed).T @ abs(changed), d)
    tall = sp.vstack([GRID, sp.csr_array([np.arange(2500) < 410])])
    assert dissect(tall, mode="ata", previous=d).reused == 0


@pytest.mark.parametrize(
    ("n", "options", "message"),
    [
        (4, {}, "has 4 rows to order, but previous has 3: pass origin="),
        (3, {"origin": [0, 1]}, "origin has 2 entries"),
        (3, {"origin": [0, 1, 3]}, r"origin\[2\] is 3"),
        (3, {"origin": [0, -2, 1]}, r"origin\[1\] is -2"),
        (3, {"origin": [1, -1, 1]}, "holds 1 more than once"),
        (3, {"origin": [0, 0.5, 1]}, "must be an integer"),
        (3, {"previous": [0, 1, 2]}, "must be a Dissection"),
        (3, {"previous": None, "origin": [0, 1, 2]}, "pass that too"),
    ],
)
def test_bad_arguments(n, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        dissect(np.eye(n), **{"previous": dissect(np.eye(3))} | options)


MESH, POINTS = gallery.fem_mesh(6000)


def assert_nearly_fresh(A, previous, **options):
    d, weights = dissect(A, previous=previous, **options), options.get("weights")
    assert_valid_tree(A, d)
    perms = d.perm, nested_dissection(A, **options)
    ours, fresh = (fill_stats(A, perm, weights=weights).flops for perm in perms)
    assert ours <= 1.25 * fresh
    return d


@pytest.mark.parametrize("share", [0.2, 0.03, 0.002])
@pytest.mark.parametrize("constraint", ["last", "early", "late", "weights"])
def test_a_lifted_constraint_leaves_no_cost_behind(constraint, share):
    is_chosen = np.random.default_rng(0).random(MESH.shape[0]) < share
    options = {
        "last": {"last": np.flatnonzero(is_chosen)},
        "early": {"stages": ~is_chosen},
        "late": {"stages": is_chosen},
        "weights": {"weights": 1 + 9 * is_chosen},
    }[constraint]
    assert_nearly_fresh(MESH, dissect(MESH, **options))
    assert_nearly_fresh(MESH, dissect(MESH), **options)


def test_more_effort_orders_afresh_and_less_keeps_the_tree():
    A = linked(MESH, [0], [9])
    assert assert_nearly_fresh(A, dissect(MESH, factorizations=1)).reused == 0
    assert dissect(A, previous=dissect(MESH), factorizations=1).reused > 0.5


@pytest.mark.parametrize(("count", "name"), [(10**9, "strong"), (1000, "default")])
def test_a_renewal_gets_the_effort_that_the_count_pays_for(count, name):
    previous = dissect(MESH, factorizations=count)
    with mock.patch.object(update, "reorder", wraps=update.reorder) as reorder:
        dissect(linked(MESH, [0], [9]), previous=previous, factorizations=count)
    assert reorder.call_args.args[5].name == name


def test_a_tearing_mesh_stays_near_a_fresh_ordering_at_every_step():
    edges, d = sp.triu(MESH, 1, "coo"), dissect(MESH)
    crosses = (POINTS[edges.row, 1] > 0.41) != (POINTS[edges.col, 1] > 0.41)
    for tip in np.linspace(0, 1, 30):
        kept = ~crosses | (POINTS[edges.row, 0] > tip)
        torn = sp.coo_array((edges.data[kept], (edges.row[kept], edges.col[kept])), MESH.shape)
        d = assert_nearly_fresh(torn, d)


@pytest.mark.parametrize("has_checksum", [True, False], ids=["now", "as 0.3 stored it"])
@pytest.mark.parametrize("edit", ["reversed", "flat", "short", "cycle"])
@pytest.mark.parametrize("A", [GRID, linked(GRID, [0], [900])], ids=["same", "changed"])
def test_an_edited_previous_is_not_trusted(A, edit, has_checksum):
    d = dissect(GRID, hybrid=False)  # A greedy winner would have no tree to spoil.
    if not has_checksum:
        d = replace(d, _history=d._history._replace(checksum=None, effort=None))
    assert dissect(A, previous=d, hybrid=False).reused > 0.5
    if edit == "reversed":
        d.perm[:] = d.perm[::-1].copy()
    elif edit == "short":
        d.tree.stop[-1] -= 1
    else:
        d.tree.parent[:] = -1 if edit == "flat" else 0
    found = nested_dissection(A, previous=d, hybrid=False)
    assert_array_equal(found, nested_dissection(A, hybrid=False))
