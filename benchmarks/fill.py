"""Fill and time of each preset, as ratios to METIS, by class of matrix.

    python benchmarks/fill.py FOLDER [NAME ...] [--solve] [--columns COLUMN ...]

A cell has the geometric mean, and the worst case in brackets. For each matrix, fill is the mean
over the seeds, and time the least. Keep the machine idle.
--solve adds the way from a matrix to its solution, with a shifted Laplacian on each pattern:
`factorize` for our columns, and scikit-sparse 0.4's `cholesky` for the peers.
"""

from functools import partial
from itertools import product
from statistics import geometric_mean
from types import SimpleNamespace
from typing import NamedTuple

import libmetis
import numpy as np
import scipy.sparse as sp
from suite import clocked, folder_parser, matrices, print_table, with_peak

import blporder
from blporder.comparison.factors import stand_in_values
from blporder.comparison.peers import whole_pattern

PEERS = ("amd", "nesdis")
MESHES = ("mesh2d", "mesh3d", "grid", "structural")
COUNTS = ("flops", "nnz", "critical_flops", "height")
SMALLEST_TIMED = 10_000
# Each names its preset, since without one `factorize` orders for a single solve.
COLUMNS = {
    "factorizations=1": {"factorizations": 1},
    "fast": {"preset": "fast"},
    "default": {"preset": "default"},
    "strong": {"preset": "strong"},
    "balanced": {"preset": "default", "balanced": True},
    "hybrid=False": {"preset": "default", "hybrid": False},
    "paper": {"preset": "paper"},
}


class Result(NamedTuple):
    flops: float
    nnz: float
    seconds: float
    critical_flops: float
    height: float


class Solved(NamedTuple):
    seconds: float
    megabytes: float


def summarize(A, runs):
    stats = [blporder.fill_stats(A, perm) for perm, _ in runs]
    means = {key: geometric_mean(getattr(s, key) for s in stats) for key in COUNTS}
    return Result(**means, seconds=min(seconds for _, seconds in runs))


def measure(A, columns, seeds, workers):
    """Each method's result over METIS's, and under ``(name, 1)`` that of a run on one worker."""
    metis = summarize(A, [libmetis.order(A, seed) for seed in seeds])
    peers = blporder.compare(A, PEERS)
    results = {name: summarize(A, [(row.perm, row.order_seconds)]) for name, row in peers.items()}
    for name, options in columns.items():
        order = partial(clocked, blporder.nested_dissection, A, **options)
        results[name] = summarize(A, [order(seed=seed, workers=workers) for seed in seeds])
        if A.shape[0] >= SMALLEST_TIMED:
            results[name, 1] = summarize(A, [order(seed=seeds[0], workers=1)])
    return {
        name: Result(*(ours / theirs for ours, theirs in zip(result, metis, strict=True)))
        for name, result in results.items()
    }


def measure_solves(pattern, columns, workers):
    """The same for a solve, under ``(name, "solve", workers)``."""
    from sksparse.cholmod import cholesky

    A = sp.csc_matrix(stand_in_values(whole_pattern(pattern, None)))
    b = np.ones(A.shape[0])

    def solved(factorize, **options):
        (_, seconds), peak = with_peak(clocked, lambda: factorize(A, **options).solve(b))
        return np.array([seconds, max(peak, 1)])

    def by_cholmod(A, method):
        return SimpleNamespace(solve=cholesky(A, ordering_method=method))

    before = solved(by_cholmod, method="metis")
    results = {(peer, "solve", 1): solved(by_cholmod, method=peer) for peer in PEERS}
    results |= {(peer, "solve", workers): results[peer, "solve", 1] for peer in PEERS}
    for (name, options), count in product(columns.items(), {workers, 1}):
        results[name, "solve", count] = solved(blporder.factorize, workers=count, **options)
    metis = np.minimum(before, solved(by_cholmod, method="metis"))
    return {key: Solved(*(result / metis).tolist()) for key, result in results.items()}


def best_peer(results):
    return min(
        [(1.0, "metis"), *((results[peer].flops, peer) for peer in PEERS if peer in results)]
    )


def report(measured, columns, workers, solves):
    methods = [name for name in (*PEERS, *columns) if name in measured[0][3]]

    def row(label, field, chosen, key=lambda method: method):
        def cell(method):
            values = [
                getattr(results[key(method)], field) for results in chosen if key(method) in results
            ]
            if len(values) < 2:
                return values[0] if values else ""
            return f"{geometric_mean(max(v, 1e-9) for v in values):.2f} ({max(values):.2f})"

        return [label, len(chosen), *map(cell, methods)]

    everything = [results for *_, results in measured]
    timed = [results for _, _, n, results in measured if n >= SMALLEST_TIMED]
    meshes = [results for _, kind, _, results in measured if kind in MESHES]
    kinds = {kind: (kind,) for kind in sorted({kind for _, kind, *_ in measured})}
    rows = [
        row(f"flops, {label}", "flops", [r for _, kind, _, r in measured if kind in group])
        for label, group in (kinds | ({"all meshes": MESHES} if meshes else {})).items()
    ]
    worst = [max(r[method].flops / best_peer(r)[0] for r in everything) for method in methods]
    rows += [
        row("flops, all", "flops", everything),
        row("nnz(L), all", "nnz", everything),
        row("critical flops, all meshes", "critical_flops", meshes),
        row("tree height, all meshes", "height", meshes),
        ["worst flops over the best peer's", len(everything), *worst],
        row(f"ordering time, {workers} workers", "seconds", timed),
        row("ordering time, 1 worker", "seconds", timed, lambda method: (method, 1)),
    ]
    if solves:
        on_all, on_one = (lambda m: (m, "solve", workers)), (lambda m: (m, "solve", 1))
        rows += [
            row(f"time to solution, {workers} workers", "seconds", timed, on_all),
            row("time to solution, 1 worker", "seconds", timed, on_one),
            row(f"peak memory of a solve, {workers} workers", "megabytes", timed, on_all),
        ]
    print_table(["over METIS", "matrices", *methods], [row for row in rows if row[1]])

    losses = [
        [column, name, best_peer(results)[1], results[column].flops / best_peer(results)[0]]
        for column in ("default", "strong")
        for name, _, _, results in measured
        if column in results and results[column].flops > best_peer(results)[0]
    ]
    print_table(["preset", "a peer wins on", "peer", "our flops over the peer's"], losses, digits=4)


def main():
    parser = folder_parser(__doc__, suite="fill")
    parser.add_argument("--columns", nargs="+", choices=COLUMNS, default=list(COLUMNS))
    parser.add_argument("--solve", action="store_true", help="add time to solution, and memory")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--each", action="store_true", help="a class for each matrix")
    args = parser.parse_args()
    columns = {name: COLUMNS[name] for name in args.columns}
    blporder.nested_dissection(blporder.gallery.elasticity(12, 12, 12))
    seeds = range(1, args.seeds + 1)
    if args.solve:
        measure_solves(blporder.gallery.elasticity(12, 12, 12), columns, args.workers)
    measured = []
    for name, kind, A in matrices(args):
        results = measure(A, columns, seeds, args.workers)
        if args.solve and A.shape[0] >= SMALLEST_TIMED:
            results |= measure_solves(A, columns, args.workers)
        measured.append((name, name if args.each else kind, A.shape[0], results))
    report(measured, columns, args.workers, args.solve)


if __name__ == "__main__":
    main()
