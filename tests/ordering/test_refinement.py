"""The moves keep their counts exact, and refining a tree never costs flops."""

from dataclasses import replace

import numpy as np
import pytest

from blporder import dissect, fill_stats, gallery, nested_dissection
from blporder.graph.convert import as_graph
from blporder.ordering.policy.presets import PRESETS
from blporder.ordering.refinement.annealing import Schedule, anneal
from blporder.ordering.refinement.supernodes import ROOT, find_supernodes
from tests.support.orderings import assert_valid_tree, dense_flops


@pytest.mark.parametrize("seed", range(20))
def test_after_hot_moves_each_node_has_the_counts_of_the_definition(seed):
    rng, n = np.random.default_rng(seed), 60
    mask = np.triu(rng.random((n, n)) < 0.05, 1)
    mask |= mask.T
    graph, order, sizes = as_graph(mask), rng.permutation(n).astype(np.int32), rng.integers(1, 4, n)
    tree, flops = find_supernodes(graph, order, sizes)
    assert flops == pytest.approx(dense_flops(mask, order, sizes))
    before = tree.node_of.copy()
    anneal(graph, sizes, np.zeros(n, np.uint8), tree, Schedule(1, 200.0, heat=5.0), seed)
    assert (tree.node_of != before).any()
    for k, node in enumerate(tree.nodes):
        inside = (node["first"] <= tree.node_of) & (tree.node_of <= k)
        boundary = mask[inside].any(axis=0) & ~inside
        assert node["columns"] == sizes[tree.node_of == k].sum()
        assert node["boundary"] == sizes[boundary].sum()
        ancestors = []
        while (k := tree.nodes[k]["parent"]) != ROOT:
            ancestors.append(k)
        assert set(tree.node_of[boundary]) <= set(ancestors)


@pytest.mark.parametrize("heat", [0.6, 100.0])
@pytest.mark.parametrize("k", [1, None], ids=["greedy", "dissection"])
def test_it_never_adds_flops_and_keeps_last_weights_and_the_tree(k, heat, monkeypatch):
    A, rng = gallery.fem_mesh(3000).matrix, np.random.default_rng(0)
    options = {"last": rng.permutation(3000)[:25], "weights": rng.integers(1, 4, 3000)}
    strategy = PRESETS["default"].strategy
    small = strategy.small._replace(leaf_size=10**6 if k else 300)
    plain = replace(PRESETS["default"], strategy=replace(strategy, small=small))
    monkeypatch.setitem(PRESETS, "plain", plain)
    monkeypatch.setitem(PRESETS, "refined", replace(plain, annealing=Schedule(3, 30.0, heat)))
    before, after = (dissect(A, preset=name, **options) for name in ("plain", "refined"))
    assert_valid_tree(A, after)
    assert list(after.perm[-25:]) == list(options["last"])
    assert after.method == before.method
    assert np.array_equal(after.perm, nested_dissection(A, preset="refined", workers=1, **options))
    old, new = (fill_stats(A, d.perm, weights=options["weights"]).flops for d in (before, after))
    assert new <= old * (1 if heat > 1 else 0.99)
