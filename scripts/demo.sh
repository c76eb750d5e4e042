#!/bin/sh
# Installs this checkout as a user would, into an environment of its own, and shows it at work.
set -eu
. "$(dirname "$0")/common.sh"

demo=build/demo
create_venv "$demo"
pip_install() {
    "$demo/bin/python" -m pip install --quiet --disable-pip-version-check --no-compile "$@"
}

if [ ! -f "$demo/installed" ] ||
    [ "$(find blporder pyproject.toml -name __pycache__ -prune -o -type f -newer "$demo/installed" -print)" ]; then
    say "installing blporder, which takes about a minute"
    # An isolated build would install Numba and SciPy a second time.
    pip_install hatchling packaging numpy scipy numba click tqdm
    pip_install --no-build-isolation ".[cvxopt,metis]"
    touch "$demo/installed"
fi

cd "$demo"
show() { printf '\n$ %s\n' "$*" && "bin/$@"; }
bin/python -c "import blporder, scipy.io
scipy.io.mmwrite('grid.mtx', blporder.gallery.laplacian(34, 34, 34))"
show blporder order grid.mtx -o grid.perm.txt
show blporder compare grid.mtx --methods amd,metis,blporder --factorize -o grid.json
bin/python ../../scripts/demo_summary.py grid.json
