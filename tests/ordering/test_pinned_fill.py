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
    "2D grid": (26_961_450, 25_507_854, 24_713_875, 47_826_246, 27_347_581),
    "3D grid": (377_180_213, 366_048_394, 356_747_323, 756_482_455, 370_179_177),
    "mesh": (22_541_305, 21_062_528, 20_505_037, 32_821_041, 22_661_158),
    "elasticity": (2_454_879_366, 2_081_833_668, 1_944_627_651, 2_802_562_506, 2_053_330_587),
    "KKT": (23_033_168, 19_080_601, 18_321_603, 29_709_603, 20_743_894),
    "network": (73_307_942, 73_307_942, 71_138_904, 124_436_142, 73_797_668),
    "large mesh": (136_359_021, 116_738_362, 109_857_098, 189_109_860, 129_872_469),
    "bar": (3_388_412, 3_388_412, 3_387_948, 13_708_087, 9_828_778),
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
