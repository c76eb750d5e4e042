"""A matrix with a tiny factor is ordered by greedy rules alone, in one kernel."""

from itertools import permutations
from unittest import mock

import numpy as np
import pytest
from hypothesis import given

from blporder import dissect, fill_stats, gallery, nested_dissection
from blporder.ordering import pipeline
from tests.support.orderings import assert_valid_tree, dense_flops
from tests.support.patterns import arrow, masks


def is_taken_for_tiny(A, **options):
    with mock.patch.object(pipeline, "merge_twins", wraps=pipeline.merge_twins) as first_step:
        nested_dissection(A, **options)
    return not first_step.called


def test_the_flops_and_the_longest_row_decide_and_not_the_rows_alone():
    assert is_taken_for_tiny(gallery.laplacian(200, 2))
    assert not is_taken_for_tiny(gallery.laplacian(7, 7, 7))
    assert not is_taken_for_tiny(arrow(400))


@pytest.mark.parametrize(
    "options", [{"preset": "strong"}, {"hybrid": False}, {"balanced": True}, {"last": [3]}], ids=str
)
def test_options_that_ask_for_more_get_it(options):
    assert not is_taken_for_tiny(gallery.laplacian(8, 8), **options)


@given(masks(largest=5))
def test_a_handful_of_rows_get_the_best_order_of_all(mask):
    mask = mask | mask.T
    dissection = dissect(mask)
    assert_valid_tree(mask, dissection)
    best = min(dense_flops(mask, np.array(p, int)) for p in permutations(range(len(mask))))
    assert dense_flops(mask, dissection.perm) == best


def test_exact_fill_is_left_out_for_one_factorisation():
    A = gallery.laplacian(10, 10)
    once, often = (fill_stats(A, nested_dissection(A, factorizations=k)).flops for k in (1, 10))
    assert often < once
