import csv
import io
import json
import math
import shutil
from pathlib import Path

import pytest
import scipy.io

from blporder import compare, fill_stats, gallery
from tests.support.cli import run, write_lines


def counts(records):
    return [(record["method"], int(record["nnz"]), int(record["flops"])) for record in records]


@pytest.fixture
def folder(grid):
    Path("set").mkdir()
    shutil.copy("grid.mtx", "set/a.mtx")
    scipy.io.mmwrite("set/c.mtx", gallery.laplacian(6, 6, 6))
    Path("set/index.tsv").write_text("name\n")


def test_every_form_has_the_librarys_figures(grid):
    expected = counts(compare(grid, preset="fast", seed=2).to_records())
    command = "compare grid.mtx --preset fast --seed 2"
    assert counts(run(f"{command} --json").json) == expected
    assert counts(csv.DictReader(io.StringIO(run(f"{command} --csv").out))) == expected
    for name in ("t.json", "t.csv", "t.txt"):
        printed = run(f"{command} -o {name}").out
        for method, nnz, _ in expected:
            assert [method, f"{nnz:,}"] in [line.split()[:2] for line in printed.splitlines()]
    assert counts(json.loads(Path("t.json").read_text())) == expected
    assert counts(csv.DictReader(Path("t.csv").read_text().splitlines())) == expected
    assert Path("t.txt").read_text() == printed


def test_own_permutations(grid):
    p = [*range(0, 323, 2), *range(1, 323, 2)]
    write_lines("a=b.txt", [i + 1 for i in p])
    command = "compare grid.mtx --methods rcm --base 1 --perm mine=a=b.txt --perm a=b.txt --json"
    stats = fill_stats(grid, p)
    assert counts(run(command).json)[1:] == [
        (n, stats.nnz, stats.flops) for n in ("mine", "a=b.txt")
    ]


def test_modes_and_weights(grid, tall, weights):
    (row,) = run("compare tall.mtx --mode aat --methods natural --json").json
    assert row["nnz"] == fill_stats(tall, mode="aat").nnz
    (row,) = run("compare weighted.graph --methods natural --json").json
    assert row["nnz"] == fill_stats(grid, weights=weights).nnz


def test_it_goes_on_past_bad_files(folder):
    Path("set/b.mtx").write_text("%%MatrixMarket matrix coordinate real general\n2 2 1\n")
    result = run("compare missing.mtx set --methods natural --json")
    assert result.code == 1
    assert [Path(row["matrix"]).name for row in json.loads(result.out)] == ["a.mtx", "c.mtx"]
    left_out, missing, damaged = result.err.splitlines()
    assert "not named as matrices" in left_out
    assert missing == "blporder: error: missing.mtx: No such file or directory"
    assert damaged.count("b.mtx") == 1


def test_with_no_good_file_the_old_output_stays():
    Path("t.csv").write_text("old")
    run("compare missing.mtx -o t.csv").error(1)
    assert Path("t.csv").read_text() == "old"


@pytest.mark.cholmod
def test_several_matrices_get_geometric_means(folder):
    result = run("compare set --methods natural,metis -o t.json")
    first, _, second, _ = json.loads(Path("t.json").read_text())
    means = [f"{math.sqrt(first[key] * second[key]):.2f}" for key in ("nnz_ratio", "flops_ratio")]
    worst = max(first, second, key=lambda record: record["flops_ratio"])
    *_, natural, metis, note = result.out.splitlines()
    assert natural.split()[:4] == ["natural", *means, "-"]
    assert natural.split()[5:] == [f"{worst['flops_ratio']:.2f}", worst["matrix"]]
    assert (metis.split()[1:], "predicted" in note) == ([*5 * ["1.00"], "-"], True)


@pytest.mark.cholmod
def test_factorize_says_when_the_values_are_stand_ins(ids):
    result = run("compare edges.txt --methods amd --factorize --json")
    assert result.json[0]["factor_seconds"] > 0
    assert "stand-in" in result.err


@pytest.mark.parametrize("name", ["[red]a.mtx", "$a$.mtx", "=1+1.mtx", "größe.mtx"])
def test_a_file_name_stays_text(grid, name):
    pytest.importorskip("matplotlib")
    shutil.copy("grid.mtx", name)
    assert run("compare --methods rcm -o t.csv --plot t.svg", name).out.startswith(name)
    (row,) = csv.DictReader(Path("t.csv").read_text("utf-8").splitlines())
    assert row["matrix"] == "'" * name.startswith("=") + name


@pytest.mark.parametrize(("files", "text"), [("grid.mtx", "flops"), ("set", "share of the")])
def test_plot_draws_bars_or_a_profile(folder, files, text):
    pytest.importorskip("matplotlib")
    assert run(f"compare {files} --methods natural,rcm --plot t.svg").code == 0
    assert f"<!-- {text}" in Path("t.svg").read_text("utf-8")
