"""`factorizations=` spends more as more factorisations follow."""

from unittest import mock

import numpy as np
import pytest
import scipy.sparse as sp

from benchmarks.generated import spectral_elements
from blporder import dissect, factorize, fill_stats, gallery, nested_dissection
from blporder.ordering import pipeline
from blporder.policy.presets import PRESETS
from tests.support.orderings import assert_valid_tree

PLANE, CUBE = gallery.laplacian(100, 100), gallery.laplacian(32, 32, 32)


def test_one_cheap_factorisation_gets_a_greedy_ordering_and_a_dear_one_a_dissection():
    assert dissect(PLANE, factorizations=1).method == "greedy"
    assert dissect(CUBE, factorizations=1).method == "dissection"


def test_the_flops_fall_to_those_of_strong():
    perms = [nested_dissection(PLANE, factorizations=k) for k in (1, 50, 500, 10**400)]
    flops = [fill_stats(PLANE, perm).flops for perm in perms]
    assert flops == sorted(set(flops), reverse=True)
    assert np.array_equal(perms[-1], nested_dissection(PLANE, preset="strong"))


def efforts_taken(A, factorizations):
    with mock.patch.object(pipeline, "suited_to", wraps=pipeline.suited_to) as spy:
        nested_dissection(A, factorizations=factorizations)
    names = {preset.strategy: name for name, preset in PRESETS.items()}
    return [names[call.args[1]] for call in spy.call_args_list]


def test_no_round_follows_one_that_gains_nothing():
    assert efforts_taken(PLANE, 10**9) == ["default", "strong"]
    assert efforts_taken(gallery.scale_free(20_000), 10**9) == ["default"]


def test_strong_is_chosen_by_the_flops_of_a_dissection():
    """Minimum degree has several times as many here."""
    A = spectral_elements(6, 4)
    assert efforts_taken(A, 20) == ["default"]


@pytest.mark.parametrize("k", [1, 100, 10**6])
@pytest.mark.parametrize(
    "A", [PLANE, gallery.scale_free(3000), gallery.laplacian(5), sp.eye_array(3), np.ones((4, 4))]
)
def test_it_keeps_the_other_options_promises(A, k):
    dissection = dissect(A, factorizations=k, last=[2, 0], workers=1)
    assert_valid_tree(A, dissection)
    assert list(dissection.perm[-2:]) == [2, 0]
    assert list(dissection.perm) == list(nested_dissection(A, factorizations=k, last=[2, 0]))


def test_without_hybrid_it_always_dissects():
    assert len(dissect(PLANE, factorizations=1, hybrid=False).tree.parent) > 3


def test_factorize_plans_for_one_unless_told_otherwise():
    for options in {}, {"factorizations": 1000}, {"preset": "default"}:
        expected = nested_dissection(PLANE, **options or {"factorizations": 1})
        assert np.array_equal(factorize(PLANE, **options).perm, expected)


@pytest.mark.parametrize(
    ("options", "error"),
    [
        ({"factorizations": 0}, ValueError),
        ({"factorizations": 1.5}, TypeError),
        ({"factorizations": True}, TypeError),
        ({"factorizations": 1, "preset": "default"}, ValueError),
    ],
)
def test_bad_counts(options, error):
    with pytest.raises(error, match="factorizations"):
        nested_dissection(PLANE, **options)
