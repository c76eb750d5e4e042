"""Replace this process by the program, with no trace of Python left on it."""

import contextlib
import fcntl
import os
import signal
import struct
from pathlib import Path
from typing import NoReturn

HIGH_DESCRIPTOR = 100  # Above those that shell scripts name.
TALLY_BYTES = 512
RANK_VARIABLES = ("OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK", "SLURM_PROCID")
_ELF_64, _PT_INTERP = b"\x7fELF\x02\x01", 3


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
