"""Say in plain words which ordering to use, for how many factorisations, and what it saves.

There is one rule: for k factorisations, the best ordering has the least time to order plus k
factorisations. The text follows it wherever the times can be told apart.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from blporder._text import show_bytes, show_seconds
from blporder.comparison.row import Row
from blporder.comparison.timing import Timing
from blporder.symbolic.supernodes import solver_seconds

IN_USE_TODAY = ("metis", "amd")
# A time is uncertain by this share even if its repeats agree, as runs differ more than repeats do.
TIMING_ERROR = 0.1
PREDICTION_ERROR = 0.25
SMALLEST_CLAIM_SECONDS = 1e-4
TIMED = "Ordering and factorisation times were timed here. The factor's memory is predicted."
PREDICTED = (
    "Ordering times were timed here. Factorisation times and memory are predicted, for "
    "CHOLMOD on one core; --factorize, or factorize=True, times them."
)


class Entry(NamedTuple):
    """An ordering's two times, each with a spread that covers its uncertainty."""

    row: Row
    ordering: Timing
    factorization: Timing

    def over(self, count: float) -> Timing:
        """The time to order, and then to factorise this often."""
        once, each = self.ordering, self.factorization
        return Timing(once.seconds + count * each.seconds, once.spread + count * each.spread)


def predicted_seconds(row: Row) -> float:
    return solver_seconds(row.flops, row.nnz, len(row.perm))


def is_ours(row: Row) -> bool:
    """A caller's own permutation has no time, whatever its name."""
    return row.method.partition("-")[0] == "blporder" and row.order_seconds is not None


def is_timed(rows: Sequence[Row]) -> bool:
    return sum(row.factor_seconds is not None for row in rows) > 1


def entries_of(rows: Sequence[Row]) -> list[Entry]:
    """The timed rows if there are several, or else all with their predicted times."""

    def entry(row: Row, seconds: float, spread: float | None, error: float) -> Entry:
        ordering = _uncertain(row.order_seconds or 0.0, row.order_spread, TIMING_ERROR)
        return Entry(row, ordering, _uncertain(seconds, spread, error))

    if not is_timed(rows):
        return [entry(row, predicted_seconds(row), None, PREDICTION_ERROR) for row in rows]
    return [
        entry(row, row.factor_seconds, row.factor_spread, TIMING_ERROR)
        for row in rows
        if row.factor_seconds is not None
    ]


def quickest(entries: Sequence[Entry], count: float) -> Entry:
    return min(entries, key=lambda each: (each.over(count).seconds, each.factorization.seconds))


def ranges(entries: Sequence[Entry]) -> list[tuple[int, Entry]]:
    """Each ordering to use, and from how many factorisations on.

    A later one takes over only if its factorisation is quicker beyond doubt.
    """
    found = [(1, quickest(entries, 1))]
    while True:
        first, current = found[-1]
        counts = {
            each: max(math.ceil(_crossing(current, each)), first)
            for each in entries
            if _is_sooner(each.factorization, current.factorization)
        }
        if not counts:
            return found
        count = min(counts.values())
        found = [*found[: -1 if count == first else None], (count, quickest([*counts], count))]


def verdict(rows: Sequence[Row]) -> list[str]:
    """There is no verdict on a single ordering."""
    if len(entries := entries_of(rows)) < 2:
        return []
    firsts, chosen = zip(*ranges(entries), strict=True)
    lasts = [*(first - 1 for first in firsts[1:]), None]
    equals = [_equals(entries, *each) for each in zip(chosen, firsts, lasts, strict=True)]
    advice = [
        " or ".join(map(_name, names)) + _for_counts(first, last)
        for names, first, last in zip(equals, firsts, lasts, strict=True)
    ]
    # The last choice meets those that are named, ours, the usual ones, and any that may be quicker.
    best, named = chosen[-1], {each for names in equals for each in names}
    against = [
        _against(best, each)
        for each in entries
        if each is not best
        if each in named
        or each.row.method in IN_USE_TODAY
        or is_ours(each.row)
        or each.factorization.seconds < best.factorization.seconds
    ]
    headline = ", ".join(advice[:-1]) + ", and " * (len(advice) > 1) + advice[-1]
    return [f"Verdict: use {headline}.", *against, TIMED if is_timed(rows) else PREDICTED]


def _uncertain(seconds: float, spread: float | None, error: float) -> Timing:
    return Timing(seconds, max(spread or 0.0, error * seconds, SMALLEST_CLAIM_SECONDS))


def _is_sooner(time: Timing, other: Timing) -> bool:
    return other.seconds - time.seconds > max(time.spread, other.spread)


def _crossing(current: Entry, later: Entry) -> float:
    saving = current.factorization.seconds - later.factorization.seconds
    return (later.ordering.seconds - current.ordering.seconds) / saving


def _equals(entries: Sequence[Entry], best: Entry, first: int, last: int | None) -> list[Entry]:
    """Those that are not behind beyond doubt at either end of a range, the best among them."""

    def is_level(each: Entry) -> bool:
        at_end = (one.over(last) if last else one.factorization for one in (best, each))
        return not _is_sooner(best.over(first), each.over(first)) and not _is_sooner(*at_end)

    return [each for each in entries if is_level(each)]


def _for_counts(first: int, last: int | None) -> str:
    if last is None:
        return "" if first == 1 else f" for {first:,} or more"
    if first == 1:
        return " for one factorisation" if last == 1 else f" for up to {last:,} factorisations"
    return f" for {first:,}" if first == last else f" for {first:,} to {last:,}"


def _name(entry: Entry) -> str:
    method = entry.row.method
    return method.upper() if method in (*IN_USE_TODAY, "nesdis", "rcm") else method


def _against(best: Entry, other: Entry) -> str:
    parts = [f"factorises in {_difference(best.factorization, other.factorization)}"]
    if best.row.order_seconds is not None and other.row.order_seconds is not None:
        parts.append(f"orders in {_difference(best.ordering, other.ordering, has_share=False)}")
    line = f"Against {_name(other)}, {_name(best)} {', and '.join(parts)}."
    new, old = best.row.predicted_bytes, other.row.predicted_bytes
    if new is None or not old:
        return line
    if (share := f"{abs(new - old) / old:.0%}") == "0%":
        return f"{line} Its factor needs the same memory."
    change = f"{show_bytes(abs(new - old))} {'less' if new < old else 'more'}"
    return f"{line} Its factor needs {change} ({share})."


def _difference(new: Timing, old: Timing, has_share: bool = True) -> str:
    if not _is_sooner(new, old) and not _is_sooner(old, new):
        return "a time that cannot be told apart"
    gap = abs(new.seconds - old.seconds)
    share = f" ({gap / old.seconds:.0%})" if has_share and old.seconds else ""
    return f"{show_seconds(gap)} {'less' if new.seconds < old.seconds else 'more'}{share}"
