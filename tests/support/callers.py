"""Run compiled callers of orderings, and watch their helpers."""

import contextlib
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from tests.support.cli import TIMEOUT

OK, ERROR_INPUT, ERROR_MEMORY, ERROR = 1, -2, -3, -4


class Call(NamedTuple):
    code: int
    perm: list
    iperm: list


def calls(result):
    """What caller.c printed."""
    assert result.code == 0, result.err
    return [parse_call(line) for line in result.out.splitlines()]


def parse_call(line):
    code, *numbers = map(int, line.split())
    return Call(code, numbers[: len(numbers) // 2], numbers[len(numbers) // 2 :])


def answer(perm, base=0):
    return Call(OK, (perm + base).tolist(), (np.argsort(perm) + base).tolist())


def lists(A, base=0):
    edges = sp.csr_array(sp.triu(A, 1) + sp.tril(A, -1))
    return edges.indptr + base, edges.indices + base


def write_graph(xadj, adjncy, vwgt=(), n=None):
    sizes = [len(xadj) - 1 if n is None else n, len(xadj), len(adjncy), len(vwgt)]
    Path("graph.txt").write_text(" ".join(map(str, [*sizes, *xadj, *adjncy, *vwgt])))
    return "graph.txt"


def wait_until(condition):
    deadline = time.monotonic() + TIMEOUT
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return found


def helpers():
    """The processes that run a helper in the current folder, which is a test's own."""
    found = []
    for folder in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):
            if (folder / "cwd").samefile(".") and b"helper.py" in (folder / "cmdline").read_bytes():
                found.append(int(folder.name))
    return found


def the_helper():
    wait_until(lambda: len(helpers()) == 1)
    return helpers()[0]


def has_ended(pid):
    return _status(pid)[:1] in ([], ["Z"])


def _status(pid):
    """A process's state, its parent, and more."""
    try:
        return Path(f"/proc/{pid}/stat").read_text(errors="replace").rpartition(")")[2].split()
    except OSError:
        return []
