#!/bin/sh
# Usage: scripts/docs.sh BIN, where BIN is the folder of a virtual environment's programs.
set -eu
rm -rf build/docs
"$1/sphinx-build" -q --fail-on-warning -c docs -d build/docs/trees . build/docs/html
