# Functions that the other scripts share.

say() { echo "set-up: $*" >&2; }
die() { say "$*"; exit 1; }
have() { command -v "$1" >/dev/null 2>&1; }

apt_install() {
    have apt-get && [ "$(id -u)" = 0 ] || return 1
    say "installing $*"
    apt-get update -qq || say "apt-get update failed; trying the package lists at hand"
    DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "$@" >/dev/null
}

# Usage: conda_env FOLDER PACKAGE...
conda_env() {
    folder=$1
    shift
    [ "$(cat "$folder/created-with" 2>/dev/null)" != "$*" ] || return 0
    have micromamba || die "needs micromamba, to install $* from conda-forge"
    say "installing $* into $folder"
    log=$(micromamba create --yes --prefix "$folder" --override-channels -c conda-forge "$@" 2>&1) ||
        die "$log"
    echo "$*" >"$folder/created-with"
}

find_python() {
    for candidate in ${PYTHON:-python3 python3.13 python3.12 python3.11}; do
        if "$candidate" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            python=$candidate
            return
        fi
    done
    return 1
}

# Usage: create_venv FOLDER. Debian ships the venv module without the part that installs pip.
create_venv() {
    venv=$1
    ! "$venv/bin/python" -m pip --version >/dev/null 2>&1 || return 0
    find_python || { [ -z "${PYTHON:-}" ] && apt_install python3 && find_python; } ||
        die "needs Python 3.11 or later; name one with PYTHON=/path/to/python"
    package=$(debian_python_package "$python" venv)
    say "creating $venv"
    if "$python" -c 'import ensurepip' 2>/dev/null; then
        "$python" -m venv "$venv"
    elif "$python" -m pip --version >/dev/null 2>&1; then
        "$python" -m venv --without-pip "$venv"
        "$python" -m pip --python "$venv/bin/python" install --quiet pip
    elif apt_install "$package"; then
        "$python" -m venv "$venv"
    else
        die "$python has neither venv nor pip; as root, run: apt-get install $package"
    fi
    rm -f "$venv"/installed-*
}

debian_python_package() {
    "$1" -c "import sys; print('python%d.%d-$2' % sys.version_info[:2])"
}

# Usage: need_gmsh PYTHON
need_gmsh() {
    "$1" -c 'import gmsh' 2>/dev/null ||
        apt_install libglu1-mesa libgl1 libxcursor1 libxft2 libxinerama1 libgomp1 ||
        die "Gmsh needs the libraries of OpenGL and X11"
}

# Usage: need_packages PACKAGE..., of Debian's.
need_packages() {
    dpkg -s "$@" >/dev/null 2>&1 || apt_install "$@" || die "needs: sudo apt-get install $*"
}

need_solvers() {
    need_packages r-cran-matrix octave openmpi-bin python3-petsc4py python3-scipy
    conda_env "$PWD/build/solvers" python=3.11 python-mumps cyipopt scipy
}
