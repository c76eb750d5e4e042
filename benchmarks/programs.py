"""Flops on KKT patterns, against AMD and against a public competition's best entry.

    python benchmarks/programs.py FOLDER

The folder's ``index.tsv`` has the columns ``name``, ``amd_flops`` and ``record_flops``.
Flops are geometric means over the seeds, and times the least. Keep the machine idle.
"""

from statistics import geometric_mean

import libmetis
from suite import clocked, folder_parser, matrices, print_table, read_table

import blporder

PRESETS = ("fast", "default", "strong")
# The competition's classes: their bounds in rows, and their weights in its score.
CLASSES = {"small": (0, 1000, 0.3), "medium": (1000, 10_000, 0.3), "large": (10_000, 2**31, 0.4)}
SHORTEST_TIME = 0.005  # METIS's time counts as at least so many seconds.


def measure(A, known, seeds, workers):
    """Each method's flops over AMD's, and its seconds."""
    runs = {"metis": [libmetis.order(A, seed) for seed in seeds]}
    for preset in PRESETS:
        options = {"preset": preset, "workers": workers}
        runs[preset] = [clocked(blporder.nested_dissection, A, seed=s, **options) for s in seeds]
    amd = int(known["amd_flops"])
    results = {"record": (int(known["record_flops"]) / amd, None)}
    for name, each in runs.items():
        flops = geometric_mean(blporder.fill_stats(A, perm).flops / amd for perm, _ in each)
        results[name] = flops, min(seconds for _, seconds in each)
    return results


def column(method, by_class):
    flops = [geometric_mean(r[method][0] for r in results) for results in by_class]
    score = sum(weight * mean for (*_, weight), mean in zip(CLASSES.values(), flops, strict=True))
    everything = [r for results in by_class for r in results]
    over_amd = max(r[method][0] for r in everything)
    over_metis = max(r[method][0] / r["metis"][0] for r in everything)
    times = [
        geometric_mean(r[method][1] / max(r["metis"][1], SHORTEST_TIME) for r in results)
        if method in PRESETS
        else ""
        for results in by_class
    ]
    return [*flops, score, over_amd, over_metis, *times]


def main():
    parser = folder_parser(__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--workers", type=int, default=2)
    args = parser.parse_args()
    index, seeds = read_table(args.folder / "index.tsv"), range(1, args.seeds + 1)
    measured = [
        (A.shape[0], measure(A, index[name], seeds, args.workers)) for name, _, A in matrices(args)
    ]
    by_class = [[r for n, r in measured if low <= n < high] for low, high, _ in CLASSES.values()]
    counts = zip(CLASSES, map(len, by_class), strict=True)
    labels = [f"flops / AMD's, {count} {name}" for name, count in counts]
    labels += ["score", "worst flops / AMD's", "worst flops / METIS's"]
    labels += [f"time / METIS's, {name}" for name in CLASSES]
    methods = ("record", "metis", *PRESETS)
    columns = [column(method, by_class) for method in methods]
    print_table(["", *methods], zip(labels, *columns, strict=True), digits=3)


if __name__ == "__main__":
    main()
