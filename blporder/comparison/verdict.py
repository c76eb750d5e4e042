"""Say in plain words which ordering to use, what it saves, and when it has paid for itself."""

import math
from collections.abc import Callable, Sequence
from typing import TypeAlias

from blporder._text import show_bytes, show_seconds
from blporder.comparison.row import Row
from blporder.symbolic.supernodes import solver_seconds

IN_USE_TODAY = ("metis", "amd")
# Times that lie within this factor cannot be told apart, so there the flops decide.
TIMING_NOISE = 1.1
CLEARLY_SOONER = 1.5
# Of several of our presets, the verdict takes the quickest over this many factorisations.
TYPICAL_FACTORIZATIONS = 10
LEAST_SPREAD = 0.01  # Flops count as equal within this share, even if the seeds agree better.
TIMED = "Ordering and factorisation times were timed here. The factor's memory is predicted."
PREDICTED = (
    "Ordering times were timed here. Factorisation times and memory are predicted, for "
    "CHOLMOD on one core; --factorize, or factorize=True, times them."
)

Seconds: TypeAlias = Callable[[Row], float]  # Of one factorisation.


def predicted_seconds(row: Row) -> float:
    return solver_seconds(row.flops, row.nnz, len(row.perm))


def is_ours(row: Row) -> bool:
    """A caller's own permutation has no time, whatever its name."""
    return row.method.partition("-")[0] == "blporder" and row.order_seconds is not None


def is_peer(row: Row) -> bool:
    return row.method in IN_USE_TODAY and row.order_seconds is not None


def our_entry(rows: Sequence[Row]) -> Row | None:
    """The one of our orderings that the verdict sets against the peers."""
    rows, seconds = _comparable(rows)
    return min(
        filter(is_ours, rows),
        key=lambda row: (row.order_seconds or 0) + TYPICAL_FACTORIZATIONS * seconds(row),
        default=None,
    )


def verdict(rows: Sequence[Row], spread: float | None) -> list[str]:
    """`spread` is the share by which our flops move with the seed. There may be no verdict."""
    ours, (rows, seconds) = our_entry(rows), _comparable(rows)
    if len(rows) < 2 or not (ours or sum(map(is_peer, rows)) > 1):
        return []
    if any(map(is_peer, rows)):
        rows = [row for row in rows if row is ours or not is_ours(row)]
    best, tied, remarks = _choose(rows, ours, seconds, spread)
    others = [row for row in rows if row is not best and (is_peer(row) or row is ours)]
    others = others or [row for row in rows if row is not best][:1]
    counts = {row: None if row is tied else _payback(best, row, seconds) for row in others}
    against = [_against(best, row, seconds, counts[row]) for row in others]
    basis = TIMED if seconds is _timed_seconds else PREDICTED
    return [_headline(best, counts), *remarks, *against, basis]


def _comparable(rows: Sequence[Row]) -> tuple[list[Row], Seconds]:
    """The timed rows if there are several, or else all by their predicted times; quickest first."""
    timed = [row for row in rows if row.factor_seconds is not None]
    rows, seconds = (timed, _timed_seconds) if len(timed) > 1 else (rows, predicted_seconds)
    return sorted(rows, key=seconds), seconds


def _choose(
    rows: list[Row], ours: Row | None, seconds: Seconds, spread: float | None
) -> tuple[Row, Row | None, list[str]]:
    """The row to use; and any that ties with it in flops, with a sentence that says so."""
    close = [row for row in rows if seconds(row) <= TIMING_NOISE * seconds(rows[0])]
    best = min(close, key=lambda row: (row.flops, not is_peer(row)))
    peer = min(filter(is_peer, rows), key=lambda row: row.flops, default=None)
    if not (peer and ours and best in (peer, ours) and (remark := _tie(peer, ours, spread))):
        return best, None, []
    # Then only the time to order can be a reason to switch.
    is_sooner = CLEARLY_SOONER * (ours.order_seconds or 0) < (peer.order_seconds or 0)
    return (ours, peer, [remark]) if is_sooner else (peer, ours, [remark])


def _headline(best: Row, counts: dict[Row, int | None]) -> str:
    last_to_lose = max(counts, key=lambda row: counts[row] or 0)
    if (count := counts[last_to_lose] or 0) <= 1:
        return f"Verdict: use {_name(best)}."
    return (
        f"Verdict: use {_name(best)} for {count:,} factorisations or more, "
        f"and {_name(last_to_lose)} for fewer."
    )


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


def _payback(best: Row, other: Row, seconds: Seconds) -> int | None:
    """From how many factorisations on `best` is ahead, if that is known and it ever is."""
    saving = seconds(other) - seconds(best)
    if best.order_seconds is None or other.order_seconds is None or saving <= 0:
        return None
    return max(1, math.ceil((best.order_seconds - other.order_seconds) / saving))


def _against(best: Row, other: Row, seconds: Seconds, count: int | None) -> str:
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
