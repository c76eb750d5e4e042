"""Under any two options, the tree is true for the formed graph, and the constraints hold."""

from itertools import combinations

import numpy as np
import pytest
import scipy.sparse as sp

from blporder import dissect, fill_stats, nested_dissection
from blporder.policy import limits
from tests.support.orderings import assert_valid_tree

CHOICES = {
    "mode": ["ata", "aat"],
    "stages": [2, 5, 150],
    "last": [1, 40],
    "weights": [4],
    "previous": ["the same options", "no constraints"],
    "preset": ["fast", "strong", "paper"],
    "balanced": [True],
}


def differences(side):
    step, same = sp.eye_array(side - 1, side) - sp.eye_array(side - 1, side, k=1), sp.eye(side)
    return sp.vstack([sp.kron(step, same), sp.kron(same, step)], "csr")


def with_rows(A, lengths, rng):
    return sp.vstack([A, *(sp.csr_array([rng.permutation(A.shape[1]) < k]) for k in lengths)])


def formed(A):
    return abs(sp.csr_array(A).T.astype(float)) @ abs(sp.csr_array(A).astype(float))


def draw(name, choice, n, rng):
    return {
        "stages": lambda: rng.integers(choice, size=n)[:: rng.choice([1, -1])],
        "last": lambda: rng.permutation(n)[:choice],
        "weights": lambda: rng.integers(1, choice + 1, n),
    }.get(name, lambda: choice)()


@pytest.mark.parametrize("lengths", [(), (40, 60, 120), (300,), (50, 290)], ids=str)
@pytest.mark.parametrize("pair", list(combinations(CHOICES, 2)), ids="+".join)
def test_any_two_options(pair, lengths, monkeypatch):
    monkeypatch.setattr(limits, "SPARE_PRODUCT_ENTRIES", 0)  # So that rows of 40 entries are long.
    monkeypatch.setattr(limits, "PRODUCT_ENTRIES_PER_ENTRY", 5)
    rng = np.random.default_rng([*"".join(pair).encode(), *lengths])
    for turn in range(4):
        sparse = differences(18) if turn % 2 else sp.eye_array(324)
        A, n = with_rows(sparse, lengths, rng), 324
        options = {name: draw(name, rng.choice(CHOICES[name]).item(), n, rng) for name in pair}
        if "stages" in options and turn < 2:
            options["stages"] = np.sort(options["stages"])
        # Only a product has clique vertices, so long rows are tried as one under every pair.
        mode = options.pop("mode", "ata" if lengths and turn else None)

        def given(A, mode=mode):
            return {None: formed(A), "ata": A, "aat": A.T}[mode]

        if kind := options.pop("previous", None):
            before = options if kind == "the same options" else {}
            options = options | {"previous": dissect(given(A), mode=mode, **before)}
            A = with_rows(A, [2, 3], rng)
        d = dissect(given(A), mode=mode, seed=turn, **options)
        assert_valid_tree(formed(A), d)
        last = list(options.get("last", []))
        assert list(d.perm[n - len(last) :]) == last
        assert (np.diff(options.get("stages", np.zeros(n))[d.perm[: n - len(last)]]) >= 0).all()


def test_a_dense_row_joins_the_blocks_of_all_stages():
    A = sp.vstack([sp.eye_array(400), np.ones((1, 400))])
    assert_valid_tree(formed(A), dissect(A, mode="ata", stages=np.arange(400) >= 200))


@pytest.mark.parametrize("is_weighted", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_strong_is_no_worse_than_default_with_a_long_row(seed, is_weighted):
    rng = np.random.default_rng(seed)
    A = with_rows(differences(25), [400], rng)
    weights = rng.integers(1, 4, 625) if is_weighted else None
    strong = dissect(A, mode="ata", weights=weights, preset="strong")
    assert_valid_tree(formed(A), strong)
    perms = strong.perm, nested_dissection(A, mode="ata", weights=weights)
    flops, usual = (fill_stats(formed(A), perm, weights=weights).flops for perm in perms)
    assert flops <= 1.01 * usual
