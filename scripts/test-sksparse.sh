#!/bin/sh
# Runs the tests of `factorize` under conda-forge's scikit-sparse 0.5. Its Python is 3.12, where
# functools.cached_property has no lock.
set -eu
. "$(dirname "$0")/common.sh"

env=$PWD/build/sksparse
conda_env "$env" python=3.12 "scikit-sparse>=0.5" pip
"$env/bin/python" -m pip install --quiet --root-user-action=ignore \
    numba click tqdm pytest hypothesis networkx
CI=true "$env/bin/python" -m pytest -q tests/solve tests/comparison
