"""What keeps working in a forked child, which has none of its parent's other threads."""

import concurrent.futures.thread  # noqa: F401 (for its fork handler, see below)
import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from queue import SimpleQueue
from typing import Any, TypeVar

Result = TypeVar("Result")

FORKED_WITHOUT_EXEC = 0x40  # Linux's PF_FORKNOEXEC.


class ProcessLock:
    """Use as ``with lock():``. Each process gets its own, so a child never finds it held."""

    def __init__(self) -> None:
        self._locks: dict[int, threading.RLock] = {}

    def __call__(self) -> "threading.RLock":
        return self._locks.setdefault(os.getpid(), threading.RLock())


class _ForkGate:
    """Counts the threads that a fork must wait for."""

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        self.changed, self.inside = threading.Condition(), list[int]()

    def close(self) -> None:
        self.changed.acquire()
        self.changed.wait_for(lambda: set(self.inside) <= {threading.get_ident()})

    def open(self) -> None:
        self.changed.release()


@contextmanager
def delaying_forks() -> Iterator[None]:
    """Make a fork in another thread wait. Imports and LLVM hold locks that a child would need."""
    changed, inside = _gate.changed, _gate.inside
    with changed:
        inside.append(threading.get_ident())
    try:
        yield
    finally:
        with changed:
            inside.remove(threading.get_ident())
            changed.notify_all()


def with_working_openmp(function: Callable[[], Result]) -> Result:
    """Call a function that may use OpenMP.

    GNU OpenMP keeps a team of threads for each thread that calls it. After a fork it would wait
    for ever for the parent's team, so the thread that forked has a helper thread make the call.
    """
    if not (helper := openmp_helper()):
        return function()
    outcome: Future[Result] = Future()

    def call() -> None:
        try:
            outcome.set_result(function())
        except BaseException as error:
            outcome.set_exception(error)

    helper.put(call)
    return outcome.result()


def openmp_helper() -> "SimpleQueue[Callable[[], Any]] | None":
    """The jobs of the helper thread, or None if this thread needs none."""
    if os.getpid() == _unforked_process or threading.current_thread() != threading.main_thread():
        return None
    return _start_helper(os.getpid())


@cache
def _start_helper(process: int) -> "SimpleQueue[Callable[[], Any]]":
    jobs: SimpleQueue[Callable[[], Any]] = SimpleQueue()

    def work() -> None:
        while True:
            jobs.get()()

    threading.Thread(target=work, name="blporder", daemon=True).start()
    return jobs


def _was_forked_before_import() -> bool:
    try:
        after_name = Path("/proc/self/stat").read_bytes().rpartition(b")")[2]
        return bool(int(after_name.split()[6]) & FORKED_WITHOUT_EXEC)
    except (OSError, IndexError, ValueError):
        return False


_unforked_process = None if _was_forked_before_import() else os.getpid()
_gate = _ForkGate()
# Later handlers run first. So this one waits before those of `logging` and the
# thread pools, which the imports above have registered, take their locks.
if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_gate.close, after_in_parent=_gate.open, after_in_child=_gate.reset)
