import re
from bisect import bisect
from dataclasses import replace

import numpy as np
import pytest
import scipy.sparse as sp

from blporder import Comparison, Row, compare, fill_stats, gallery, nested_dissection
from blporder.comparison.verdict import TIMING_ERROR


def row(method, flops, ordering, factor=None, megabytes=100):
    figures = {"order_seconds": ordering, "factor_seconds": factor}
    return Row(
        method, np.arange(9), 10**6, int(flops), **figures, predicted_bytes=megabytes * 10**6
    )


def verdict(*rows):
    table = Comparison(rows, n=9)
    assert repr(table).endswith("\n".join(table.verdict))
    return table.verdict


def test_each_range_is_named_with_the_savings():
    rows = (
        row("amd", 4e11, 0.5, 4, 2000),
        row("metis", 2e11, 3.7, 2.5),
        row("blporder", 1e11, 20.1, 1, 80),
    )
    assert verdict(*rows) == (
        "Verdict: use AMD for up to 2 factorisations, METIS for 3 to 10, "
        "and blporder for 11 or more.",
        "Against AMD, blporder factorises in 3.00 s less (75%), and orders in 19.60 s more. "
        "Its factor needs 1.9 GB less (96%).",
        "Against METIS, blporder factorises in 1.50 s less (60%), and orders in 16.40 s more. "
        "Its factor needs 20.0 MB less (20%).",
        "Ordering and factorisation times were timed here. The factor's memory is predicted.",
    )
    names = [Comparison(rows, n=9).best(k) for k in (2, 3, 10, 11, 10**400)]
    assert names == ["amd", "metis", "metis", "blporder", "blporder"]


def test_an_ordering_that_is_quicker_at_both_wins_at_every_count():
    rows = (
        row("amd", 3, 0.043, 0.034),
        row("metis", 2, 0.502, 0.042),
        row("blporder", 1, 0.7, 0.036),
    )
    assert verdict(*rows)[0] == "Verdict: use AMD."


def test_a_saving_within_the_spread_is_not_claimed():
    amd, ours = row("amd", 2e11, 0.1, 2.0), row("blporder", 1e11, 5, 1.5, 80)
    assert "blporder for 10 or more" in verdict(amd, ours)[0]
    headline, line, _ = verdict(amd, replace(ours, factor_spread=0.6))
    assert headline == "Verdict: use AMD."
    assert "factorises in a time that cannot be told apart" in line
    assert "20.0 MB more" in line


def test_orderings_that_cannot_be_told_apart_are_named_alike_in_every_run():
    for seconds in 0.98, 1.02:
        rows = row("metis", 1e11, 1, 1), row("blporder", 1e11, 1, seconds)
        assert verdict(*rows)[0] == "Verdict: use METIS or blporder."


def test_no_claim_rests_on_a_small_predicted_saving():
    lines = verdict(row("amd", 1.1e11, 0.1), row("blporder", 1e11, 9))
    assert lines[0] == "Verdict: use AMD."
    assert "Factorisation times and memory are predicted" in lines[-1]


@pytest.mark.parametrize("seed", range(200))
def test_the_verdict_agrees_with_a_random_table(seed):
    rng, names = np.random.default_rng(seed), ["amd", "metis", "blporder", "blporder-fast", "mine"]
    times = {name: 10 ** rng.uniform([-4, -2], [1, -1]) for name in names[: rng.integers(2, 6)]}
    table = Comparison([row(name, 1e9, *pair) for name, pair in times.items()], n=9)
    advice = re.split(r", (?:and )?", table.verdict[0].removeprefix("Verdict: use ")[:-1])
    firsts = [1] + [
        int(re.search(r"for ([\d,]+)", each)[1].replace(",", "")) for each in advice[1:]
    ]
    for k in {*range(1, 40), *firsts, *(first - 1 or 1 for first in firsts), 10**3, 10**6}:
        totals = {name: ordering + k * factor for name, (ordering, factor) in times.items()}
        assert table.best(k) == min(totals, key=totals.get)
        named = advice[bisect(firsts, k) - 1].partition(" for ")[0].lower().split(" or ")
        assert min(map(totals.get, named)) <= totals[table.best(k)] / (1 - TIMING_ERROR)
    assert not re.search(r" 0 ms", " ".join(table.verdict))


@pytest.mark.parametrize(("count", "error"), [(0, ValueError), (1.5, TypeError)])
def test_a_bad_count(count, error):
    with pytest.raises(error, match="factorizations"):
        Comparison([row("amd", 1, 1)], n=9).best(count)


def test_only_an_unsymmetric_matrix_gets_the_note_on_lu():
    A = gallery.laplacian(6, 6)
    given = {"symmetric": A, "half": sp.tril(A), "complex": 1j * A, "drift": A + sp.triu(A)}
    noted = [name for name, B in given.items() if compare(B, ["natural"]).notes]
    assert noted == ["drift"]
    assert "blporder.linalg" in compare(given["drift"], ["natural"]).notes[0]


def test_the_balanced_method_and_the_predicted_memory():
    A = gallery.laplacian(40, 40)
    found = compare(A, ["blporder-balanced"])["blporder-balanced"]
    assert list(found.perm) == list(nested_dissection(A, balanced=True))
    assert found.factor_bytes == found.predicted_bytes == fill_stats(A, found.perm).factor_bytes
