"""MUMPS, Ipopt and PETSc on 3D problems, with their own METIS and under `blporder run`.

    make compare-solvers

That installs them from conda-forge into the environment which this script is given. Our times
include the helper's start. Keep the machine idle.
"""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import meshes
import numpy as np
import scipy.sparse as sp
from suite import print_table, script_parser

from blporder import gallery

HOST = Path(__file__).with_name("solver_host.py")
RUNS = [("mumps", 1), ("ipopt", 1), ("petsc-mumps", 2), ("petsc-superlu_dist", 2)]
FLOPS = re.compile(r"(?:^flops:|Factor flops|Operations in node elimination.*=)\s*(\S+)", re.M)
VARIABLES = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
MPIRUN = [
    "--allow-run-as-root",
    "--oversubscribe",
    "--mca",
    "pml",
    "ob1",
    "--mca",
    "btl",
    "self,sm",
]


def problems():
    lower = meshes.pattern_of(meshes.elements_of(meshes.MESHES["flange"], 1.15)).astype(float)
    edges = sp.csr_array(sp.tril(lower, -1) + sp.tril(lower, -1).T)
    yield "mesh", sp.csr_array(sp.diags_array(edges.sum(axis=1) + 1) - edges), RUNS
    yield "grid", gallery.laplacian(48, 48, 48), RUNS[:1]
    yield "small grid", gallery.laplacian(28, 28, 28), [("petsc", 1)]


def solve(command):
    """The seconds of the slowest rank, and the flops of one factorisation."""
    run = subprocess.run(command, env=os.environ | VARIABLES, capture_output=True, text=True)
    if run.returncode or ("blporder" in command and "in place of METIS" not in run.stderr):
        raise SystemExit(f"{command} failed:\n{run.stdout[-2000:]}{run.stderr}")
    seconds = max(map(float, re.findall(r"^seconds: (\S+)", run.stdout, re.M)))
    return seconds, float(FLOPS.findall(run.stdout)[-1].replace("D", "E"))


def main():
    parser = script_parser(__doc__)
    parser.add_argument("environment", type=Path)
    parser.add_argument("--rounds", type=int, default=1, help="take the least time of so many")
    args = parser.parse_args()
    programs, rows = args.environment.absolute() / "bin", []
    with tempfile.TemporaryDirectory() as folder:
        for problem, A, runs in problems():
            sp.save_npz(path := Path(folder, "matrix.npz"), A, compressed=False)
            for solver, ranks in runs:
                mpirun = [programs / "mpirun", *MPIRUN, "-n", str(ranks)] * (ranks > 1)
                plain = [*mpirun, programs / "python", HOST, solver, path]
                ours = [sys.executable, "-m", "blporder", "run", "--", *plain]
                figures = np.min([[solve(plain), solve(ours)] for _ in range(args.rounds)], axis=0)
                (seconds, flops), (our_seconds, our_flops) = figures
                names = solver, ranks, f"{problem}, {A.shape[0]:,}"
                rows.append([*names, f"{flops:.2e}", f"{our_flops:.2e}", seconds, our_seconds])
                print(*rows[-1], file=sys.stderr)
    columns = ["flops: METIS", "blporder", "seconds: METIS", "blporder"]
    print_table(["solver", "ranks", "problem, rows", *columns], rows)


if __name__ == "__main__":
    main()
