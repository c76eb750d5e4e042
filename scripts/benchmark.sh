#!/bin/sh
# Usage: scripts/benchmark.sh PYTHON
#
# Makes the large meshes and other matrices, and prints the headline figures on them. No matrix is downloaded.
set -eu
. "$(dirname "$0")/common.sh"

python=$1
meshes=build/meshes
need_gmsh "$python"
[ -f /usr/include/metis.h ] || apt_install libmetis-dev || say "going on without libmetis-dev"
"$python" -m blporder warmup
[ -f "$meshes/index.tsv" ] || "$python" benchmarks/meshes.py "$meshes"
[ -f build/generated/index.tsv ] || "$python" benchmarks/generated.py build/generated
export OMP_THREAD_LIMIT=1
"$python" benchmarks/fill.py "$meshes" --seeds 2 --columns fast default balanced
"$python" benchmarks/clock.py "$meshes"
"$python" benchmarks/fill.py build/generated --seeds 1 --solve
