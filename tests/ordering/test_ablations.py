"""The parts that save most flops do so, on a graph of their kind. The benchmark has all parts."""

import functools
from statistics import geometric_mean

import pytest

from benchmarks.ablations import ABLATIONS, order
from benchmarks.generated import crossed_effects, spectral_elements, thinned, with_long_rows
from blporder import fill_stats, gallery
from blporder.ordering.options import settings_for
from blporder.policy import limits

MATRICES = {
    "2D grid": lambda: gallery.laplacian(150, 150),
    "plate": lambda: gallery.laplacian(600, 600),
    "block": lambda: gallery.laplacian(110, 25, 25),
    "bar": lambda: gallery.laplacian(400, 5, 5),
    "small mesh": lambda: gallery.fem_mesh(5000, seed=1).matrix,
    "mesh": lambda: gallery.fem_mesh(60_000, seed=1).matrix,
    "KKT": lambda: gallery.kkt(70, 70),
    "roads": lambda: thinned(gallery.fem_mesh(60_000).matrix),
    "tiny mesh": lambda: gallery.fem_mesh(2000).matrix,
    "network": lambda: crossed_effects(9, 0.05),
    "spectral": lambda: spectral_elements(6, 4),
    "long rows": lambda: with_long_rows(gallery.laplacian(30, 30, 30), 30, 300),
    "dense rows": lambda: with_long_rows(gallery.scale_free(3000), 5, 2000),
}
# For each part: a matrix, and the factor by which its flops rise at least without the part.
SAVE_FLOPS = {
    "peeling": ("roads", 1.02),
    "the trial of clusters": ("spectral", 1.1),
    "the trial of long rows": ("long rows", 1.04),
    "multisection": ("block", 1.1),
    "rivals": ("bar", 1.5),
    "two ways around hubs": ("network", 1.01),
    "windows": ("tiny mesh", 1.03),
    "the halo in the balance": ("small mesh", 1.015),
    "the band": ("roads", 1.08),
    "fine level sets": ("2D grid", 1.01),
    "fill in the leaves": ("small mesh", 1.01),
}
# These matter most with the large clusters and leaves of "fast".
UNDER_FAST = ("the trial of clusters", "fill in the leaves")
SAVE_TIME = {
    "the rivals' trials": "mesh",
    "postponing": "dense rows",
    "the limit on slices": "small mesh",
    "the light search": "mesh",
    "clusters": "mesh",
}


@functools.cache
def matrix(name):
    return MATRICES[name]()


@functools.cache
def mean_count(name, without=None, count="flops", seeds=4, preset="default"):
    perms = [order(matrix(name), preset, seed, without) for seed in range(seeds)]
    return geometric_mean(getattr(fill_stats(matrix(name), perm), count) for perm in perms)


@pytest.mark.parametrize("part", SAVE_FLOPS)
def test_it_saves_flops(part):
    name, factor = SAVE_FLOPS[part]
    preset = "fast" if part in UNDER_FAST else "default"
    assert mean_count(name, part, preset=preset) > factor * mean_count(name, preset=preset)


def test_even_cuts_shorten_the_critical_path():
    uneven = mean_count("plate", "even large cuts", "critical_flops", seeds=1)
    assert uneven > 1.08 * mean_count("plate", None, "critical_flops", seeds=1)


@pytest.mark.parametrize(("part", "name"), SAVE_TIME.items())
def test_what_saves_time_costs_few_flops(part, name):
    assert mean_count(name, seeds=8) < 1.03 * mean_count(name, part, seeds=8)


@pytest.mark.parametrize("part", ABLATIONS)
def test_every_ablation_changes_something_and_still_orders(part):
    if callable(change := ABLATIONS[part]):
        assert change(settings_for()) != settings_for()
    else:
        assert all(getattr(limits, name) != value for name, value in change.items())
    assert sorted(order(matrix("KKT"), without=part)) == list(range(matrix("KKT").shape[0]))
