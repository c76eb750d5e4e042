"""Run the command line: in this process, in a new one, or on a terminal."""

import contextlib
import io
import json
import os
import subprocess
import sys
import warnings
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import numpy as np

import blporder
from blporder import cli

PROGRAM = [sys.executable, "-m", "blporder"]
TIMEOUT = 600


class Result(NamedTuple):
    code: int
    out: str
    err: str

    @property
    def numbers(self):
        assert self.code == 0, self.err
        return np.loadtxt(io.StringIO(self.out), dtype=np.int64, ndmin=1)

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)

    def error(self, code):
        """The message of a run that must have failed with this code, in one line."""
        assert (self.code, self.out) == (code, ""), self.err
        (line,) = self.err.splitlines()
        assert line.startswith("blporder: error: ")
        return line.removeprefix("blporder: error: ")


def run(command, *more, stdin=b""):
    """Run the words of `command`, and then `more`, which may hold spaces."""
    streams = {
        name: io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", newline="\n", write_through=True)
        for name, data in {"stdin": stdin, "stdout": b"", "stderr": b""}.items()
    }
    # Python hides deprecations from a program's users, where pytest would show them.
    hidden = warnings.catch_warnings(action="ignore", category=DeprecationWarning)
    with hidden, mock.patch.multiple(sys, **streams):
        code = cli.run([*command.split(), *map(str, more)])
    return Result(
        code, *(streams[name].buffer.getvalue().decode() for name in ("stdout", "stderr"))
    )


def start(arguments, **options):
    """A new process that imports this copy of the package."""
    root = Path(blporder.__file__).parents[1]
    options.setdefault("stdout", subprocess.PIPE)
    options.setdefault("stderr", subprocess.PIPE)
    environment = os.environ | {"PYTHONPATH": str(root)} | options.pop("env", {})
    return subprocess.Popen(arguments, env=environment, text=True, **options)


def finish(process):
    out, err = process.communicate(timeout=TIMEOUT)
    return Result(process.returncode, out, err)


def python(source, *arguments, **options):
    return finish(start([sys.executable, "-c", source, *arguments], **options))


def on_terminal(arguments, **options):
    """All that a successful process shows, when its standard error is a terminal."""
    import pty
    import termios

    screen, device = pty.openpty()
    termios.tcsetwinsize(device, (24, 80))
    process = start(arguments, stdout=subprocess.DEVNULL, stderr=device, **options)
    os.close(device)
    shown = b""
    with contextlib.suppress(OSError):  # Linux reports the end as an error.
        while block := os.read(screen, 4096):
            shown += block
    os.close(screen)
    assert process.wait(TIMEOUT) == 0, shown
    return shown.decode()


def write_lines(name, rows):
    Path(name).write_text("".join(" ".join(map(str, np.ravel(row))) + "\n" for row in rows))
