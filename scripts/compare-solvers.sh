#!/bin/sh
# Installs MUMPS, Ipopt and PETSc from conda-forge, and times them with and without `blporder run`.
set -eu
. "$(dirname "$0")/common.sh"

python=$1
shift
conda_env "$PWD/build/solvers" python=3.11 python-mumps cyipopt petsc4py mpi4py scipy
"$python" -c 'import gmsh' 2>/dev/null ||
    apt_install libglu1-mesa libgl1 libxcursor1 libxft2 libxinerama1 libgomp1 ||
    die "Gmsh needs the libraries of OpenGL and X11"
"$python" -m blporder warmup
"$python" benchmarks/solvers.py build/solvers "$@"
