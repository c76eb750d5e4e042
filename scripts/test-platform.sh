#!/bin/sh
# Usage: scripts/test-platform.sh windows | arm | newest | oldest
#
# Sets up that platform or those versions, builds a wheel there, installs it outside the checkout,
# and tests it. It runs on x86-64 Debian. The permutations must equal those of the environment VENV.
set -eu
. "$(dirname "$0")/common.sh"

name=$1
checkout=$PWD
reference=$(cd "${VENV:-.venv}/bin" && pwd)/python
platforms=${XDG_CACHE_HOME:-$HOME/.cache}/blporder-platforms
home=$platforms/$name
python=$home/env/bin/emulated
libraries="numpy scipy numba"
tools="click tqdm pip hatchling packaging pytest pytest-timeout pytest-xdist hypothesis networkx matplotlib"
extras="h5py cvxopt"
tests="tests/_kernel tests/io tests/cli/test_process.py tests/cli/test_order.py
    tests/cli/test_failures.py tests/solve tests/linalg tests/test_memory.py tests/test_resources.py
    tests/test_scheduler.py tests/ordering/test_parallel.py"

# A launcher that subprocesses can call too, as sys.executable.
write_launcher() {
    mkdir -p "$(dirname "$python")"
    printf '#!/bin/bash\nhome=$(cd "$(dirname "$0")/../.." && pwd)\n%s\n' "$1" >"$python"
    chmod +x "$python"
}

install_for() {
    target=$1
    shift
    "$reference" -m pip install --quiet --disable-pip-version-check --python-version 3.11 \
        --only-binary=:all: --no-compile --upgrade --target "$target" "$@" $libraries $tools $extras
}

set_up_windows() {
    have wine || apt_install wine wine64 || die "needs Debian's wine and wine64"
    conda_env "$home/env" --platform win-64 python=3.11
    install_for "$home/env/Lib/site-packages" --platform win_amd64 colorama
    # NumPy 2 aborts on Wine's own C library, so it gets the one that came with Python.
    # Its output goes through a pipe, since Python under Wine cannot write to a redirected file.
    write_launcher 'export WINEPREFIX="$home/wine" WINEDEBUG=-all WINEDLLOVERRIDES="ucrtbase=n,b"
set -o pipefail
wine "$home/env/python.exe" "$@" </dev/null 2>&1 | cat'
}

set_up_arm() {
    if [ ! -d "$home/debian" ]; then
        [ "$(id -u)" != 0 ] || apt-get update -qq
        # Unpacked and not installed, so that no emulator is registered with the kernel.
        (cd "$home" && apt-get download -qq qemu-user-static libc6-arm64-cross)
        for package in "$home"/*.deb; do dpkg -x "$package" "$home/debian" && rm "$package"; done
    fi
    conda_env "$home/env" --platform linux-aarch64 python=3.11 libstdcxx
    install_for "$home/env/lib/python3.11/site-packages" --platform manylinux2014_aarch64 \
        --platform manylinux_2_27_aarch64 --platform manylinux_2_28_aarch64
    write_launcher 'exec "$home/debian/usr/bin/qemu-aarch64-static" -cpu cortex-a72 -0 "$0" \
    -L "$home/debian/usr/aarch64-linux-gnu" "$home/env/bin/python3.11" "$@"'
}

set_up_versions() {
    conda_env "$home/env" "$1" pip
    shift
    install="$home/env/bin/python -m pip install --quiet --root-user-action=ignore"
    $install --upgrade "$@" $tools
    $install --only-binary=:all: "$@" $extras 2>/dev/null || say "$extras have no wheels for this Python yet"
    write_launcher 'exec "$home/env/bin/python" "$@"'
}

build_wheel() {
    rm -rf "$home/source" "$home/dist"
    mkdir "$home/source"
    tar -c --exclude=__pycache__ blporder hatch_build.py pyproject.toml README.md LICENSE |
        tar -x -C "$home/source"
    # This machine's compiler would build the C library for the wrong processor.
    [ "$name" != arm ] || export CC=false
    (cd "$home/source" && "$python" -m hatchling build -t wheel -d ../dist)
    unset CC
}

check_wheel() {
    cp "$1" .
    "$python" -m pip install --quiet --no-index --no-deps --force-reinstall --no-compile \
        --root-user-action=ignore --no-warn-script-location "$(basename "$1")"
    "$python" -m tests.support.same_permutations check
}

mkdir -p "$home"
case $name in
windows | arm) "set_up_$name" ;;
newest) set_up_versions "python>=3.13" $libraries ;;
oldest) set_up_versions python=3.11 "numpy==1.26.*" "scipy==1.12.*" "numba==0.60.*" ;;
*) die "no such platform: $name" ;;
esac
build_wheel

rm -rf "$home/run"
mkdir "$home/run"
cp -r docs tests pyproject.toml "$home/run"
cd "$home/run"
PYTHONPATH=$checkout "$reference" -m tests.support.same_permutations write
if [ "$name" = oldest ] && [ -d "$platforms/newest/dist" ]; then
    check_wheel "$platforms"/newest/dist/*.whl
fi
check_wheel "$home"/dist/*.whl
# Emulation is many times slower.
CI='' "$python" -m pytest --timeout 3600 -q -n "${JOBS:-2}" $tests
