"""Greedy elimination counts exactly what a dense elimination does."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import blporder
from blporder import gallery
from blporder.graph.convert import as_graph
from blporder.graph.extraction import extract
from blporder.graph.region import components, graph_in, whole_region
from blporder.ordering.dissection.ordering import cut_job, order_greedily
from blporder.ordering.greedy.elimination import UNLIMITED, eliminate
from blporder.policy.settings import Rule
from tests.support.orderings import dense_flops
from tests.support.patterns import masks

rules = st.tuples(st.booleans(), st.integers(0, 4), st.booleans()).map(lambda each: Rule(*each))


def random_region(mask, seed):
    """A region of some of the vertices, its vertices, its halo and more, and all sizes."""
    rng, n = np.random.default_rng(seed), len(mask)
    sizes = rng.integers(1, 2 + seed % 3, n).astype(np.int32)
    inside, outside = np.split(rng.permutation(n).astype(np.int32), [n - seed % 2 * n // 3])
    local = np.full(n, -1, np.int32)
    region = extract(whole_region(as_graph(mask), sizes), inside, local)
    assert (local == -1).all()
    carriers = (rng.random(len(inside) if seed % 5 < 2 else 0) < 0.5).view(np.uint8)
    return region._replace(carriers=carriers), inside, outside, sizes


@settings(max_examples=200)
@given(masks(largest=40), rules, st.integers(0, 1000))
def test_the_flops_of_a_region_with_a_halo_are_exact(mask, rule, seed):
    region, inside, outside, sizes = random_region(mask, seed)
    order, _, _, [flops] = order_greedily(region, rule)
    assert sorted(order) == list(range(len(inside)))
    whole_order = np.r_[inside[order], outside]
    assert flops == pytest.approx(dense_flops(mask, whole_order, sizes, stop=len(inside)))


@settings(max_examples=200)
@given(masks(largest=40), rules, st.integers(0, 1000))
def test_the_flops_of_a_cut_after_its_domains_are_exact(mask, rule, seed):
    region, inside, outside, sizes = random_region(mask, seed)
    cut = (np.random.default_rng(seed).random(len(inside)) < 0.4).view(np.uint8)
    domains = components(graph_in(region), cut)
    order, _, _, [flops] = cut_job(region, domains, rule)()
    assert sorted(order) == list(np.flatnonzero(cut))
    whole_order = np.r_[inside[domains.vertices], inside[order], outside]
    expected = dense_flops(mask, whole_order, sizes, len(domains.vertices), len(inside))
    assert flops == pytest.approx(expected)


@settings(max_examples=200)
@given(masks(largest=40), rules, st.integers(0, 1000))
def test_stages_keep_their_vertices_and_each_has_its_exact_flops(mask, rule, seed):
    region, inside, outside, sizes = random_region(mask, seed)
    rng, n = np.random.default_rng(seed), len(inside)
    ends = np.r_[0, np.sort(rng.integers(n + 1, size=3)), n]
    before = rng.permutation(n).astype(np.int32)
    order = before.copy()
    flops, _ = eliminate(region, order, np.diff(ends).astype(np.int32), rule, UNLIMITED)
    for (start, stop), counted in zip(pairwise(ends), flops, strict=True):
        assert set(order[start:stop]) == set(before[start:stop])
        expected = dense_flops(mask, np.r_[inside[order], outside], sizes, start, stop)
        assert counted == pytest.approx(expected)


@pytest.mark.parametrize("seed", range(12))
def test_the_flops_stay_exact_where_the_lists_of_hubs_are_postponed(seed):
    rng = np.random.default_rng(seed)
    mask = rng.random((400, 400)) < rng.choice([0, 0.002, 0.005])
    hubs = rng.integers(2, 12)
    mask[:hubs] |= rng.random((hubs, 400)) < rng.choice([0.4, 0.7])
    region, inside, outside, sizes = random_region(mask, seed)
    order, _, _, [flops] = order_greedily(region, Rule(by_fill=seed % 4 > 0))
    whole_order = np.r_[inside[order], outside]
    assert flops == pytest.approx(dense_flops(mask, whole_order, sizes, stop=len(inside)))


def greedy_flops(A, rule):
    region = whole_region(as_graph(A), np.ones(A.shape[0], np.int32))
    order, _, _, [flops] = order_greedily(region, rule)
    assert flops == pytest.approx(blporder.fill_stats(A, order).flops, rel=1e-12)
    return flops


@pytest.mark.cholmod
@pytest.mark.parametrize("A", [gallery.laplacian(18, 18, 18), gallery.fem_mesh(8000).matrix])
def test_the_degree_rule_is_like_amd_and_the_fill_rule_better(A):
    amd = blporder.compare(A, ["amd"])["amd"].flops
    assert greedy_flops(A, Rule(by_fill=False)) < 1.2 * amd
    assert greedy_flops(A, Rule()) < 0.95 * amd


def test_carriers_go_first_where_the_degrees_are_equal():
    ring = as_graph(np.roll(np.eye(40), 1, 0))
    for parity in 0, 1:
        carriers = (np.arange(40) % 2 == parity).view(np.uint8)
        region = whole_region(ring, np.ones(40, np.int32))._replace(carriers=carriers)
        assert carriers[order_greedily(region, Rule(by_fill=False)).order[0]]
