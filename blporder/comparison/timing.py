"""Wall-clock times that hold no import, no compilation and no loading of a kernel."""

import sys
from collections.abc import Callable
from time import perf_counter
from typing import NamedTuple, TypeVar

from blporder._kernel import origins

Result = TypeVar("Result")

# A short call is repeated, and its best time kept, until either of these is reached.
ENOUGH_RUNS = 5
ENOUGH_SECONDS = 0.3


class Timing(NamedTuple):
    seconds: float  # Of the quickest run.
    spread: float  # By how much the slowest took longer.


def timed(call: Callable[[], Result]) -> tuple[Result, Timing]:
    """The result of a call, and its time. A run that had to load code is run again."""
    best, slowest, spent = float("inf"), 0.0, 0.0
    for _ in range(ENOUGH_RUNS):
        result = None  # Two factors need not fit in memory at once.
        loaded = len(sys.modules), origins.total()
        start = perf_counter()
        result = call()
        seconds = perf_counter() - start
        best = min(best, seconds)
        if (len(sys.modules), origins.total()) == loaded:
            slowest, spent = max(slowest, seconds), spent + seconds
        if spent >= ENOUGH_SECONDS:
            break
    return result, Timing(best, max(slowest - best, 0.0))  # type: ignore[return-value]
