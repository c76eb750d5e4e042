"""A program against version 0.4. It passes there, and must pass unchanged in every later release.

It uses each public name, argument and flag that 0.4 added to those of `program_0_3.py`.
"""

import json
import logging.handlers
import subprocess
import sys
from pathlib import Path

import numpy as np
import scipy.io

import blporder
from blporder import gallery

A, N = gallery.laplacian(40, 30), 1200


def use_the_binary_tree():
    d = blporder.dissect(A, balanced=True)
    perm, sizes = d.binary_tree(levels=3)
    assert (len(sizes), sizes.sum()) == (7, N)
    assert blporder.fill_stats(A, perm).nnz == blporder.fill_stats(A, d.perm).nnz


def use_the_comparison():
    table = blporder.compare(A, ["rcm", "blporder", "blporder-balanced"], name="grid")
    row = table["blporder"]
    stats = blporder.fill_stats(A, row.perm)
    assert row.factor_bytes == row.predicted_bytes == stats.factor_bytes > 8 * stats.nnz
    assert (row.critical_flops, row.factor_seconds) == (stats.critical_flops, None)
    assert table.to_records()[0]["predicted_bytes"] == table["rcm"].predicted_bytes
    assert all(isinstance(sentence, str) for sentence in [table.verdict[0], *table.verdict])
    assert "grid" in table.to_html()


def use_the_log():
    logger, kept = logging.getLogger("blporder"), logging.handlers.BufferingHandler(1000)
    logger.setLevel("INFO")
    logger.addHandler(kept)
    blporder.nested_dissection(A)
    assert kept.buffer


def command(line):
    run = subprocess.run([sys.executable, "-m", "blporder", *line.split()], capture_output=True)
    assert run.returncode == 0, run.stderr
    return run.stdout.decode(), run.stderr.decode()


def use_the_command_line():
    scipy.io.mmwrite("A.mtx", A)
    np.savetxt("xy.txt", gallery.grid_coordinates(40, 30))
    assert "flops" in command("order A.mtx --verbose -o p.txt")[1]
    assert json.loads(command("fill A.mtx p.txt --json")[0])["factor_bytes"] > 0
    command("compare A.mtx --methods rcm,blporder-balanced -o report.html")
    assert "blporder-balanced" in Path("report.html").read_text("utf-8")
    command("plot A.mtx --kind tree --balanced --no-hybrid -o tree.png")
    command("plot A.mtx --coordinates xy.txt --no-balanced -o mesh.png")
    assert Path("tree.png").stat().st_size > 0 < Path("mesh.png").stat().st_size
    if sys.platform == "linux":
        flags = "--in-place-of metis,scotch,pord,amd --verbose"
        assert command(f"run {flags} -- echo done")[0] == "done\n"


if __name__ == "__main__":
    use_the_binary_tree()
    use_the_comparison()
    use_the_log()
    use_the_command_line()
