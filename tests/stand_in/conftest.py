"""The C library and its callers, built with warnings as errors and with the sanitisers."""

import os
import pickle
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from blporder.cli.commands.run import LIBRARIES
from tests.support.cli import finish, start

HERE = Path(__file__).parent
SANITISED = ["-g", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
STRICT = ["-Wall", "-Wextra", "-Wshadow", "-Wconversion", "-Werror"]

collect_ignore_glob = [] if sys.platform == "linux" else ["test_*.py"]


def compile_c(*arguments):
    """CI must have a compiler and the libraries; elsewhere their tests may skip."""
    give_up = pytest.fail if os.environ.get("CI") else pytest.skip
    if not shutil.which("cc"):
        give_up("needs a C compiler")
    run = subprocess.run(["cc", *arguments], capture_output=True, text=True)
    if run.returncode and re.search(r"cannot find -l|No such file", run.stderr):
        give_up(f"needs the Debian packages that scripts/make-venv.sh names: {run.stderr}")
    assert not run.returncode, run.stderr
    return run.stdout.strip()


@pytest.fixture(autouse=True)
def _in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def programs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("programs")
    wide = folder / "libwide.so"
    compile_c("-shared", "-fPIC", "-w", HERE / "wide_metis.c", "-o", wide)
    alone = ["-DLINKAGE=__attribute__((weak))", "-fPIE", "-pie"]
    builds = {
        "plain": ["-DINDEX=int32_t", "-lmetis"],
        "metis": ["-DINDEX=int32_t", *SANITISED, "-lmetis"],
        "wide": ["-DINDEX=int64_t", *SANITISED, wide],
        "alone": ["-DINDEX=int32_t", *SANITISED, *alone],
        "wide, alone": ["-DINDEX=int64_t", *SANITISED, *alone],
    }
    for name, flags in builds.items():
        compile_c(HERE / "caller.c", "-pthread", "-o", folder / name, *flags)
    return folder


@pytest.fixture(scope="session")
def sanitised(programs):
    """The variables that preload a library under the sanitisers."""
    from blporder.stand_in import launching, library

    library.build(programs / "library.so", [*STRICT, *SANITISED])
    preloaded = f"{compile_c('-print-file-name=libasan.so')}:{programs / 'library.so'}"
    options = {"preset": "default", "balanced": False, "seed": 0, "workers": None}
    variables = launching.variables(**options, min_rows=100, quiet=False, in_place_of=LIBRARIES)
    # The search for leaks needs ptrace, which containers often forbid.
    return variables | {"LD_PRELOAD": preloaded, "ASAN_OPTIONS": "detect_leaks=0"}


@pytest.fixture(scope="session")
def solver(tmp_path_factory):
    """The program that solves by CHOLMOD, UMFPACK or MUMPS."""
    program = tmp_path_factory.mktemp("solver") / "solver"
    compile_c(HERE / "solver.c", "-o", program, "-lcholmod", "-lumfpack", "-ldmumps_seq", "-lm")
    return program


@pytest.fixture
def host(sanitised):
    """Call a function of host.py in a new process, under the library unless `is_plain`."""

    def call(function, *arguments, is_plain=False, **variables):
        Path("call").write_bytes(pickle.dumps((function, arguments)))
        command = [sys.executable, HERE / "host.py", "call"]
        result = finish(start(command, env={} if is_plain else sanitised | variables))
        assert result.code == 0, result.err
        return pickle.loads(Path("call").read_bytes()), result.err

    return call


@pytest.fixture
def caller(programs, sanitised):
    """Start a caller. A `helper` is the source of a script that takes the real one's place."""
    started = []

    def start_caller(name, graph, steps="call", helper=None, **variables):
        if helper is not None:
            Path("helper.py").write_text(f"import os, struct, time\n{helper}\n")
            variables["BLPORDER_HELPER"] = os.path.abspath("helper.py")
        command = [programs / name, graph, *steps.split()]
        started.append(start(command, env=sanitised | variables, stdin=subprocess.PIPE))
        return started[-1]

    yield start_caller
    for process in started:
        with process:
            process.kill()
