"""Results go to standard output, and messages to standard error."""

import contextlib
import io
import json
import logging
import os
import sys
import warnings
from collections.abc import Iterator
from typing import Any

from blporder._progress import stderr_is_terminal
from blporder._text import printable


def say(message: str) -> None:
    """One line on standard error."""
    wipe_the_bar = "\r\033[K" if stderr_is_terminal() and "tqdm" in sys.modules else ""
    with contextlib.suppress(OSError):  # A message that nobody reads is no failure.
        print(f"{wipe_the_bar}blporder: {printable(message)}", file=sys.stderr, flush=True)


def chat(message: str) -> None:
    """A message for a person at a terminal, which a script has no use for."""
    if stderr_is_terminal():
        say(message)


def json_text(result: Any) -> str:
    return json.dumps(result, default=lambda array: array.tolist())


@contextlib.contextmanager
def one_line_warnings() -> Iterator[None]:
    """Show warnings without the source line that raised them."""

    def show(message: Warning | str, *details: Any, **more: Any) -> None:
        say(f"warning: {' '.join(str(message).split())}")

    with warnings.catch_warnings():
        warnings.showwarning = show
        yield


class _Saying(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage().removeprefix("blporder: "))


@contextlib.contextmanager
def decisions(are_shown: bool) -> Iterator[None]:
    """Show what the ordering logs of its decisions."""
    logger, handler = logging.getLogger("blporder"), _Saying()
    level = logger.level
    if are_shown:
        logger.addHandler(handler)
        logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


def prepare_streams() -> None:
    """Fail neither on a stream that was closed, nor on a name that its encoding cannot spell."""
    for name, mode in {"stdin": "r", "stdout": "w", "stderr": "w"}.items():
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, mode))  # noqa: SIM115
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


def drop_unwritable_output() -> None:
    """Empty the streams, or Python would complain of a closed pipe again as it exits."""
    for stream in (sys.stdout, sys.stderr):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
