"""Send jobs to an executor, and run here any that it loses."""

import contextlib
import pickle
import time
import warnings
from collections.abc import Callable
from concurrent.futures import Executor, Future
from typing import Any

from blporder._scheduler import Result, Task

CHECK_SECONDS = 5.0


class Remote:
    """An executor, and the jobs that it has yet to answer."""

    def __init__(self, executor: Executor) -> None:
        self._executor = executor
        self._unanswered: set[Future[Any]] = set()
        self._checked = time.monotonic()
        # A process pool forks at its first task, which must come while no thread holds a lock.
        with contextlib.suppress(Exception):  # Each job that it loses is reported.
            executor.submit(int)

    def send(self, job: Callable[[], Result]) -> Task[Result]:
        """The job's result, from one of the executor's workers if it can be had."""
        pickled = pickle.dumps(job)
        try:
            future: Future[Any] = self._executor.submit(run_pickled, pickled)
        except Exception as error:  # Each kind of executor has its own error once it is broken.
            failure: BaseException | None = error
        else:
            self._unanswered.add(future)
            yield [future]
            self._unanswered.remove(future)
            failure = RuntimeError("cancelled") if future.cancelled() else future.exception()
        if failure is None:
            return future.result()
        message = f"the executor lost a job, so it is done here: {failure!r}"
        warnings.warn(message, RuntimeWarning, stacklevel=1)
        return job()

    def check_alive(self) -> None:
        """Dask may never answer once its scheduler is lost, but it does refuse new work."""
        if self._unanswered and time.monotonic() > self._checked + CHECK_SECONDS:
            self._checked = time.monotonic()
            try:
                self._executor.submit(int)
            except Exception:
                for future in self._unanswered.copy():
                    future.cancel()


def run_pickled(job: bytes) -> object:
    """What a worker runs. An executor's own pickling may leave arrays read-only."""
    return pickle.loads(job)()
