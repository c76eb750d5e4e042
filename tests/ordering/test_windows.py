"""Exact minimum fill, and the polish that applies it to windows of the elimination tree."""

import itertools
import math

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from blporder._kernel.random import new_rng
from blporder._scheduler import run_here
from blporder.graph.convert import as_graph
from blporder.ordering.candidates import Candidate
from blporder.ordering.greedy.elimination import UNLIMITED
from blporder.ordering.greedy.exact_fill import (
    Scoring,
    new_bit_graph,
    order_by_exact_fill,
    score_all,
    set_bit,
)
from blporder.ordering.greedy.windows import cut_windows, improve_windows
from blporder.ordering.polishing import polished
from blporder.ordering.reductions.rules import Reduced
from blporder.ordering.tree.counting import count
from blporder.policy.settings import Polish
from tests.support.orderings import dense_flops
from tests.support.patterns import adjacency, dense_factor, lists_of, masks

KEY_STEP = 1 + 1 / 64  # Scores within this factor may share a bucket.


def by_exact_fill(edges, sizes):
    bits, order = new_bit_graph(len(edges), len(edges)), np.empty(len(edges), np.int32)
    bits.vertices["size"] = sizes
    for v, u in np.argwhere(edges):
        set_bit(bits, v, u)
    score_all(bits, math.inf)
    return order, order_by_exact_fill(bits, Scoring(0, 0.0, 0), new_rng(0), UNLIMITED, order)[0]


@given(masks(largest=80), st.integers(0, 99))
def test_each_pivot_has_the_least_fill_and_the_flops_are_exact(mask, seed):
    edges, sizes = adjacency(mask), np.random.default_rng(seed).integers(1, 4, len(mask))
    order, flops = by_exact_fill(edges, sizes)
    assert flops == dense_flops(mask, order, sizes)
    for k, pivot in enumerate(order):
        around, missing = edges * sizes, ~edges & ~np.eye(len(mask), dtype=bool)
        fills = (around @ missing * around).sum(axis=1) // 2
        assert fills[pivot] + 1 <= KEY_STEP * (fills[order[k:]].min() + 1)
        edges = adjacency(edges | np.outer(edges[pivot], edges[pivot]))
        edges[pivot] = edges[:, pivot] = False


def shuffled(mask, seed):
    rng, n = np.random.default_rng(seed), len(mask)
    order, late = np.split(rng.permutation(n).astype(np.int32), [n - seed % 2 * n // 4])
    exact = Reduced(as_graph(mask), rng.integers(1, 4, n).astype(np.int32), late)
    return exact, count(exact.graph, exact.sizes, order)


@given(masks(largest=40), st.integers(1, 40), st.integers(0, 99))
def test_a_halo_is_what_lies_below_a_window_in_the_factor(mask, most, seed):
    exact, columns = shuffled(mask, seed)
    windows = cut_windows(exact.graph, *columns[:4], most)
    order = np.r_[windows.members.neighbors, exact.late]
    factor, place = dense_factor(mask[np.ix_(order, order)]), np.argsort(order)
    for members, halo in zip(lists_of(windows.members), lists_of(windows.halos), strict=True):
        assert len(members) <= most
        below = order[factor[:, place[members]].any(axis=1)]
        assert sorted(halo) == sorted(set(below) - set(members))


@settings(max_examples=150)
@given(masks(largest=90), st.integers(1, 90), st.sampled_from([0.1, 1e9]), st.integers(0, 99))
def test_windows_save_exactly_what_they_report(mask, most, rate, seed):
    exact, before = shuffled(mask, seed)
    windows = cut_windows(exact.graph, *before[:4], most)
    chosen = np.arange(len(windows.flops), dtype=np.int32)
    saved, _ = improve_windows(exact.graph, exact.sizes, windows, chosen, rate, 3, seed)
    order = windows.members.neighbors
    assert sorted(order) == sorted(before.order)
    assert saved >= 0
    after = dense_flops(mask, np.r_[order, exact.late], exact.sizes, stop=len(order))
    assert after == before.total - saved


@settings(max_examples=15)
@given(masks(largest=6))
def test_the_polish_finds_the_best_order_of_a_few_vertices(mask):
    exact = Reduced(as_graph(mask), np.ones(len(mask), np.int32), np.empty(0, np.int32))
    start = Candidate("given", "greedy", exact.free()).counted(exact.graph, exact.sizes)
    polish = Polish(rounds=(10, 10), tries=20, work=100.0, max_flops=100.0)
    orders = itertools.permutations(range(len(mask)))
    fewest = min(dense_flops(mask, np.array(order, int)) for order in orders)
    assert run_here(polished(exact, start, polish, 0)).flops == fewest
