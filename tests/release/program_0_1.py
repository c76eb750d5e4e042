"""A program against version 0.1. It passes there, and must pass unchanged in every later release.

It uses each public name, argument and flag, and asserts nothing that a better ordering would break.
"""

import csv
import dataclasses
import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
import scipy.io
import scipy.sparse as sp

import blporder
from blporder import gallery, plot

A, N = gallery.laplacian(21, 20), 420
ONES, SIZES = np.ones(N), 1 + np.arange(N) % 3
PRESETS = "fast", "default", "strong", "paper"
STATS = ["n", "nnz", "flops", "fill_ratio", "height", "largest_column"]
RECORD = ["matrix", "n", "method", "nnz", "flops", "nnz_ratio", "flops_ratio"]
RECORD += ["order_seconds", "factor_seconds", "factor_bytes", "skipped"]


def is_permutation(p, n=N):
    return sorted(p) == list(range(n))


def separates(labels):
    return A[labels == 0][:, labels == 1].nnz == 0 and set(labels) == {0, 1, 2}


def use_orderings():
    for preset in PRESETS:
        assert is_permutation(blporder.nested_dissection(A, preset=preset, seed=3, workers=2))
    calls = []
    with ThreadPoolExecutor(1) as executor:
        options = {"hybrid": False, "last": [7, 3], "weights": SIZES, "executor": executor}
        d = blporder.dissect(A=A, progress=lambda *counts: calls.append(counts), **options)
        assert (d.perm == blporder.nested_dissection(A=A, progress=True, **options)).all()
    assert isinstance(d, blporder.Dissection)
    assert (list(d.perm[-2:]), d.method, calls[-1]) == ([7, 3], "dissection", (N, N))
    assert (d.inverse[d.perm] == np.arange(N)).all()
    assert ((d.tree.stop - d.tree.start).sum(), d.tree.parent[-1]) == (N, -1)
    assert blporder.Dissection(d.perm, d.tree, d.method).inverse[3] == N - 1
    assert is_permutation(blporder.nested_dissection(A[:, :50], mode="ata"), 50)
    assert is_permutation(blporder.dissect(A[:50], mode="aat", preset="fast").perm, 50)
    assert is_permutation(blporder.nested_dissection((A.indptr, A.indices)))

    stats = blporder.fill_stats(A=gallery.laplacian(3), perm=[0, 1, 2], mode=None, weights=None)
    assert stats == blporder.FillStats(3, 5, 9, 1.0, 3, 2)
    assert list(dataclasses.asdict(stats))[:6] == STATS
    assert blporder.fill_stats(A, weights=SIZES, mode="ata").n == SIZES.sum()


def use_separators():
    options = {"seed": 1, "workers": 1, "costs": SIZES, "weights": ONES, "shortcut": True}
    options |= {"bounds": ((1, 250), (1, 250)), "matching": "random", "fm": True}
    for preset in PRESETS:
        found = blporder.vertex_separator(A, preset=preset, **options)
        better = blporder.refine_separator(A, labels=found.labels, preset=preset, **options)
        assert separates(found.labels)
        assert better.cost <= found.cost == SIZES[found.labels == 2].sum()
    assert blporder.Separator(found.labels, 1.0).cost == 1
    with pytest.raises(blporder.NoSeparatorError):
        blporder.vertex_separator(np.ones((4, 4)))


def use_solvers():
    p = blporder.nested_dissection(A)
    for F in (
        blporder.factorize(A),
        blporder.factorize(A, perm=p),
        blporder.factorize(sp.tril(A), triangle="lower", preset="fast", seed=1, workers=1),
        blporder.factorize(A, p, kind="lu"),
        blporder.factorize(A, kind="lu", last=[0], hybrid=False),
    ):
        assert isinstance(F, blporder.Factorization)
        assert np.allclose(A @ F.solve(b=ONES), ONES)
        assert np.isclose(F.logdet(), np.linalg.slogdet(A.toarray())[1])
        assert is_permutation(F.perm)
        assert (F.shape, F.backend in ("cholmod", "superlu")) == ((N, N), True)
        assert np.allclose(2 * A @ F.refactorize(A=2 * A).solve(ONES), ONES)
    with pytest.raises(np.linalg.LinAlgError):
        blporder.factorize(gallery.kkt(4, 4))


def use_files():
    Path("links.txt").write_text("# From To\n70 10\n10 30\n")
    file = blporder.read_file(path="links.txt", format="edges")
    assert (file.format, file.symmetry, file.is_pattern) == ("edges", "general", True)
    assert (list(file.ids), file.weights, file.matrix.shape) == ([10, 30, 70], None, (3, 3))
    assert blporder.MatrixFile(file.matrix, "mtx", "general", False, None, None).format == "mtx"
    form = {"inverse": True, "base": 1, "ids": file.ids}
    blporder.write_permutation("p.txt", p=[2, 0, 1], **form)
    assert list(blporder.read_permutation(path="p.txt", **form)) == [2, 0, 1]
    sp.save_npz("A.npz", A)
    scipy.io.savemat("A.mat", {"A": A})
    for format in "mtx", "npz", "mat":
        assert (blporder.read_matrix(f"A.{format}", format=format) != A).nnz == 0
    with pytest.raises(blporder.FormatError):
        blporder.read_matrix("links.txt", format="hb")


def use_comparisons_and_pictures():
    options = {"preset": "fast", "seed": 1, "workers": 1, "progress": None, "mode": None}
    options |= {"perms": {"mine": range(N)}, "factorize": False, "weights": None, "name": "grid"}
    table = blporder.compare(A, methods=["natural", "rcm", "blporder-paper"], **options)
    assert table["mine"].flops == table["natural"].flops > table["blporder-paper"].flops
    assert (table.n, table.name, table.notes) == (N, "grid", ())
    assert list(table.to_records()[0])[:11] == RECORD
    assert table.to_csv().startswith(",".join(RECORD))
    assert list(blporder.Comparison(table.values(), n=N, name=None, notes=())) == list(table)

    mesh = gallery.fem_mesh(n=500, seed=1)
    d = blporder.dissect(mesh.matrix, hybrid=False)
    assert isinstance(mesh, gallery.Mesh)
    assert len(plot.fill(A, perms=table, mode=None, weights=None, pixels=32, ax=None)) == 4
    assert len(plot.bars(comparison=table, ax=None)) == 2
    assert plot.profile(comparisons=[table, table], measure="nnz", ax=None).lines
    assert plot.tree(dissection=d, levels=2, ax=None).collections
    ax = plot.separators(mesh.matrix, coordinates=mesh.coordinates, dissection=d, levels=2, ax=None)
    assert len(ax.get_legend().get_texts()) == 2
    assert gallery.elasticity(3, 3).shape == (18, 18)
    assert gallery.scale_free(n=9, links=1, seed=2).nnz == 9 + 2 * 8


def command(line, code=0):
    run = subprocess.run([sys.executable, "-m", "blporder", *line.split()], capture_output=True)
    assert run.returncode == code, run.stderr
    return run.stdout.decode()


def use_the_command_line():
    np.savetxt("sizes.txt", SIZES, "%d")
    np.savetxt("xy.txt", gallery.grid_coordinates(21, 20))
    read = "A.mtx --format mtx --weights sizes.txt --no-weights --no-ids"
    effort, form = "--preset fast --seed 1 --workers 1", "--inverse --base 1"

    line = f"order {read} {effort} {form} --mode ata --no-hybrid --last 2,1 --output p.txt --json"
    ordered = json.loads(command(line))
    counted = json.loads(command(f"fill {read} p.txt {form} --mode ata --json"))
    assert list(ordered)[:11] == ["matrix", "preset", "seed", "method", "seconds", *STATS]
    assert [ordered[key] for key in STATS] == [counted[key] for key in STATS]
    assert json.loads(command("order A.mtx --json"))["preset"] == "default"
    assert command("order A.mtx --matrix -o -").startswith("%%MatrixMarket")
    assert "--scheduler" in command("order --help")

    line = f"compare {read} {effort} {form} --mode ata --methods natural --perm mine=p.txt"
    rows = list(csv.DictReader(command(f"{line} --csv --plot bars.png").splitlines()))
    assert (list(rows[1])[:11], int(rows[1]["flops"])) == (RECORD, counted["flops"])
    command("compare A.mtx --methods rcm --factorize --json -o table.json")
    assert json.loads(Path("table.json").read_text())[0]["method"] == "rcm"

    line = f"separator {read} {effort} --costs sizes.txt --matching random --shortcut --json"
    found = json.loads(command(f"{line} --fm --balance 0.55 --output labels.txt"))
    better = json.loads(command(f"{line} --no-fm --bounds 1 600 1 600 --refine labels.txt"))
    assert better["cost"] <= found["cost"]
    assert separates(np.array(better["labels"]))

    command(f"plot {read} {effort} {form} --mode ata --methods rcm --perm p.txt --output fill.png")
    command("plot A.mtx --kind separators --coordinates xy.txt --levels 2 -o cuts.svg")
    command("plot A.mtx --kind tree -o tree.pdf")
    assert all(Path(name).stat().st_size for name in ("bars.png", "fill.png", "cuts.svg"))
    assert command("--version") == f"blporder {blporder.__version__}\n"
    command("warmup")
    command("order missing.mtx", code=1)
    command("order A.mtx --seed -1", code=2)
    command("separator A.mtx --bounds 300 400 300 400", code=3)


if __name__ == "__main__":
    plt.switch_backend("agg")
    scipy.io.mmwrite("A.mtx", A)
    use_orderings()
    use_separators()
    use_solvers()
    use_files()
    use_comparisons_and_pictures()
    use_the_command_line()
