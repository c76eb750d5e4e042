"""`balanced=True` gives a short, even tree."""

import numpy as np
import pytest

from blporder import dissect, fill_stats, gallery, nested_dissection
from blporder.policy.presets import PRESETS
from tests.support.orderings import assert_valid_tree

MESH = gallery.fem_mesh(8000).matrix


@pytest.mark.parametrize(
    "options", [*({"preset": p} for p in PRESETS), {"factorizations": 1}], ids=str
)
def test_the_tree_is_short_under_any_effort(options):
    dissection = dissect(MESH, balanced=True, last=[5], weights=np.full(8000, 2), **options)
    assert_valid_tree(MESH, dissection)
    assert dissection.perm[-1] == 5
    assert fill_stats(MESH, dissection.perm).height < (400 if "paper" in options.values() else 330)


def test_it_shortens_the_critical_path():
    even, plain = (fill_stats(MESH, nested_dissection(MESH, balanced=b)) for b in (True, False))
    assert even.critical_flops < 0.85 * plain.critical_flops
    assert even.height < 0.85 * plain.height


def test_a_path_is_dissected_though_it_has_an_order_without_fill():
    path = gallery.laplacian(20_000)
    assert fill_stats(path, nested_dissection(path, balanced=True)).height < 100


def test_a_network_is_no_worse_than_under_greedy_elimination():
    A = gallery.scale_free(5000)
    even, greedy = nested_dissection(A, balanced=True), nested_dissection(A, factorizations=1)
    assert fill_stats(A, even).critical_flops < 1.05 * fill_stats(A, greedy).critical_flops
