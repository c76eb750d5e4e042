"""Installed programs on a 3D problem, with no options, with and without `blporder run`.

    make compare-solvers

That installs them from Debian, and from conda-forge into the environment which this script is
given. Each checks its solution. Our times include the helper's start. Keep the machine idle.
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
from suite import clocked, print_table, script_parser

HOSTS = Path(__file__).with_name("hosts").absolute()
FLOPS = re.compile(r"(?:^flops:|Factor flops|Operations in node elimination.*=)\s*(\S+)", re.M)
ANSWERED = re.compile(r"answered (\d+) of (\d+) calls? to (\w+)(?:, with (\S+) .* of (\S+))?")
VARIABLES = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
MPIRUN = "/usr/bin/mpirun --allow-run-as-root --oversubscribe --mca btl self,vader -n 2"


def write_matrix(folder):
    lower = meshes.pattern_of(meshes.elements_of(meshes.MESHES["flange"], 1.15)).astype(float)
    edges = sp.csr_array(sp.tril(lower, -1) + sp.tril(lower, -1).T)
    A = sp.coo_array(sp.diags_array(edges.sum(axis=1) + 1) - edges)
    sp.save_npz(folder / "matrix.npz", sp.csr_matrix(A), compressed=False)
    np.savetxt(folder / "entries.txt", np.column_stack([A.row + 1, A.col + 1, A.data]), "%d")


def programs(conda):
    petsc = max(Path("/usr/lib/petscdir").glob("*/*-real"))
    debian = ["env", f"PYTHONPATH={petsc}/lib/python3/dist-packages", *MPIRUN.split()]
    debian += ["/usr/bin/python3", HOSTS / "solve.py"]
    forge = [conda / "bin" / "python", HOSTS / "solve.py"]
    return {
        "R's Matrix": ["Rscript", HOSTS / "solve.R", "entries.txt"],
        "Octave": ["octave-cli", "--no-history", HOSTS / "solve.m", "entries.txt"],
        "FreeFEM": ["env", "FF_LOADPATH=/usr/lib/freefem++", "FreeFem++-nw", HOSTS / "solve.edp"],
        "PETSc with MUMPS, 2 ranks": [*debian, "petsc-mumps", "matrix.npz"],
        "PETSc with SuperLU_DIST, 2 ranks": [*debian, "petsc-superlu_dist", "matrix.npz"],
        "python-mumps": [*forge, "mumps", "matrix.npz"],
        "Ipopt": [*forge, "ipopt", "matrix.npz"],
    }


def solve(command, folder):
    """The seconds of the slowest rank, the flops of one factorisation if printed, and messages."""
    options = {"env": os.environ | VARIABLES, "cwd": folder, "capture_output": True, "text": True}
    run, whole = clocked(subprocess.run, command, **options)
    if run.returncode:
        raise SystemExit(f"{command} failed:\n{run.stdout[-2000:]}{run.stderr}")
    seconds = max(map(float, re.findall(r"^seconds: (\S+)", run.stdout, re.M)), default=whole)
    counts = FLOPS.findall(run.stdout)
    return seconds, float(counts[-1].replace("D", "E")) if counts else None, run.stderr


def measure(command, folder, rounds):
    ours = [sys.executable, "-m", "blporder", "run", "--", *command]
    turns = [(solve(command, folder), solve(ours, folder)) for _ in range(rounds)]
    (_, flops, _), (_, our_flops, notice) = turns[0]
    calls = ANSWERED.findall(notice)
    if not flops:  # The notice has them for AMD.
        our_flops, flops = next((map(float, call[3:]) for call in calls if call[3]), (None, None))
    answered = ", ".join(f"{name} {some} of {every}" for some, every, name, *_ in calls)
    plain, under_run = (min(turn[k][0] for turn in turns) for k in (0, 1))
    return plain, under_run, our_flops / flops if flops else "", answered


def main():
    parser = script_parser(__doc__)
    parser.add_argument("environment", type=Path)
    parser.add_argument("--rounds", type=int, default=2, help="take the least time of so many")
    args, rows = parser.parse_args(), []
    with tempfile.TemporaryDirectory() as folder:
        write_matrix(Path(folder))
        for name, command in programs(args.environment.absolute()).items():
            rows.append([name, *measure(command, folder, args.rounds)])
            print(*rows[-1], file=sys.stderr)
    heading = ["program", "seconds without", "with blporder", "flops", "calls answered"]
    print_table(heading, rows)


if __name__ == "__main__":
    main()
