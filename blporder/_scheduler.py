"""Run a tree of tasks on a few threads, none of which ever waits for another.

A task is a generator. It yields a list of jobs, which may run side by side, and is resumed with
the list of their results by whichever thread finishes the last. A job is another task, a function
without arguments, or a ``concurrent.futures.Future``, whose result is that future once it is done.

A job that returns a task is replaced by it. Its variables are freed then, which is how a region
leaves memory while its parts are ordered.
"""

import threading
import time
from collections.abc import Callable, Generator
from concurrent.futures import Future
from dataclasses import dataclass, field
from typing import Any, TypeAlias, TypeVar

from blporder._memory import has_room, release_own_heap

Result = TypeVar("Result")
Task: TypeAlias = Generator[list[Any], Any, Result]
# A task that may hand over to another. It must be yielded as a job, since `yield from` would not
# run the other.
Job: TypeAlias = Generator[list[Any], Any, Result | "Job[Result]"]
# Turns a function into a task that calls it on another machine.
Sender: TypeAlias = Callable[[Callable[[], Any]], Task[Any]]

HEARTBEAT_SECONDS = 0.05
# MB for a thread's stack and its own heap. If a new thread runs out of memory as it starts,
# `Thread.start` waits for it for ever.
ROOM_FOR_A_THREAD = 160
# Each thread's heap stays as large as its largest job was. So with more than a few threads, a job
# that took this many seconds of CPU is followed by returning that memory.
FEW_THREADS, LONG_JOB = 4, 0.005


def run_here(job: Any) -> Any:
    """Run a job and all that it yields in this thread, one after another. It takes no futures."""
    job, results = job() if callable(job) else job, None
    while isinstance(job, Generator):
        try:
            jobs = job.send(results)
        except StopIteration as end:
            job, results = end.value, None
        else:
            results = [run_here(child) for child in jobs]
    return job


def run(task: Job[Result], workers: int, heartbeat: Callable[[], object] = lambda: None) -> Result:
    """Run a task on new threads. This one only waits, so Ctrl-C reaches it at once.

    If no thread can be started, this one does the work.
    """
    pool = _Pool(workers)
    try:
        pool.add([_Frame(task, None, 0)])
        if not pool.started:
            pool.work()
        while pool.error is None and not pool.finished.wait(HEARTBEAT_SECONDS):
            heartbeat()
    finally:
        pool.shut_down()
    if pool.error is not None:
        raise pool.error
    return pool.result


@dataclass(slots=True)
class _Frame:
    job: Any
    parent: "_Frame | None"
    slot: int  # Its place among the parent's results.
    results: list[Any] | None = None
    waiting: int = 0


@dataclass
class _Pool:
    workers: int
    # A stack: going deep first keeps few subproblems in memory.
    ready: list[_Frame] = field(default_factory=list)
    futures: list[Future[Any]] = field(default_factory=list)
    changed: threading.Condition = field(default_factory=threading.Condition)
    finished: threading.Event = field(default_factory=threading.Event)
    started: int = 0
    result: Any = None
    error: BaseException | None = None

    def add(self, frames: list[_Frame]) -> None:
        with self.changed:
            self.ready += reversed(frames)
            self.changed.notify(len(frames))
            for _ in range(min(len(frames), self.workers - self.started)):
                if not self._start_thread():
                    self.workers = self.started
                    break
                self.started += 1

    def shut_down(self) -> None:
        with self.changed:
            self.finished.set()
            self.ready.clear()
            self.changed.notify_all()
        for future in self.futures:
            future.cancel()

    def work(self) -> None:
        try:
            while frame := self._take():
                while frame and not self.finished.is_set():
                    began, frame = time.thread_time(), self._advance(frame)
                    if self.started > FEW_THREADS and time.thread_time() - began > LONG_JOB:
                        release_own_heap()
        except BaseException as error:
            self.error = error
            self.finished.set()

    def _start_thread(self) -> bool:
        if not has_room(ROOM_FOR_A_THREAD):
            return False
        # A daemon, so that an interrupted program need not wait for a long kernel to return.
        thread = threading.Thread(target=self.work, name="blporder", daemon=True)
        try:
            thread.start()
        except RuntimeError:  # The limit on threads, or on memory.
            return False
        return True

    def _take(self) -> _Frame | None:
        with self.changed:
            self.changed.wait_for(lambda: self.ready or self.finished.is_set())
            return None if self.finished.is_set() else self.ready.pop()

    def _advance(self, frame: _Frame) -> _Frame | None:
        """Run a job until it yields or ends, and return the job that this thread takes next."""
        job = frame.job
        if isinstance(job, Future):
            self.futures.append(job)
            job.add_done_callback(lambda _: self._resume(self._deliver(frame, job)))
            return None
        if callable(job):
            return self._deliver(frame, job())
        try:
            jobs = job.send(frame.results)
        except StopIteration as end:
            return self._deliver(frame, end.value)
        frame.results, frame.waiting = [None] * len(jobs), len(jobs)
        children = [_Frame(child, frame, slot) for slot, child in enumerate(jobs)]
        if len(children) > 1:
            self.add(children[1:])
        return children[0] if children else frame

    def _deliver(self, frame: _Frame, result: Any) -> _Frame | None:
        """Hand a result to the parent, and return the job that can now go on, if any."""
        if isinstance(result, Generator):
            frame.job, frame.results = result, None
            return frame
        parent = frame.parent
        if parent is None:
            self.result = result
            self.finished.set()
            return None
        assert parent.results is not None
        with self.changed:
            parent.results[frame.slot] = result
            parent.waiting -= 1
            return None if parent.waiting else parent

    def _resume(self, frame: _Frame | None) -> None:
        if frame:
            self.add([frame])
