import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from blporder._kernel import step
from blporder.comparison import timing


@pytest.fixture
def time_runs(monkeypatch):
    """Time a call that takes the given seconds in turn, on a clock of our own."""
    now = [0.0]
    monkeypatch.setattr(timing, "perf_counter", lambda: now[0])

    def run(durations, work=lambda: None, has_spread=False):
        left = list(durations)

        def call():
            work()
            now[0] += left.pop(0)
            return len(durations) - len(left)

        result, time = timing.timed(call)
        return (result, time) if has_spread else (result, time.seconds)

    return run


def test_a_long_warm_call_runs_once(time_runs):
    assert time_runs([7, 6]) == (1, 7)


def test_a_short_call_gives_its_best_time_and_its_spread(time_runs):
    runs = [0.03, 0.01, 0.02, 0.02, 0.02]
    assert time_runs(runs, has_spread=True) == (5, pytest.approx((0.01, 0.02)))


def test_obtaining_a_kernel_on_another_thread_is_not_timed(time_runs):
    fresh = step(lambda: 1)
    step(lambda: 0)()  # So that no import gives it away.
    with ThreadPoolExecutor(1) as pool:
        assert time_runs([30, 7, 6], lambda: pool.submit(fresh).result()) == (2, 7)


def test_an_import_is_not_timed(time_runs, monkeypatch):
    assert time_runs([9, 7, 6], lambda: monkeypatch.setitem(sys.modules, "late", sys)) == (2, 7)
