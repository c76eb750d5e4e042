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
