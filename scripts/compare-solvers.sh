#!/bin/sh
# Installs programs that factorise sparse matrices, and times them with and without `blporder run`.
set -eu
. "$(dirname "$0")/common.sh"

python=$1
shift
need_solvers
need_packages freefem++ libfreefem++
need_gmsh "$python"
"$python" -m blporder warmup
"$python" benchmarks/solvers.py build/solvers "$@"
