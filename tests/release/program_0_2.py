"""A program against version 0.2. It passes there, and must pass unchanged in every later release.

It uses each public name, argument and flag that 0.2 added to those of `program_0_1.py`.
"""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp
from scipy.sparse.linalg import cg

import blporder
from blporder import gallery

A, N = gallery.laplacian(21, 20), 420
ONES = np.ones(N)


def use_orderings():
    for options in {"factorizations": 1}, {"factorizations": 10**9}, {"balanced": True}:
        d = blporder.dissect(A, **options)
        assert (d.perm == blporder.nested_dissection(A, **options)).all()
        assert sorted(d.perm) == list(range(N))
    with pytest.raises(ValueError, match="factorizations"):
        blporder.nested_dissection(A, preset="fast", factorizations=2)
    stats = blporder.fill_stats(gallery.laplacian(3))
    assert stats == blporder.FillStats(3, 5, 9, 1.0, 3, 2, 9)
    assert stats.critical_flops == 9
    table = blporder.compare(A, ["natural"])
    assert table["natural"].critical_flops == table.to_records()[0]["critical_flops"] > 0


def use_solvers():
    F = blporder.factorize(A, factorizations=5, check_singular=False)
    L, q = F.triangular_factor()
    assert abs(L @ L.T - A[q][:, q]).max() < 1e-12
    assert np.allclose(F.solve_factor(F.solve_factor(b=ONES), transpose=True), F.solve(ONES))
    x, status = cg(A, ONES, M=F.as_operator(), maxiter=2)
    assert status == 0
    assert np.allclose(A @ x, ONES)
    K = gallery.kkt(6, 6)
    for matrix in K, sp.csr_array(K)[np.roll(np.arange(108), 5)]:
        assert np.allclose(matrix @ blporder.factorize(matrix, kind="lu").solve(ONES[:108]), 1)
    with pytest.raises(np.linalg.LinAlgError):
        blporder.factorize(np.ones((3, 3)), kind="lu", check_singular=True)


def use_files():
    texts = {
        "triplets": "1 1 2.5\n2 1 1.5\n1 2 1.5\n",
        "dense": "2.5,1.5\n1.5,0\n",
        "abaqus": "1,1, 1,1,  2.50e+00\n7,2, 1,1, 1.50e+00\n",
        "octave": "# name: K\n# type: matrix\n# rows: 2\n# columns: 2\n 2.5 1.5\n 1.5 0\n",
    }
    for format, text in texts.items():
        Path(format).write_text(text)
        matrix = blporder.read_matrix(format, format=format)
        assert matrix.toarray().tolist() == [[2.5, 1.5], [1.5, 0]]
    assert blporder.read_file("abaqus").dofs.tolist() == [[1, 1], [7, 2]]
    assert blporder.read_file("triplets").ids.tolist() == [1, 2]
    Path("dimacs").write_text("p edge 3 1\ne 1 3\n")
    assert blporder.read_matrix("dimacs", format="dimacs").nnz == 2
    Path("petsc").write_bytes(np.array([1211216, 1, 1, 1, 1, 0], ">i4").tobytes() + b"@" + bytes(7))
    assert blporder.read_matrix("petsc", format="petsc").toarray().tolist() == [[2.0]]
    scipy.io.savemat("two.mat", {"K": A, "M": 2 * A})
    assert blporder.read_matrix("two.mat", variable="M").max() == 8
    assert blporder.read_file("two.mat", variable="K").matrix.max() == 4
    assert blporder.MatrixFile(A, "mtx", "general", False, None, None, None).dofs is None


def command(line):
    run = subprocess.run([sys.executable, "-m", "blporder", *line.split()], capture_output=True)
    assert run.returncode == 0, run.stderr
    return run.stdout.decode()


def use_the_command_line():
    ordered = json.loads(command("order two.mat --variable K --factorizations 3 --balanced --json"))
    assert ordered["preset"] is None
    assert 0 < ordered["critical_flops"] <= ordered["flops"]
    for flag in "balanced", "no-balanced":
        command(f"plot two.mat --variable K --kind tree --{flag} -o {flag}.png")
        assert Path(f"{flag}.png").stat().st_size


if __name__ == "__main__":
    use_orderings()
    use_solvers()
    use_files()
    use_the_command_line()
