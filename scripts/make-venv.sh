#!/bin/sh
# Usage: scripts/make-venv.sh FOLDER EXTRAS
#
# Installs this checkout with EXTRAS into the virtual environment FOLDER, and adds CHOLMOD where it
# can be built. Quick when there is nothing to do. PYTHON chooses the interpreter.
set -eu
. "$(dirname "$0")/common.sh"

venv=$1
extras=$2

# Sets the two variables by which scikit-sparse's build finds SuiteSparse.
find_suitesparse() {
    [ -f "${SUITESPARSE_INCLUDE_DIR:-}/cholmod.h" ] && return
    for prefix in "${CONDA_PREFIX:-/usr}" /usr /usr/local "$(brew --prefix 2>/dev/null)"; do
        for folder in "$prefix/include/suitesparse" "$prefix/include"; do
            if [ -f "$folder/cholmod.h" ]; then
                export SUITESPARSE_INCLUDE_DIR="$folder" SUITESPARSE_LIBRARY_DIR="$prefix/lib"
                return
            fi
        done
    done
    return 1
}

install_suitesparse() {
    say "SuiteSparse's headers are missing"
    # Without OpenBLAS, Debian's CHOLMOD runs on the slow reference BLAS.
    apt_install libsuitesparse-dev libopenblas-dev ||
        { have brew && brew install suite-sparse openblas; }
}

install_build_tools() {
    have cc || apt_install gcc libc6-dev || return 1
    include=$("$venv/bin/python" -c 'import sysconfig; print(sysconfig.get_path("include"))')
    [ -f "$include/Python.h" ] || apt_install "$(debian_python_package "$venv/bin/python" dev)"
}

pip_install() {
    "$venv/bin/python" -m pip install --quiet --disable-pip-version-check --editable ".[$1]"
}

has_cholmod() { "$venv/bin/python" -c 'import sksparse.cholmod' 2>/dev/null; }

install_cholmod() {
    find_suitesparse || { install_suitesparse && find_suitesparse; } || return 1
    install_build_tools || { say "a C compiler or Python's headers are missing"; return 1; }
    say "building scikit-sparse"
    pip_install cholmod && has_cholmod
}

create_venv "$venv"

stamp="$venv/installed-$extras"
if ! cmp -s pyproject.toml "$stamp"; then
    say "installing blporder[$extras]"
    pip_install "$extras"
    cp pyproject.toml "$stamp"
fi

if ! has_cholmod && ! install_cholmod; then
    [ -z "${CI:-}" ] || die "CHOLMOD could not be installed, and CI must run its tests"
    say "going on without scikit-sparse: CVXOPT and pymetis stand in, and NESDIS and the tests"
    say "of scikit-sparse are left out. To have them, run one of these and try again:"
    say "  sudo apt-get install gcc python3-dev libsuitesparse-dev libopenblas-dev"
    say "  brew install suite-sparse openblas"
fi

# The tests of `blporder run` compile callers of the system's orderings and solvers.
callers="gcc libc6-dev libmetis-dev libscotch-dev libmumps-seq-dev libsuitesparse-dev"
if [ "$extras" = dev ] && [ "$(uname)" = Linux ] &&
    ! ls /usr/include/metis.h /usr/include/scotch /usr/include/mumps_seq >/dev/null 2>&1; then
    # shellcheck disable=SC2086
    apt_install $callers || say "the tests of 'blporder run' need: sudo apt-get install $callers"
fi
