"""Ceilings on each preset's flops, in the mean over several seeds.

Each is about 4% above the measured mean, and 8% for "paper", whose seeds vary more. So a change
that only draws other random numbers passes, and one that loses quality does not.
"""

import functools
from statistics import geometric_mean

import pytest

from blporder import dissect, fill_stats, gallery
from blporder.policy.presets import PRESETS
from tests.support.orderings import assert_valid_tree

MATRICES = {
    "2D grid": lambda: gallery.laplacian(150, 150),
    "3D grid": lambda: gallery.laplacian(24, 24, 24),
    "mesh": lambda: gallery.fem_mesh(20_000, seed=1).matrix,
    "elasticity": lambda: gallery.elasticity(24, 14, 12),
    "KKT": lambda: gallery.kkt(70, 70),
    "network": lambda: gallery.scale_free(6000, seed=1),
    "large mesh": lambda: gallery.fem_mesh(60_000, seed=1).matrix,
    "bar": lambda: gallery.laplacian(400, 5, 5),
}
OPTIONS = {preset: {"preset": preset} for preset in PRESETS} | {"balanced": {"balanced": True}}
SEEDS = {"fast": 6, "default": 6, "strong": 2, "paper": 2, "balanced": 6}
MILLIONS_OF_FLOPS = {  # For the presets in the order above.
    "2D grid": (27.3, 26.4, 25.6, 55.0, 28.5),
    "3D grid": (393, 383, 370, 765, 384),
    "mesh": (23.5, 22.3, 20.7, 37.9, 24.0),
    "elasticity": (2450, 2090, 2000, 2950, 2140),
    "KKT": (20.6, 19.9, 18.7, 34.4, 21.8),
    "network": (76.6, 76.6, 76.6, 132, 77.4),
    "large mesh": (130, 123, 112, 225, 132),
    "bar": (3.52, 3.52, 3.47, 14.7, 10.4),
}


@functools.cache
def matrix(name):
    return MATRICES[name]()


@pytest.mark.parametrize("preset", OPTIONS)
@pytest.mark.parametrize("name", MATRICES)
def test_the_flops_are_under_their_ceiling_and_the_tree_is_valid(name, preset):
    A = matrix(name)
    dissections = [dissect(A, seed=seed, **OPTIONS[preset]) for seed in range(SEEDS[preset])]
    assert_valid_tree(A, dissections[0])
    flops = geometric_mean(fill_stats(A, each.perm).flops for each in dissections)
    assert flops <= 1e6 * MILLIONS_OF_FLOPS[name][list(SEEDS).index(preset)]
