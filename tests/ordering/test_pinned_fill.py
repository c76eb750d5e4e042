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
    "2D grid": (26_218_596, 25_195_802, 24_687_508, 47_826_246, 27_315_406),
    "3D grid": (385_719_008, 364_185_118, 356_162_551, 757_505_649, 369_254_330),
    "mesh": (22_743_645, 21_287_697, 19_775_176, 32_821_041, 22_790_886),
    "elasticity": (2_281_667_247, 2_010_819_015, 1_952_666_847, 2_802_562_506, 2_053_330_587),
    "KKT": (19_818_517, 18_823_030, 17_919_823, 29_779_385, 20_665_168),
    "network": (73_797_668, 73_797_668, 73_097_682, 124_436_142, 74_389_959),
    "large mesh": (125_741_086, 117_151_361, 107_362_695, 189_109_860, 130_524_176),
    "bar": (3_547_596, 3_388_252, 3_330_663, 13_907_463, 9_838_828),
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
