"""Find the C library: the one that the wheel ships, or else one built into a private cache."""

import ctypes
import hashlib
import os
import platform
import shlex
import shutil
import stat
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

SOURCES = Path(__file__).resolve().with_name("c")
SHIPPED = SOURCES.with_name("shipped")
FLAGS = ("-std=gnu11", "-D_GNU_SOURCE", "-O2", "-fno-strict-aliasing", "-fvisibility=hidden")
LINKING = ("-shared", "-fPIC", "-pthread", "-ldl")
PREFIX = "libblporder-"
REMEDY = "install one, as with 'apt-get install gcc libc6-dev', or name yours in CC"


def find_library() -> Path:
    """Its path. It is built if need be, and `ImportError` is raised if it cannot be."""
    name = file_name()
    if ":" not in str(SHIPPED) and _loads(SHIPPED / name):  # A colon would split LD_PRELOAD.
        return SHIPPED / name
    cached = _private_folder() / name
    if not (cached.exists() and _is_private(cached) and _loads(cached)):
        build(cached)
        if not _loads(cached):
            raise ImportError(f"{cached} cannot be loaded: set XDG_CACHE_HOME to another disk")
    return cached


def file_name() -> str:
    """It differs for each version of the source, and each kind of machine that may share a home."""
    source = b"".join(path.read_bytes() for path in sorted(SOURCES.glob("*.[ch]")))
    return f"{PREFIX}{hashlib.sha256(source).hexdigest()[:16]}-{platform.machine()}.so"


def build(target: Path, more_flags: Sequence[str] = ()) -> None:
    """Compile the library, and put it in place in one step."""
    sources = sorted(map(str, SOURCES.glob("*.c")))
    with tempfile.TemporaryDirectory(dir=target.parent) as folder:
        draft = Path(folder, target.name)
        command = [*_compiler(), *FLAGS, *more_flags, *sources, "-o", str(draft), *LINKING]
        run = subprocess.run(command, capture_output=True, text=True, errors="replace")
        if run.returncode or not draft.exists():
            cause = next((line for line in run.stderr.splitlines() if "error" in line), "it failed")
            raise ImportError(f"'run' needs a C compiler that works ({cause}): {REMEDY}")
        draft.chmod(0o755)
        draft.replace(target)


def _compiler() -> list[str]:
    named = shlex.split(os.environ.get("CC", ""))
    for command in [named] if named else [["cc"], ["gcc"], ["clang"]]:
        if shutil.which(command[0]):
            return command
    raise ImportError(
        f"'run' needs a C compiler once, since this install came without its library: {REMEDY}"
    )


def _loads(path: Path) -> bool:
    """A wheel's library may have been built against a newer C library than this machine's."""
    try:
        ctypes.CDLL(str(path))
    except OSError:
        return False
    return True


def _private_folder() -> Path:
    """Whoever can write there can run code in the user's programs."""
    cache = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME")
    folder = (
        Path(cache or os.path.expanduser("~/.cache")).resolve() / f"blporder-run-{os.geteuid()}"
    )
    advice = "set XDG_CACHE_HOME, or NUMBA_CACHE_DIR if you use it, to a folder of your own"
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise OSError(f"cannot make {folder}: {error.strerror}; {advice}") from None
    unsafe = [above for above in folder.parents if _is_open_to_all(above)]
    if unsafe or not _is_private(folder):
        raise PermissionError(f"other users can write to {[*unsafe, folder][0]}: {advice}")
    return folder


def _is_private(path: Path) -> bool:
    status = path.lstat()
    return status.st_uid == os.geteuid() and not status.st_mode & (stat.S_IWGRP | stat.S_IWOTH)


def _is_open_to_all(folder: Path) -> bool:
    """Whether anybody may rename what is in it. In a sticky folder such as /tmp, they may not."""
    mode = folder.stat().st_mode
    return bool(mode & stat.S_IWOTH and not mode & stat.S_ISVTX)
