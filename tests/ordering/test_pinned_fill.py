"""Each preset's flops, pinned. A change that moves them must bring its benchmark figures."""

import functools

import pytest

from benchmarks.ablations import ABLATIONS, STRONG_ABLATIONS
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
    "2D grid": (26_835_590, 25_252_485, 24_710_659, 47_826_246, 27_303_227),
    "3D grid": (382_163_331, 365_124_824, 356_320_436, 756_482_455, 369_088_218),
    "mesh": (23_069_242, 20_971_342, 20_007_628, 32_821_041, 22_444_333),
    "elasticity": (2_400_987_177, 2_010_819_015, 1_953_820_818, 2_802_562_506, 2_053_330_587),
    "KKT": (20_425_590, 18_883_261, 18_320_808, 29_709_603, 20_632_612),
    "network": (73_307_942, 73_307_942, 71_138_904, 124_436_142, 73_797_668),
    "large mesh": (128_804_448, 113_917_063, 108_123_156, 189_109_860, 129_044_682),
    "bar": (3_388_412, 3_388_412, 3_387_948, 13_708_087, 9_788_958),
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


@pytest.mark.parametrize("ablation", ABLATIONS | STRONG_ABLATIONS)
def test_the_pins_notice_the_loss_of_any_part(ablation, monkeypatch):
    preset = "default" if ablation in ABLATIONS else "strong"
    monkeypatch.setitem(PRESETS, preset, (ABLATIONS | STRONG_ABLATIONS)[ablation])
    assert any(
        fill_stats(A, nested_dissection(A, preset=preset)).flops != pinned(name, preset)
        for name, A in zip(MATRICES, map(matrix, MATRICES), strict=True)
    )
