"""CHOLMOD's time and memory under our ordering, over the same under METIS's.

    python benchmarks/clock.py FOLDER [NAME ...] [--runs N]

Each factorisation has a fresh process, and the two orderings take turns. Keep the machine idle.
"""

from statistics import geometric_mean

import libmetis
import numpy as np
from suite import folder_parser, matrices, print_table

import blporder

SMALLEST_TIMED = 10_000


def measure(A, runs):
    """METIS's seconds, and our flops, time and memory over its."""
    perms = {"theirs": libmetis.order(A)[0], "ours": blporder.nested_dissection(A)}
    tables = [blporder.compare(A, [], perms=perms, factorize=True) for _ in range(runs)]
    theirs, ours = np.min(
        [[(r.flops, r.factor_seconds, r.factor_bytes) for r in t.values()] for t in tables], axis=0
    )
    return [theirs[1], *ours / theirs]


def main():
    parser = folder_parser(__doc__, suite="fill")
    parser.add_argument("--runs", type=int, default=5)
    args = parser.parse_args()
    rows = [
        [name, f"{A.shape[0]:,}", *measure(A, args.runs)]
        for name, _, A in matrices(args)
        if A.shape[0] >= SMALLEST_TIMED
    ]
    means = [geometric_mean(row[column] for row in rows) for column in (3, 4, 5)]
    heading = ["", "rows", "seconds under METIS", "flops", "factorisation time", "memory"]
    print_table(heading, [*rows, ["geometric mean", "", "", *means]])


if __name__ == "__main__":
    main()
