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
    "2D grid": (26_218_596, 24_856_405, 24_545_153, 47_826_246, 27_318_096),
    "3D grid": (385_719_008, 364_423_935, 356_162_551, 757_505_649, 369_493_320),
    "mesh": (22_743_645, 21_185_029, 19_705_574, 32_821_041, 22_785_870),
    "elasticity": (2_281_667_247, 2_035_089_252, 1_952_666_847, 2_802_562_506, 2_046_723_426),
    "KKT": (19_818_517, 18_653_155, 17_919_823, 29_779_385, 20_650_611),
    "network": (73_797_668, 73_797_668, 73_097_682, 124_436_142, 74_389_959),
    "large mesh": (122_896_918, 115_320_089, 108_312_625, 189_109_860, 130_058_439),
    "bar": (3_547_596, 3_388_252, 3_330_663, 13_907_463, 9_829_348),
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
