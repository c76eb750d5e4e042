"""How the program ends: an exception becomes one line and an exit code, and a signal stops it.

Neither leaves a half-written file behind.
"""

import errno
import os
import signal
import stat
import sys
import threading
import traceback
from collections.abc import Callable
from enum import IntEnum
from typing import NoReturn

import click

from blporder._errors import NoSeparatorError
from blporder.cli import console

# Unwinding gets this long. It may be waiting for a thread that is deep in the compiler.
GRACE_SECONDS = 1.0
# A user, a terminal or a batch system sends these. Not every system has them all.
ENDING_SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGXCPU", "SIGUSR1", "SIGUSR2")


class ExitCode(IntEnum):
    OK = 0
    BAD_INPUT = 1
    USAGE = 2
    NO_SEPARATOR = 3
    MISSING_PACKAGE = 4
    OUT_OF_MEMORY = 5
    BUG = 70
    # The rest are what a shell reports in the same case.
    PROGRAM_NOT_RUNNABLE = 126
    PROGRAM_NOT_FOUND = 127
    CLOSED_PIPE = 141


def report(error: Exception, about: str | None = None) -> ExitCode:
    """Say what went wrong, with the file that it was `about` unless the message names it."""
    if _is_closed_pipe(error):
        return ExitCode.CLOSED_PIPE
    if os.environ.get("BLPORDER_TRACEBACK"):
        traceback.print_exception(error)
    code, message = _explain(error)
    if about is not None and about not in message:
        message = f"{about}: {message}"
    console.say(f"error: {message}")
    return code


def _is_closed_pipe(error: Exception) -> bool:
    """Windows reports a write to a closed pipe as an invalid argument."""
    if sys.platform == "win32" and isinstance(error, OSError) and error.errno == errno.EINVAL:
        return error.filename in (None, "-") and stat.S_ISFIFO(os.fstat(1).st_mode)
    return isinstance(error, BrokenPipeError)


def _explain(error: Exception) -> tuple[ExitCode, str]:
    match error:
        case click.UsageError():
            message = " ".join(error.format_message().split())
            command = error.ctx.command_path if error.ctx else "blporder"
            return ExitCode.USAGE, f"{message.rstrip('.')} (see '{command} --help')"
        case NoSeparatorError():
            return ExitCode.NO_SEPARATOR, str(error)
        case OSError(filename=str() | os.PathLike() as name, strerror=str(reason)):
            return ExitCode.BAD_INPUT, f"{name}: {reason}"
        case OSError() | ValueError():
            return ExitCode.BAD_INPUT, getattr(error, "strerror", None) or str(error)
        case ImportError():
            return ExitCode.MISSING_PACKAGE, str(error)
        case MemoryError():
            return ExitCode.OUT_OF_MEMORY, f"out of memory. {error}".strip(". ")
    summary = str(error).strip().partition("\n")[0]
    return ExitCode.BUG, (
        f"unexpected {type(error).__name__}: {summary} (BLPORDER_TRACEBACK=1 shows where)"
    )


def run_until_signalled(work: Callable[[], int]) -> int:
    """Return the work's exit code, unless a signal ends the process first."""
    received: list[int] = []

    def unwind(number: int, frame: object) -> NoReturn:
        received.append(number)
        signal.signal(number, signal.SIG_DFL)
        sys.unraisablehook = lambda error: None  # LLVM's callbacks cannot pass an exception on.
        deadline = threading.Timer(GRACE_SECONDS, _die, [number])
        deadline.daemon = True
        deadline.start()
        raise KeyboardInterrupt

    for number in signal.Signals:
        if number.name in ENDING_SIGNALS and signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, unwind)
    try:
        return work()
    finally:
        if received:
            _die(received[0])


def _die(number: int) -> NoReturn:
    """End by the signal itself where that exists: only then does a shell's loop stop too."""
    if os.name == "posix":
        os.kill(os.getpid(), number)
    os._exit(128 + number)
