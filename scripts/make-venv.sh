#!/bin/sh
# Usage: scripts/make-venv.sh FOLDER EXTRAS
#
# Installs this checkout with EXTRAS into the virtual environment FOLDER, and adds CHOLMOD where it
# can be built. Quick when there is nothing to do. PYTHON chooses the interpreter.
set -eu
. "$(dirname "$0")/common.sh"

venv=$1
extras=$2

find_python() {
    for candidate in ${PYTHON:-python3 python3.13 python3.12 python3.11}; do
        if "$candidate" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            python=$candidate
            return
        fi
    done
    return 1
}

# Debian ships the venv module without the part that installs pip.
create_venv() {
    find_python || { [ -z "${PYTHON:-}" ] && apt_install python3 && find_python; } ||
        die "needs Python 3.11 or later; name one with PYTHON=/path/to/python"
    package=$(debian_python_package "$python" venv)
    say "creating $venv"
    if "$python" -c 'import ensurepip' 2>/dev/null || apt_install "$package"; then
        "$python" -m venv "$venv"
    elif "$python" -m pip --version >/dev/null 2>&1; then
        "$python" -m venv --without-pip "$venv"
        "$python" -m pip --python "$venv/bin/python" install --quiet pip
    else
        die "$python has neither venv nor pip; as root, run: apt-get install $package"
    fi
    rm -f "$venv"/installed-*
}

debian_python_package() {
    "$1" -c "import sys; print('python%d.%d-$2' % sys.version_info[:2])"
}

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

"$venv/bin/python" -m pip --version >/dev/null 2>&1 || create_venv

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

# The tests of `blporder run` compile callers of the system's METIS.
if [ "$extras" = dev ] && [ "$(uname)" = Linux ] && [ ! -f /usr/include/metis.h ]; then
    apt_install gcc libc6-dev libmetis-dev ||
        say "the tests of 'blporder run' need: sudo apt-get install gcc libmetis-dev"
fi
