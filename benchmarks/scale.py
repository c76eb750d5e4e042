"""Time and peak memory on large generated matrices, beside METIS. The memory needs Linux.

    python benchmarks/scale.py [--rows N] [--kinds KIND ...]

Two CPU times are given over METIS's. "Critical-path CPU" is that of the longest chain of dependent
jobs, which no number of CPUs can shorten. "CPU on the caller" is what the calling process spends
when an executor takes the subtrees. Keep the machine idle.
"""

import multiprocessing
import time
from collections.abc import Generator
from concurrent.futures import ProcessPoolExecutor
from unittest import mock

import libmetis
from suite import clocked, print_table, script_parser, with_peak

import blporder
from blporder import gallery

KINDS = {
    "2d": lambda rows: gallery.laplacian(*[round(rows ** (1 / 2))] * 2),
    "3d": lambda rows: gallery.laplacian(*[round(rows ** (1 / 3))] * 3),
    "mesh": lambda rows: gallery.fem_mesh(rows).matrix,
}
HEADING = ["", "rows", "METIS's time, s", "our time, s", "on 1 worker, s", "METIS's MB", "our MB"]
HEADING += ["flops", "critical-path CPU", "CPU on the caller"]


def processor_seconds(A, executor=None):
    start = time.process_time()
    blporder.nested_dissection(A, workers=1, executor=executor)
    return time.process_time() - start


def run_with_slack(job):
    """Run a job in this thread: its result, and the seconds that lie off its longest chain."""
    job, results, slack = job() if callable(job) else job, None, 0.0
    while isinstance(job, Generator):
        try:
            jobs = job.send(results)
        except StopIteration as end:
            job, results = end.value, None
            continue
        results, longest, start = [], 0.0, time.process_time()
        for child in jobs:
            child_start = time.process_time()
            result, child_slack = run_with_slack(child)
            results.append(result)
            longest = max(longest, time.process_time() - child_start - child_slack)
        slack += time.process_time() - start - longest
    return job, slack


def chain_seconds(A):
    slacks = []

    def run(task, *_):
        result, slack = run_with_slack(task)
        slacks.append(slack)
        return result

    with mock.patch("blporder.ordering.api.run", run):
        return processor_seconds(A) - sum(slacks)


def measure(A, workers, pool):
    (metis, metis_seconds), metis_peak = with_peak(libmetis.order, A)
    (perm, seconds), peak = with_peak(clocked, blporder.nested_dissection, A, workers=workers)
    flops = blporder.fill_stats(A, perm).flops / blporder.fill_stats(A, metis).flops
    times = metis_seconds, seconds, clocked(blporder.nested_dissection, A, workers=1)[1]
    path, caller = chain_seconds(A) / metis_seconds, processor_seconds(A, pool) / metis_seconds
    return [f"{A.shape[0]:,}", *times, metis_peak, peak, flops, path, caller]


def main():
    parser = script_parser(__doc__)
    parser.add_argument("--kinds", nargs="+", choices=KINDS, default=list(KINDS))
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--workers", type=int, default=2)
    args = parser.parse_args()
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        blporder.nested_dissection(gallery.elasticity(12, 12, 12), executor=pool)
        rows = [[kind, *measure(KINDS[kind](args.rows), args.workers, pool)] for kind in args.kinds]
    print_table(HEADING, rows)


if __name__ == "__main__":
    main()
