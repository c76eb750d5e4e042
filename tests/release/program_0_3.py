"""A program against version 0.3. It passes there, and must pass unchanged in every later release.

It uses each public name, argument and flag that 0.3 added to those of `program_0_2.py`.
"""

import json
import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse as sp

import blporder
from blporder import gallery

A, N = sp.csr_array(gallery.laplacian(40, 30)), 1200
STAGES = np.arange(N) % 40 == 20


def use_stages():
    p = blporder.nested_dissection(A, stages=STAGES)
    assert STAGES[p[-30:]].all()
    assert (blporder.dissect(A, stages=STAGES).perm == p).all()
    assert (blporder.factorize(A, stages=STAGES, preset="default").perm == p).all()


def use_updates():
    d = blporder.dissect(A)
    assert d.reused == 0
    assert (blporder.nested_dissection(A, previous=d, preset="strong", seed=5) == d.perm).all()
    linked = A + sp.coo_array(([1], ([0], [41])), A.shape)
    assert blporder.dissect(linked, previous=pickle.loads(pickle.dumps(d))).reused > 0.5
    grown = sp.block_diag([sp.eye_array(1), A])
    assert sorted(blporder.dissect(grown, previous=d, origin=range(-1, N)).perm) == [*range(N + 1)]
    assert blporder.Dissection(d.perm, d.tree, d.method, 0.5).reused == 0.5


def command(line):
    run = subprocess.run([sys.executable, "-m", "blporder", *line.split()], capture_output=True)
    assert run.returncode == 0, run.stderr
    return run.stdout.decode()


def use_the_command_line():
    scipy.io.mmwrite("A.mtx", A)
    Path("stages.txt").write_text("".join(f"{int(stage)}\n" for stage in STAGES))
    assert STAGES[json.loads(command("order A.mtx --stages stages.txt --json"))["perm"][-30:]].all()
    if sys.platform == "linux":
        flags = "--preset fast --balanced --seed 1 --workers 1 --min-rows 5 --quiet"
        assert command(f"run {flags} -- echo done") == "done\n"
        assert "export LD_PRELOAD=" in command(f"run {flags} --print-env")


if __name__ == "__main__":
    use_stages()
    use_updates()
    use_the_command_line()
