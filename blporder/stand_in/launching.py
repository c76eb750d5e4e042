"""Start a program with the library loaded.

Variables make the program load it, and let it find its helper. The program then replaces this
process, with no trace of Python left on it.
"""

import contextlib
import fcntl
import json
import os
import re
import signal
import struct
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from blporder.stand_in.library import PREFIX, find_library

# This Python may need them to start, and the program may change them.
PYTHONS_VARIABLES = ("LD_LIBRARY_PATH", "PYTHONHOME")
# A launcher sets these for each rank. If we see them, it has started us for each: see c/ranks.c.
JOB_SIZES = (
    *("OMPI_COMM_WORLD_SIZE", "MV2_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"),
    *("PMIX_RANK", "PALS_RANKID"),
)
ASAN_AFTER_US = "verify_asan_link_order=0"

HIGH_DESCRIPTOR = 100  # Above those that shell scripts name.
TALLY_BYTES = 512
RANK_VARIABLES = ("OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK", "SLURM_PROCID")
_ELF_64, _PT_INTERP = b"\x7fELF\x02\x01", 3


def variables(
    *,
    preset: str,
    balanced: bool,
    seed: int,
    workers: int | None,
    min_rows: int | None,
    quiet: bool,
    in_place_of: Sequence[str],
    verbose: bool = False,
) -> dict[str, str]:
    """The environment variables to add for the program."""
    path = sys.path if sys.flags.safe_path else sys.path[1:]  # Without the script's own folder.
    ordering = {"preset": preset, "balanced": balanced, "seed": seed, "workers": workers}
    options = {**ordering, "verbose": verbose, "path": [os.path.abspath(each) for each in path]}
    # AddressSanitizer would refuse to start behind another preloaded library.
    asan = [ASAN_AFTER_US, *os.environ.get("ASAN_OPTIONS", "").split(":")]
    return _preloading(find_library()) | {
        "ASAN_OPTIONS": ":".join(dict.fromkeys(filter(None, asan))),
        "BLPORDER_PYTHON": sys.executable,
        "BLPORDER_HELPER": str(Path(__file__).resolve().with_name("helper.py")),
        "BLPORDER_OPTIONS": json.dumps(options, separators=(",", ":")),
        "BLPORDER_IN_PLACE_OF": ",".join(in_place_of),
        "BLPORDER_MIN_ROWS": "" if min_rows is None else str(min_rows),
        "BLPORDER_QUIET": str(int(quiet)),
        **{f"BLPORDER_{name}": os.environ.get(name, "") for name in PYTHONS_VARIABLES + JOB_SIZES},
    }


def _preloading(library: Path) -> dict[str, str]:
    """LD_PRELOAD splits at spaces, so a folder that has one goes in LD_LIBRARY_PATH."""
    path, has_space = str(library), " " in str(library)
    if re.search(r":|\$\{?(?:ORIGIN|LIB|PLATFORM)", path) or (has_space and ";" in path):
        raise ValueError(
            f"the dynamic linker cannot take the path {path}: set XDG_CACHE_HOME to a plainer one"
        )
    preloaded = re.findall(r"[^: ]+", os.environ.get("LD_PRELOAD", ""))
    others = [each for each in preloaded if not Path(each).name.startswith(PREFIX)]
    found = {"LD_PRELOAD": ":".join([library.name if has_space else path, *others])}
    if has_space:
        searched = [os.environ.get("LD_LIBRARY_PATH", ""), str(library.parent)]
        found["LD_LIBRARY_PATH"] = ":".join(filter(None, searched))
    return found


def replace_by(command: list[str], variables: dict[str, str], gives_notice: bool) -> NoReturn:
    """Raises `OSError` if the program cannot be started."""
    environment = os.environ | variables
    environment.pop("BLPORDER_CALLS", None)
    # Many solvers order on their first rank alone.
    if gives_notice and all(os.environ.get(name, "0") == "0" for name in RANK_VARIABLES):
        with contextlib.suppress(OSError):
            environment["BLPORDER_CALLS"] = _file_for_calls()
    # As it starts, Python sets this variable in the C locale, and ignores these signals.
    with contextlib.suppress(OSError):
        if b"\0LC_CTYPE=" not in b"\0" + Path("/proc/self/environ").read_bytes():
            environment.pop("LC_CTYPE", None)
    for number in signal.SIGPIPE, signal.SIGXFSZ:
        signal.signal(number, signal.SIG_DFL)
    os.execvpe(command[0], command, environment)


def is_static(program: str) -> bool:
    """Whether it is an executable that names no dynamic linker, and so loads no library."""
    with contextlib.suppress(OSError, struct.error), open(program, "rb") as file:
        head = file.read(4096)
        start, size, count = struct.unpack_from("<Q14xHH", head, 32)
        kinds = (struct.unpack_from("<I", head, start + k * size)[0] for k in range(count))
        return head.startswith(_ELF_64) and _PT_INTERP not in kinds
    return False


def _file_for_calls() -> str:
    """Open the file that counts the calls, and describe it for c/closing_notice.c."""
    descriptor = fcntl.fcntl(os.memfd_create("blporder-calls"), fcntl.F_DUPFD, HIGH_DESCRIPTOR)
    os.ftruncate(descriptor, TALLY_BYTES)
    status = os.fstat(descriptor)
    return f"{os.getpid()} {descriptor} {status.st_dev} {status.st_ino}"
