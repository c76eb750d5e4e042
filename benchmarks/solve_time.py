"""Time and memory from a matrix to its solution, beside the one line that people would write.

    OMP_THREAD_LIMIT=1 python benchmarks/solve_time.py [definite] [general] [loop]

Positive definite systems are set against scikit-sparse 0.4's `cholesky`, and the others against
SciPy's `splu`. Each figure is a ratio of the least of three runs, taken by turns.
The memory needs Linux. Keep the machine idle.
"""

import runpy
import sys
from pathlib import Path

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import splu
from sksparse.cholmod import cholesky
from suite import clocked, print_table, with_peak

from blporder import factorize, gallery

ROUNDS = 3
DEFINITE = {
    "2D grid": lambda: gallery.laplacian(400, 400),
    "2D mesh": lambda: gallery.fem_mesh(150_000).matrix,
    "2D elasticity": lambda: gallery.elasticity(250, 200),
    "3D grid": lambda: gallery.laplacian(42, 42, 42),
    "3D elasticity": lambda: gallery.elasticity(40, 18, 18),
    "network": lambda: gallery.scale_free(40_000),
}
GENERAL = {
    "2D KKT": lambda: gallery.kkt(140, 140),
    "3D KKT": lambda: gallery.kkt(20, 20, 20),
    "3D, shifted": lambda: gallery.laplacian(28, 28, 28) - sp.eye_array(28**3),
    # The diagonal is zero, which needs partial pivoting. A square grid would be singular.
    "2D, shifted to mid-band": lambda: gallery.laplacian(200, 201) - 4 * sp.eye_array(200 * 201),
    "shuffled rows": lambda: gallery.laplacian(200, 200)[
        np.random.default_rng(0).permutation(40_000)
    ],
}
EXAMPLE = Path(__file__).parents[1] / "examples" / "interior_point.py"


def by_turns(*calls):
    """The least seconds and megabytes of each call."""
    runs = [[with_peak(clocked, call) for call in calls] for _ in range(ROUNDS)]
    return np.min([[(seconds, max(mb, 1)) for (_, seconds), mb in run] for run in runs], axis=0)


def definite_row(A):
    b = np.ones(A.shape[0])
    ours, peer = by_turns(lambda: factorize(A).solve(b), lambda: cholesky(A)(b))
    F, factor = factorize(A, factorizations=1000), cholesky(A)
    again, peer_again = by_turns(
        lambda: F.refactorize(A).solve(b), lambda: factor.cholesky_inplace(A) or factor(b)
    )
    return [f"{len(b):,}", peer[0], *(ours / peer), again[0] / peer_again[0]]


def general_row(A):
    b = np.ones(A.shape[0])
    ours, peer = by_turns(lambda: factorize(A, kind="lu").solve(b), lambda: splu(A).solve(b))
    return [f"{len(b):,}", peer[0], *(ours / peer)]


def loop_row(side):
    """The example's interior-point method, with a fresh `splu` timed beside each step."""
    example, times = runpy.run_path(str(EXAMPLE)), []
    ours = example["refactorizing"]()

    def both(K, b):
        x, seconds = clocked(ours, K, b)
        times.append((seconds, clocked(lambda: splu(K).solve(b))[1]))
        return x

    B, d, c = example["flow_problem"](side)
    example["minimize"](B, d, c, both)
    total, peer = np.sum(times, axis=0)
    return [f"{sum(B.shape):,}", len(times), peer, total / peer, max(a / b for a, b in times)]


def main():
    chosen = sys.argv[1:] or ["definite", "general", "loop"]
    factorize(gallery.laplacian(30, 30, 30), factorizations=1000)
    factorize(gallery.kkt(60, 60), kind="lu")
    if "definite" in chosen:
        rows = [[name, *definite_row(sp.csc_matrix(make()))] for name, make in DEFINITE.items()]
        print_table(["", "rows", "`cholesky`, s", "time", "memory", "new values"], rows)
    if "general" in chosen:
        rows = [[name, *general_row(sp.csc_matrix(make()))] for name, make in GENERAL.items()]
        print_table(["", "rows", "`splu`, s", "time", "memory"], rows)
    if "loop" in chosen:
        print_table(["rows", "steps", "`splu`, s", "time", "worst step"], [loop_row(100)])


if __name__ == "__main__":
    main()
