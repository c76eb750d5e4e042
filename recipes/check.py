"""Run each recipe against its real solver: `make test-recipes`, which passes the two environments.

The solver's own count of entries must be near that of our permutation. It must also be far higher
under the inverse, or the solver has ignored what it was given.
"""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse as sp

import blporder

HERE = Path(__file__).parent.absolute()
ENTRIES = re.compile(r"(?:^entries:|Nonzeros in L )\s*(\d+)", re.M)
RUN = [sys.executable, "-m", "blporder", "run", "--min-rows", "0", "--"]
MOST_PADDING = 2  # Supernodal solvers count some zeros.


def recipes(with_pip, with_conda):
    petsc = max(Path("/usr/lib/petscdir").glob("*/*-real"))
    debian = ["env", f"PYTHONPATH={petsc}/lib/python3/dist-packages"]
    mpirun = ["/usr/bin/mpirun", "--allow-run-as-root", "--oversubscribe", "-n", "2"]
    return {
        "pypardiso": [with_pip, HERE / "with_pypardiso.py"],
        "PETSc, one rank": [*debian, "/usr/bin/python3", HERE / "with_petsc.py"],
        "PETSc, two ranks": [*debian, *mpirun, "/usr/bin/python3", HERE / "with_petsc.py"],
        "python-mumps": [*RUN, with_conda, HERE / "with_python_mumps.py"],
        "Eigen": [*RUN, "./with_eigen"],
        "NGSolve": [with_pip, HERE / "with_ngsolve.py"],
        "R's Matrix": ["Rscript", HERE / "with_matrix.R"],
        "Octave": ["octave-cli", "--no-history", HERE / "with_octave.m"],
    }


def entries(command, perm):
    np.savetxt("perm.txt", perm, "%d")
    run = subprocess.run(command, capture_output=True, text=True)
    if run.returncode or not (found := ENTRIES.search(run.stdout)):
        raise SystemExit(f"{command} failed:\n{run.stdout}{run.stderr}")
    return int(found[1])


def write_matrix():
    """Shuffled, so that its own order is poor. On a grid, no solver's ordering equals ours."""
    shuffled = np.random.default_rng(0).permutation(18**3)
    A = sp.coo_array(blporder.gallery.laplacian(18, 18, 18)[shuffled][:, shuffled])
    scipy.io.mmwrite("A.mtx", A, symmetry="symmetric")
    np.savetxt("A.txt", np.column_stack([A.row + 1, A.col + 1, A.data]), "%d")
    return A


def check_osqp(python):
    """It tells no count of its own, so the closing notice must show the saving."""
    command = [*RUN, python, HERE / "with_cvxpy.py"]
    said = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    found = re.search(r"answered 1 of 1 call to AMD.*\((\d+)% saved\)", said)
    is_right = found and int(found[1]) > 30
    print(f"{'OSQP, by CVXPY':18} {found[0] if found else said}", "" if is_right else "FAILED")
    return not is_right


def check(commands):
    A, failures = write_matrix(), 0
    eigen = "-O2", "-I/usr/include/eigen3", HERE / "with_eigen.cpp", "-lmetis", "-owith_eigen"
    subprocess.run(["c++", *eigen], check=True)
    p = blporder.nested_dissection(A)
    exact = blporder.fill_stats(A, p).nnz
    for name, command in commands.items():
        taken = entries(command, p) / exact
        if "run" in command:  # It reads no permutation, so its own ordering is the control.
            control = entries(command[command.index("--") + 1 :], p) / exact
            is_right = 0.99 < taken < min(MOST_PADDING, 0.98 * control)
        else:
            control = entries(command, np.argsort(p)) / exact
            is_right = 0.99 < taken < MOST_PADDING and control > 3
        print(
            f"{name:18} {taken:4.2f} of our entries; the control has {control:4.2f}",
            "" if is_right else "FAILED",
        )
        failures += not is_right
    return failures


if __name__ == "__main__":
    with_pip, with_conda = (Path(folder, "bin", "python").absolute() for folder in sys.argv[1:])
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        sys.exit(check(recipes(with_pip, with_conda)) + check_osqp(with_pip))
