"""Each preset's flops, pinned. A change that moves them must bring its benchmark figures."""

import functools

import pytest

from blporder import dissect, fill_stats, gallery, nested_dissection
from blporder.ordering.presets import PRESETS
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
    "2D grid": (29_059_386, 25_143_526, 24_885_398, 47_826_246, 27_354_059),
    "3D grid": (378_600_274, 365_840_149, 356_765_180, 756_482_455, 369_759_931),
    "mesh": (23_508_098, 21_111_187, 20_031_929, 32_821_041, 22_870_503),
    "elasticity": (2_287_978_587, 2_024_674_227, 1_956_156_345, 2_802_562_506, 2_053_330_587),
    "KKT": (21_254_879, 18_701_169, 18_315_837, 29_779_385, 20_704_761),
    "network": (73_307_942, 73_307_942, 71_324_591, 124_436_142, 73_797_668),
    "large mesh": (126_182_329, 118_131_061, 110_315_710, 189_109_860, 130_804_059),
    "bar": (3_388_412, 3_388_412, 3_395_091, 13_907_463, 9_852_293),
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
