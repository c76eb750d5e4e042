"""The ordering's time on each number of workers, over METIS's on one thread.

    python benchmarks/workers.py [--rows N] [--workers N ...] [--runs N]

Each time is the median of the runs, which take turns. Keep the machine idle.
"""

import libmetis
import numpy as np
from scale import KINDS
from suite import clocked, print_table, script_parser

import blporder


def one_turn(A, workers):
    """METIS's seconds, and ours on each number of workers."""
    ours = [clocked(blporder.nested_dissection, A, workers=count) for count in workers]
    if not all(np.array_equal(perm, ours[0][0]) for perm, _ in ours):
        raise RuntimeError("the number of workers changed the permutation")
    return [libmetis.order(A)[1], *(seconds for _, seconds in ours)]


def main():
    parser = script_parser(__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--workers", type=int, nargs="+", default=[1, 2, 4, 8, 16])
    parser.add_argument("--runs", type=int, default=3)
    args = parser.parse_args()
    rows = []
    for kind, make in KINDS.items():
        A = make(args.rows)
        metis, *ours = np.median([one_turn(A, args.workers) for _ in range(args.runs)], axis=0)
        rows.append([kind, metis, *(seconds / metis for seconds in ours)])
    print_table(["", "METIS's time, s", *map(str, args.workers)], rows)


if __name__ == "__main__":
    main()
