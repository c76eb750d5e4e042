"""What only a whole process shows: imports, pipes, signals and terminals."""

import os
import signal
import sys
from pathlib import Path

import pytest

from blporder import nested_dissection
from tests.support.cli import PROGRAM, finish, on_terminal, python, start

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and terminals")

LIST_MODULES = """
import sys
from blporder.cli import run
assert all(run(command.split()) == 0 for command in sys.argv[1:])
print(*sys.modules, file=sys.stderr)
"""
# Each of these programs is the real one, with one step held up or made to compile.
STALLED_WRITE = """
import os, time
from blporder.cli import main

def stall(descriptor):
    print("writing", flush=True)
    for _ in range(6000):  # Python misses a signal that comes just as one long sleep begins.
        time.sleep(0.1)

os.fsync = stall
main()
"""
DEAF_READ = """
import time
from blporder.io import reading
from blporder.cli import main

def stall(*arguments, **options):
    try:
        print("reading", flush=True)
        for _ in range(6000):
            time.sleep(0.1)
    finally:
        time.sleep(3600)

reading.read_as = stall
main()
"""
COMPILING_THREADS = """
import concurrent.futures
from blporder.io import reading
from blporder._kernel import kernel
from blporder.cli import main

def read_as(*arguments, real=reading.read_as, **options):
    with concurrent.futures.ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda f: kernel(f)(1), [lambda x: x + 1, lambda x: x + 2]))
    return real(*arguments, **options)

reading.read_as = read_as
main()
"""
IMPATIENT = """
from blporder import _progress, cli
_progress.QUIET_SECONDS = 0
cli.main()
"""


def imported_by(*commands):
    result = python(LIST_MODULES, *commands)
    assert result.code == 0, result.err
    return set(result.err.split())


def test_python_m_blporder(grid):
    result = finish(start([*PROGRAM, "order", "grid.mtx"]))
    assert (result.numbers.tolist(), result.err) == (nested_dissection(grid).tolist(), "")
    assert finish(start([*PROGRAM, "order", "gone.mtx"])).error(1).startswith("gone.mtx")


def test_help_and_version_import_nothing_heavy():
    pages = ["", "order", "fill", "compare", "separator", "plot", "run", "warmup"]
    modules = imported_by("--version", *(f"{page} --help" for page in pages))
    assert "click" in modules
    assert not modules & {"numba", "numpy", "scipy", "tqdm"}


def test_order_imports_only_what_it_needs(grid):
    modules = imported_by("order grid.mtx -o p.txt")
    assert "llvmlite" in modules
    others = {"numba", "matplotlib", "tqdm", "distributed", "sksparse", "pymetis"}
    ours = {f"blporder.{name}" for name in ("comparison", "solve", "gallery", "symbolic.stats")}
    assert not modules & (others | ours)


@pytest.mark.parametrize("command", ["order grid.mtx", "fill grid.mtx", "--help"])
def test_a_closed_pipe_ends_quietly(grid, command):
    reader, writer = os.pipe()
    os.close(reader)
    result = finish(start([*PROGRAM, *command.split()], stdout=writer))
    os.close(writer)
    assert (result.code, result.err) == (141, "")


@posix
def test_a_closed_standard_input_is_an_empty_file():
    result = finish(start([*PROGRAM, "fill", "-"], preexec_fn=lambda: os.close(0)))
    assert result.error(1) == "standard input: the file is empty"


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk_is_one_line(grid):
    with open("/dev/full", "w") as full:
        result = finish(start([*PROGRAM, "fill", "grid.mtx"], stdout=full))
    assert (result.code, result.err) == (1, "blporder: error: No space left on device\n")


def test_a_name_that_the_terminal_cannot_encode(grid):
    os.rename("grid.mtx", "größe.mtx")
    command = [*PROGRAM, "compare", "größe.mtx", "--methods", "natural"]
    result = finish(start(command, env={"PYTHONIOENCODING": "ascii"}))
    assert result.out.startswith(r"gr\xf6\xdfe.mtx")


@posix
@pytest.mark.parametrize(
    ("program", "number"),
    [
        (STALLED_WRITE, signal.SIGINT),
        (STALLED_WRITE, signal.SIGTERM),
        (STALLED_WRITE, getattr(signal, "SIGHUP", None)),
        (DEAF_READ, signal.SIGINT),
    ],
    ids=["Ctrl-C", "kill", "hang-up", "Ctrl-C while unwinding hangs"],
)
def test_a_signal_ends_quietly_and_keeps_the_old_file(grid, program, number):
    Path("p.txt").write_text("old")
    process = start(
        [sys.executable, "-c", program, "order", "grid.mtx", "-o", "p.txt"],
        preexec_fn=lambda: signal.signal(number, signal.SIG_DFL),  # A background job ignores it.
    )
    assert process.stdout.readline()
    process.send_signal(number)
    assert finish(process) == (-number, "", "")
    assert sorted(os.listdir()) == ["grid.mtx", "p.txt"]
    assert Path("p.txt").read_text() == "old"


@posix
def test_compiling_is_announced_once(grid):
    command = [sys.executable, "-c", COMPILING_THREADS, "fill", "grid.mtx"]
    [notice] = finish(start(command)).err.splitlines()
    assert notice.startswith("blporder: compiling kernels")
    assert on_terminal([*PROGRAM, "fill", "grid.mtx"]) == ""


@posix
def test_a_bar_shows_only_on_a_terminal(grid):
    command = [sys.executable, "-c", IMPATIENT, "order", "grid.mtx"]
    assert finish(start(command)).err == ""
    assert "ordering " in on_terminal(command)
