"""The task scheduler."""

import signal
import threading
import weakref
from concurrent.futures import Future
from functools import partial

import pytest

from blporder._scheduler import run, run_here

PATIENCE = 60  # Seconds; only a failing test waits this long.


def fibonacci(n):
    if n < 2:
        assert (yield []) == []
        return n
    first, second, one = yield [fibonacci(n - 1), fibonacci(n - 2), partial(int, "1")]
    return (first + second) * one


@pytest.mark.parametrize("runner", [run_here, partial(run, workers=1), partial(run, workers=5)])
def test_results_return_to_their_places(runner):
    assert runner(fibonacci(14)) == 377


@pytest.mark.parametrize("runner", [run_here, partial(run, workers=1), partial(run, workers=5)])
def test_a_task_that_returns_another_is_replaced_by_it_and_frees_its_variables(runner):
    def first():
        held = threading.Event()
        [number] = yield [fibonacci(10)]
        return second(number, weakref.ref(held))

    def second(number, reference):
        return number, *(yield [reference])

    def parent():
        return (yield [first(), partial(fibonacci, 7)])

    assert runner(parent()) == [(55, None), 13]


def test_as_many_jobs_run_at_once_as_there_are_workers():
    barrier = threading.Barrier(3, timeout=PATIENCE)

    def meet():
        barrier.wait()
        return threading.get_ident()

    def task():
        return (yield [meet] * 9)

    assert len(set(run(task(), 3))) == 3


def test_waiting_for_a_future_holds_no_thread():
    future = Future()

    def task():
        done, _ = yield [future, partial(future.set_result, 5)]
        return done.result()

    assert run(task(), 1) == 5


def test_a_deep_chain_needs_no_recursion():
    def chain(depth):
        return depth and 1 + (yield [chain(depth - 1)])[0]

    assert run(chain(5000), 2) == 5000


def test_an_error_reaches_the_caller_and_stops_the_rest():
    ran = []

    def task():
        yield [lambda: 1 / 0, partial(ran.append, 1)]

    with pytest.raises(ZeroDivisionError):
        run(task(), 1)
    assert not ran


def test_ctrl_c_does_not_wait_for_the_running_job():
    released, workers, ran = threading.Event(), [], []

    def stubborn():
        workers.append(threading.current_thread())
        signal.raise_signal(signal.SIGINT)
        ran.append(released.wait(PATIENCE))

    def task():
        yield [stubborn, partial(ran.append, "the next job")]

    with pytest.raises(KeyboardInterrupt):
        run(task(), 1)
    assert not ran
    released.set()
    workers[0].join(PATIENCE)
    assert ran == [True]
