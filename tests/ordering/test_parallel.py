"""Threads, processes and clusters all give the same permutation."""

import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import threading
from concurrent.futures import Executor, Future, ProcessPoolExecutor, ThreadPoolExecutor, wait

import numpy as np
import pytest

from blporder import gallery, nested_dissection
from blporder._scheduler import run_here
from blporder.graph.convert import as_graph
from blporder.graph.region import Region
from blporder.ordering.reductions.rules import Reduced, peel_in_rounds
from blporder.policy import limits

A = gallery.laplacian(130, 130)
needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")


@pytest.fixture(scope="module")
def expected():
    return nested_dissection(A, workers=1)


@pytest.mark.parametrize("preset", ["fast", "default", "strong", "paper"])
def test_the_workers_do_not_matter_but_the_seed_does(preset):
    mesh = gallery.fem_mesh(5000).matrix
    one, *others = (nested_dissection(mesh, preset=preset, workers=count) for count in (1, 2, 7))
    assert all(np.array_equal(one, other) for other in others)
    assert not np.array_equal(one, nested_dissection(mesh, preset=preset, seed=1))


@pytest.mark.parametrize("preset", ["fast", "default"])
def test_a_divided_search_gives_the_same_on_any_workers_and_executor(preset):
    mesh = gallery.fem_mesh(4 * limits.MIN_DIVIDED_VERTICES).matrix
    one, *others = (nested_dissection(mesh, preset=preset, workers=count) for count in (1, 2, 7))
    with Recording() as executor:
        others.append(nested_dissection(mesh, preset=preset, executor=executor))
    assert all(np.array_equal(one, other) for other in others)
    sent = (job.args[0] for job in executor.jobs if not isinstance(job.args[0], Region))
    assert max(len(graph.costs) for graph in sent) >= limits.MIN_DIVIDED_VERTICES


def test_calls_from_several_threads_at_once(expected):
    with ThreadPoolExecutor(4) as pool:
        assert all(np.array_equal(perm, expected) for perm in pool.map(nested_dissection, [A] * 8))


@needs_fork
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_call_in_a_forked_child(expected):
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert np.array_equal(pool.apply_async(nested_dissection, [A]).get(120), expected)


def test_progress_rises_to_the_total_in_the_calling_thread():
    calls = []
    nested_dissection(
        gallery.laplacian(200, 200),
        preset="strong",
        progress=lambda done, total: calls.append((done, total, threading.get_ident())),
    )
    done, totals, threads = zip(*calls, strict=True)
    assert list(done) == sorted(done)
    assert (done[0], done[-1]) == (0, 40_000)
    assert (set(totals), set(threads)) == ({40_000}, {threading.get_ident()})


class Recording(ThreadPoolExecutor):
    """Notes the jobs that it is sent, and calls `meddle` at the third."""

    def __init__(self, inner=None, meddle=None):
        super().__init__(1)
        self.inner, self.meddle, self.jobs = inner or super(), meddle, []

    def submit(self, function, *pickled):
        self.jobs += map(pickle.loads, pickled)
        future = self.inner.submit(function, *pickled)
        return (len(self.jobs) == 3 and self.meddle and self.meddle(future)) or future


def test_an_executor_gets_small_subtrees_that_cover_most_of_the_matrix_and_some_cuts(expected):
    with Recording() as executor:
        assert np.array_equal(nested_dissection(A, executor=executor), expected)
    graphs = [job.args[0] for job in executor.jobs]
    subtrees = [len(graph.offsets) - 1 for graph in graphs if isinstance(graph, Region)]
    cuts = [len(graph.offsets) - 1 for graph in graphs if not isinstance(graph, Region)]
    exact = Reduced(as_graph(A), np.ones(A.shape[0], np.int32), np.empty(0, np.int32))
    core = len(run_here(peel_in_rounds(exact)).sizes)  # The driver's shares are of this.
    assert max(subtrees) < 0.2 * core <= min(cuts) <= max(cuts) <= core / 2
    assert 0.8 * A.shape[0] < sum(subtrees) < A.shape[0]


def test_a_cancelled_job_is_done_here(expected):
    def cancelled(_):
        future = Future()
        future.cancel()
        return future

    with Recording(meddle=cancelled) as executor, pytest.warns(RuntimeWarning, match="cancelled"):
        assert np.array_equal(nested_dissection(A, executor=executor), expected)


FRESH_PROCESS = """
import multiprocessing, sys
from concurrent.futures import ProcessPoolExecutor
import scipy.sparse, blporder

A = scipy.sparse.block_diag([blporder.gallery.laplacian(k, k) for k in (100, 60, 30)])
with ProcessPoolExecutor(2, multiprocessing.get_context(sys.argv[1])) as pool:
    perm = blporder.nested_dissection(A, workers=8, executor=pool)
assert list(perm) == list(blporder.nested_dissection(A))
"""


@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
def test_a_process_pool_in_a_fresh_process_under_each_start_method(method):
    command = [sys.executable, "-W", "error::RuntimeWarning", "-c", FRESH_PROCESS, method]
    subprocess.run(command, check=True, timeout=600)


def test_an_executor_gets_its_first_task_before_any_thread_starts():
    submitters = []

    class Noting(ThreadPoolExecutor):
        def submit(self, *task):
            submitters.append(threading.current_thread())
            return super().submit(*task)

    with Noting(1) as executor:
        nested_dissection(A, executor=executor)
    assert submitters[0] is threading.current_thread() is not submitters[1]


@pytest.mark.skipif(sys.version_info < (3, 11, 5), reason="a broken pool hangs as it shuts down")
def test_a_process_pool_that_loses_its_worker(expected):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        worker = pool.submit(os.getpid).result()

        def kill(future):
            os.kill(worker, signal.SIGTERM)
            wait([future])  # A pool that is still noticing its loss may drop a new task unheard.

        with Recording(pool, kill) as executor, pytest.warns(RuntimeWarning, match="lost a"):
            assert np.array_equal(nested_dissection(A, workers=1, executor=executor), expected)


def test_a_dask_cluster_even_if_it_loses_a_worker(expected):
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    dask = pytest.importorskip("distributed")
    with dask.LocalCluster(n_workers=2, **options) as cluster, dask.Client(cluster) as client:
        assert np.array_equal(nested_dissection(A, executor=client.get_executor()), expected)
        worker = min(client.run(os.getpid).values())
        with Recording(
            client.get_executor(), lambda _: os.kill(worker, signal.SIGTERM)
        ) as executor:
            assert np.array_equal(nested_dissection(A, workers=1, executor=executor), expected)
        assert len(executor.jobs) > 3


def test_an_executor_that_falls_silent_and_then_refuses_work(monkeypatch):
    class Silent(Executor):
        def submit(self, function, *arguments):
            if function is int and hasattr(self, "has_had_a_job"):
                raise ConnectionError
            if function is not int:
                self.has_had_a_job = True
            return Future()

    monkeypatch.setattr("blporder.ordering.dissection.remote.CHECK_SECONDS", 0)
    A = gallery.laplacian(100, 100)
    with pytest.warns(RuntimeWarning, match="lost a job"):
        assert np.array_equal(nested_dissection(A, executor=Silent()), nested_dissection(A))
