"""Say in plain words which ordering to use, what it saves, and when it has paid for itself."""

import math
from collections.abc import Callable, Sequence

from blporder._text import show_bytes, show_seconds
from blporder.comparison.row import Row
from blporder.symbolic.supernodes import SUPERNODAL_FROM

IN_USE_TODAY = ("metis", "amd")
# CHOLMOD's seconds on one core for a flop, an entry and a row: see docs/comparing.md.
SUPERNODAL, SIMPLICIAL = (4.4e-11, 1.7e-9, 1.4e-6), (1.5e-10, 2.4e-8, 7e-8)
# Times that lie within this factor cannot be told apart, so there the flops decide.
TIMING_NOISE = 1.1
CLEARLY_SOONER = 1.5
TYPICAL = 10  # Of several of our presets, the best over so many factorisations meets the peers.
LEAST_SPREAD = 0.01  # Flops count as equal within this share, even if the seeds agree better.


def predicted_seconds(row: Row) -> float:
    flop, entry, each_row = SUPERNODAL if row.flops >= SUPERNODAL_FROM * row.nnz else SIMPLICIAL
    return flop * row.flops + entry * row.nnz + each_row * len(row.perm)


def is_ours(row: Row) -> bool:
    """A caller's own permutation has no time, whatever its name."""
    return row.method.partition("-")[0] == "blporder" and row.order_seconds is not None


def is_peer(row: Row) -> bool:
    return row.method in IN_USE_TODAY and row.order_seconds is not None


def verdict(rows: Sequence[Row], spread: float | None) -> list[str]:
    """`spread` is the share by which our flops move with the seed. There may be no verdict."""
    timed = [row for row in rows if row.factor_seconds is not None]
    seconds: Callable[[Row], float] = _timed_seconds if len(timed) > 1 else predicted_seconds
    rows = sorted(timed if len(timed) > 1 else rows, key=seconds)
    ours = [row for row in rows if is_ours(row)]
    if len(rows) < 2 or not (ours or sum(map(is_peer, rows)) > 1):
        return []
    rival = min(
        ours, key=lambda row: (row.order_seconds or 0) + TYPICAL * seconds(row), default=None
    )
    rows = (
        [row for row in rows if row is rival or row not in ours]
        if any(map(is_peer, rows))
        else rows
    )
    close = [row for row in rows if seconds(row) <= TIMING_NOISE * seconds(rows[0])]
    best = min(close, key=lambda row: (row.flops, not is_peer(row)))
    peer = min(filter(is_peer, rows), key=lambda row: row.flops, default=None)
    level, excuse = None, ""
    if peer and rival and best in (peer, rival) and (excuse := _tie(peer, rival, spread)):
        # Then only the time to order can be a reason to switch.
        is_sooner = CLEARLY_SOONER * (rival.order_seconds or 0) < (peer.order_seconds or 0)
        best, level = (rival, peer) if is_sooner else (peer, rival)
    others = [row for row in rows if row is not best and (is_peer(row) or row is rival)]
    others = others or [row for row in rows if row is not best][:1]
    counts = {row: None if row is level else _payback(best, row, seconds) for row in others}
    headline, slowest = f"Verdict: use {_name(best)}", max(others, key=lambda row: counts[row] or 0)
    if (counts[slowest] or 0) > 1:
        headline += (
            f" for {counts[slowest]:,} factorisations or more, and {_name(slowest)} for fewer"
        )
    basis = (
        "Ordering and factorisation times were timed here. The factor's memory is predicted."
        if len(timed) > 1
        else "Ordering times were timed here. Factorisation times and memory are predicted, for "
        "CHOLMOD on one core; --factorize, or factorize=True, times them."
    )
    against = [_against(best, row, seconds, counts[row]) for row in others]
    return [f"{headline}.", *[excuse] * bool(excuse), *against, basis]


def _timed_seconds(row: Row) -> float:
    return row.factor_seconds or 0.0


def _name(row: Row) -> str:
    return row.method.upper() if row.method in (*IN_USE_TODAY, "nesdis", "rcm") else row.method


def _tie(peer: Row, ours: Row, spread: float | None) -> str:
    """A sentence, if their flops are as good as equal."""
    gap = abs(peer.flops - ours.flops) / max(ours.flops, 1)
    if gap > max(spread or 0, LEAST_SPREAD):
        return ""
    limit = f" of {spread:.1%}" if spread and spread >= gap else f", taken as {LEAST_SPREAD:.0%}"
    difference = f"The flops of {_name(peer)} and {ours.method} differ by {gap:.1%}"
    return f"{difference}, which is within the seeds' spread{limit}."


def _payback(best: Row, other: Row, seconds: Callable[[Row], float]) -> int | None:
    """From how many factorisations on `best` is ahead, if that is known and it ever is."""
    saving = seconds(other) - seconds(best)
    if best.order_seconds is None or other.order_seconds is None or saving <= 0:
        return None
    return max(1, math.ceil((best.order_seconds - other.order_seconds) / saving))


def _against(best: Row, other: Row, seconds: Callable[[Row], float], count: int | None) -> str:
    effects = [f"a factorisation takes {_change(seconds(best), seconds(other), show_seconds)}"]
    if best.predicted_bytes is not None and other.predicted_bytes is not None:
        change = _change(best.predicted_bytes, other.predicted_bytes, show_bytes)
        effects.append(f"the factor needs {change}")
    line = f"Against {_name(other)}, {' and '.join(effects)}."
    if best.order_seconds is None or other.order_seconds is None:
        return line
    line += (
        f" Ordering takes {_change(best.order_seconds, other.order_seconds, show_seconds, False)}"
    )
    if count is None:
        return f"{line}."
    return f"{line}, so it pays from " + (
        "the first factorisation." if count == 1 else f"{count:,} factorisations on."
    )


def _change(new: float, old: float, show: Callable[[float], str], has_share: bool = True) -> str:
    if abs(new - old) <= 0.005 * old:
        return "the same"
    share = f" ({abs(new - old) / old:.0%})" if has_share and old else ""
    return f"{show(abs(new - old))} {'less' if new < old else 'more'}{share}"
