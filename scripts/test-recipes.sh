#!/bin/sh
# Installs the solvers of docs/recipes.md, and checks that each takes our ordering.
set -eu
. "$(dirname "$0")/common.sh"

ours=$1
need_solvers
create_venv build/recipes
build/recipes/bin/python -m pip install --quiet pypardiso ngsolve --editable ".[cvxopt]"
"$ours" recipes/check.py build/recipes build/solvers
