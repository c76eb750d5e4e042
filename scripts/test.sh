#!/bin/sh
# Usage: scripts/test.sh BIN, where BIN is the folder of a virtual environment's programs.
#
# The kernels compile once for each mode: into a wheel, with bounds checks, and by plain njit.
set -eu
bin=$1
# The test processes fill the CPUs. More threads in a BLAS would only wait for each other.
export OPENBLAS_NUM_THREADS=1 OMP_THREAD_LIMIT=1

"$bin/ruff" check
"$bin/ruff" format --check

rm -rf build/wheel
mkdir -p build
# The run with bounds checks goes on beside all the rest, and reports at the end. It leaves
# out the tests that compare flops over many seeds, since others run the same kernels.
NUMBA_BOUNDSCHECK=1 "$bin/pytest" -q -p no:cacheprovider tests/_kernel/bounds_are_checked.py \
    tests/graph tests/symbolic tests/separator tests/ordering -m "not slow" \
    --ignore tests/ordering/test_fill_ceilings.py --ignore tests/ordering/test_ablations.py \
    >build/bounds.log 2>&1 &
checked=$!
trap 'kill "$checked" 2>/dev/null' EXIT

"$bin/hatchling" build -t wheel -d build/wheel
BLPORDER_TEST_WHEEL=$(ls "$PWD"/build/wheel/*.whl)
export BLPORDER_TEST_WHEEL
# The checkout takes the wheel's kernels as its cache, so the tests run the code that is shipped.
"$bin/python" -m zipfile -e "$BLPORDER_TEST_WHEEL" build/wheel/files
mkdir -p blporder/_kernel/__pycache__
cp build/wheel/files/blporder/_kernel/shipped/* blporder/_kernel/__pycache__

"$bin/mypy"
sh scripts/docs.sh "$bin"
"$bin/pytest" -n auto --maxprocesses 8 --dist worksteal --doctest-modules blporder tests

status=0
wait "$checked" || status=$?
trap - EXIT
echo "With bounds checks:"
cat build/bounds.log
exit "$status"
