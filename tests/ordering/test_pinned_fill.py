"""Each preset's flops, pinned. A change that moves them must bring its benchmark figures."""

import functools

import pytest

from blporder import dissect, fill_stats, gallery
from blporder.ordering.policy.presets import PRESETS
from tests.support.orderings import assert_valid_tree

TOLERANCE = 0.002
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
COLUMNS = ("fast", "default", "strong", "paper", "balanced")
FLOPS = {
    "2D grid": (25_808_612, 25_197_037, 24_502_105, 49_427_538, 27_350_006),
    "3D grid": (392_602_487, 365_066_732, 355_663_284, 736_697_919, 368_268_922),
    "mesh": (23_025_570, 21_142_068, 19_760_011, 34_533_741, 23_020_197),
    "elasticity": (2_539_729_872, 1_983_643_686, 1_924_812_936, 2_784_300_921, 2_029_302_819),
    "KKT": (19_963_196, 19_011_307, 17_997_475, 31_419_625, 20_781_842),
    "network": (73_797_668, 73_797_668, 73_097_682, 124_436_142, 74_389_959),
    "large mesh": (123_429_350, 121_477_020, 106_310_601, 215_154_052, 130_488_858),
    "bar": (3_388_252, 3_547_596, 3_440_695, 13_875_660, 10_062_704),
}


@functools.cache
def matrix(name):
    return MATRICES[name]()


def pinned(name, preset):
    return pytest.approx(FLOPS[name][COLUMNS.index(preset)], rel=TOLERANCE)


@pytest.mark.parametrize("preset", OPTIONS)
@pytest.mark.parametrize("name", MATRICES)
def test_the_flops_are_as_pinned_and_the_tree_is_valid(name, preset):
    dissection = dissect(matrix(name), **OPTIONS[preset])
    assert_valid_tree(matrix(name), dissection)
    assert fill_stats(matrix(name), dissection.perm).flops == pinned(name, preset)
