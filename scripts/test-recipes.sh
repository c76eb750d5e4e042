#!/bin/sh
# Installs the solvers of docs/recipes.md, and checks that each takes our ordering.
set -eu
. "$(dirname "$0")/common.sh"

ours=$1
need_solvers
need_packages g++ libeigen3-dev libmetis-dev
create_venv build/recipes
build/recipes/bin/python -m pip install --quiet pypardiso ngsolve cvxpy --editable ".[cvxopt]"
"$ours" recipes/check.py build/recipes build/solvers
