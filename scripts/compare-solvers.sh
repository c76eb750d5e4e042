#!/bin/sh
# Installs MUMPS, Ipopt and PETSc from conda-forge, and times them with and without `blporder run`.
set -eu
. "$(dirname "$0")/common.sh"

python=$1
shift
conda_env "$PWD/build/solvers" python=3.11 python-mumps cyipopt petsc4py mpi4py scipy
need_gmsh "$python"
"$python" -m blporder warmup
"$python" benchmarks/solvers.py build/solvers "$@"
