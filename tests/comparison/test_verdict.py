import numpy as np
import pytest

from blporder import Comparison, Row, compare, fill_stats, gallery, nested_dissection


def row(method, flops, ordering, factor=None, megabytes=100):
    figures = {"order_seconds": ordering, "factor_seconds": factor}
    return Row(
        method, np.arange(9), 10**6, int(flops), **figures, predicted_bytes=megabytes * 10**6
    )


def verdict(*rows, spread=None):
    table = Comparison(rows, n=9)
    table._spread = spread
    assert repr(table).endswith("\n".join(table.verdict))
    return table.verdict


def test_the_savings_and_the_payback():
    rows = (
        row("amd", 4e11, 0.5, 3, 2000),
        row("metis", 2e11, 4, 2.5),
        row("blporder", 1e11, 3, 2, 80),
    )
    assert verdict(*rows) == (
        "Verdict: use blporder for 3 factorisations or more, and AMD for fewer.",
        "Against METIS, a factorisation takes 500 ms less (20%) and the factor needs 20.0 MB less "
        "(20%). Ordering takes 1.00 s less, so it pays from the first factorisation.",
        "Against AMD, a factorisation takes 1.00 s less (33%) and the factor needs 1.9 GB less "
        "(96%). Ordering takes 2.50 s more, so it pays from 3 factorisations on.",
        "Ordering and factorisation times were timed here. The factor's memory is predicted.",
    )


@pytest.mark.parametrize("peer", ["amd", "metis"])
def test_a_peer_that_wins_is_named(peer):
    lines = verdict(row(peer, 1e11, 1), row("blporder", 2e11, 2))
    assert lines[0] == f"Verdict: use {peer.upper()}."
    assert "Factorisation times and memory are predicted" in lines[-1]


def test_a_lead_within_the_seeds_spread_counts_only_if_we_order_sooner():
    rows = row("metis", 1.03e11, 1), row("blporder", 1e11, 1)
    assert verdict(*rows, spread=0.02)[0] == "Verdict: use blporder."
    assert verdict(*rows, spread=0.05)[:2] == (
        "Verdict: use METIS.",
        "The flops of METIS and blporder differ by 3.0%, which is within the seeds' "
        "spread of 5.0%.",
    )
    slow = row("metis", 1.03e11, 3)
    assert verdict(slow, rows[1], spread=0.05)[0] == "Verdict: use blporder."


def test_a_slow_preset_that_saves_nothing_is_not_advised():
    ours = row("blporder-fast", 1.05e11, 0.1, 1), row("blporder-strong", 1e11, 9, 1)
    assert verdict(row("metis", 2e11, 1, 2), *ours)[0] == "Verdict: use blporder-fast."


def test_a_timing_that_contradicts_the_flops_counts_only_beyond_the_noise():
    ours = row("blporder", 1e11, 1, 2.0)
    assert "use blporder" in verdict(row("metis", 1.3e11, 1, 1.9), ours)[0]
    assert "use METIS" in verdict(row("metis", 1.3e11, 1, 1.5), ours)[0]


@pytest.mark.cholmod
def test_the_spread_is_measured_where_a_peer_is_close(monkeypatch):
    A = gallery.fem_mesh(3000).matrix
    monkeypatch.setattr("blporder.comparison.compare.CLOSE", 0.0)
    assert compare(A, ["metis", "blporder"])._spread is None
    monkeypatch.setattr("blporder.comparison.compare.CLOSE", 1.0)
    flops = [fill_stats(A, nested_dissection(A, seed=seed)).flops for seed in range(3)]
    assert compare(A, ["metis", "blporder"])._spread == max(flops) / min(flops) - 1


@pytest.mark.cholmod
def test_the_spread_is_that_of_the_preset_in_the_verdict(monkeypatch):
    A = gallery.fem_mesh(3000).matrix
    monkeypatch.setattr("blporder.comparison.compare.CLOSE", 1.0)
    monkeypatch.setattr("blporder.comparison.verdict.TYPICAL_FACTORIZATIONS", 0)
    table = compare(A, ["metis", "blporder-fast", "blporder-strong"])
    assert table["blporder-strong"].flops < table["blporder-fast"].flops
    assert "strong" not in " ".join(table.verdict)
    flops = [fill_stats(A, nested_dissection(A, preset="fast", seed=s)).flops for s in range(3)]
    assert table._spread == max(flops) / min(flops) - 1


def test_the_balanced_method_and_the_predicted_memory():
    A = gallery.laplacian(40, 40)
    found = compare(A, ["blporder-balanced"])["blporder-balanced"]
    assert list(found.perm) == list(nested_dissection(A, balanced=True))
    assert found.factor_bytes == found.predicted_bytes == fill_stats(A, found.perm).factor_bytes
