import gzip
import os
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

import blporder
from blporder import fill_stats, nested_dissection
from tests.support.cli import run, write_lines


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("", {}),
        ("--preset FAST --workers 1", {"preset": "fast"}),
        ("--no-hybrid --seed 7", {"hybrid": False, "seed": 7}),
        ("--preset paper --format mtx", {"preset": "paper"}),
        ("--last 5,3,200", {"last": [5, 3, 200]}),
    ],
)
def test_it_prints_the_librarys_permutation_and_nothing_else(grid, flags, options):
    expected = "".join(f"{i}\n" for i in nested_dissection(grid, **options))
    assert run(f"order grid.mtx {flags}") == (0, expected, "")


def test_verbose_says_what_won_and_changes_no_output(grid):
    code, out, err = run("order grid.mtx --verbose")
    assert run("order grid.mtx") == (code, out, "")
    flops = fill_stats(grid, nested_dissection(grid)).flops
    assert f"{flops:.4g}" in err.splitlines()[-1]


def test_compressed_standard_input(grid):
    result = run("order -", stdin=gzip.compress(Path("grid.mtx").read_bytes()))
    assert_array_equal(result.numbers, nested_dissection(grid))


def test_every_output_form_from_one_run(grid):
    p = nested_dissection(grid)
    assert run("order grid.mtx -o p.txt -o p.npy -o p.iperm -o B.mtx.gz") == (0, "", "")
    assert_array_equal(np.loadtxt("p.txt"), p)
    assert_array_equal(np.load("p.npy"), p)
    assert_array_equal(np.loadtxt("p.iperm"), np.argsort(p))
    assert_array_equal(blporder.read_matrix("B.mtx.gz").toarray(), grid[p][:, p].toarray())
    assert (
        run("order grid.mtx --matrix").out
        == gzip.decompress(Path("B.mtx.gz").read_bytes()).decode()
    )


def test_inverse_from_one(grid):
    result = run("order grid.mtx --inverse --base 1")
    assert_array_equal(result.numbers, np.argsort(nested_dissection(grid)) + 1)


@pytest.mark.parametrize("source", ["grid.mtx", "edges.txt"])
@pytest.mark.parametrize("flags", ["", "--inverse", "--base 1", "--inverse --base 1"])
def test_json_lists_what_the_text_does(ids, source, flags):
    command = f"order {source} {flags}"
    assert run(f"{command} --json").json["perm"] == run(command).numbers.tolist()


def test_json_has_the_statistics(grid):
    result = run("order grid.mtx --json -o p.txt").json
    expected = blporder.dissect(grid)
    assert result.pop("seconds") > 0
    about = {"matrix": "grid.mtx", "preset": "default", "seed": 0, "method": expected.method}
    assert result == about | asdict(fill_stats(grid, expected.perm))


def test_an_edge_list_keeps_its_ids(grid, ids):
    p = nested_dissection(grid)
    assert_array_equal(run("order edges.txt").numbers, ids[p])
    assert_array_equal(run("order edges.txt --inverse").numbers, np.c_[ids, np.argsort(p)])
    assert_array_equal(run("order edges.txt --no-ids").numbers, p)
    assert_array_equal(run("order edges.txt --base 1").numbers, p + 1)


@pytest.mark.parametrize("command", ["grid.mtx", "grid.mtx --base 1", "edges.txt"])
def test_last_is_numbered_as_the_output_is(ids, command):
    write_lines("last.txt", [114, 100])
    assert run(f"order {command} --last last.txt").numbers[-2:].tolist() == [114, 100]


def test_weights_come_from_a_metis_file_or_from_their_own(grid, ids, weights):
    plain, weighted = nested_dissection(grid), nested_dissection(grid, weights=weights)
    assert plain.tolist() != weighted.tolist()
    assert_array_equal(run("order weighted.graph").numbers, weighted)
    assert_array_equal(run("order weighted.graph --no-weights").numbers, plain)
    assert_array_equal(run("order grid.mtx --weights weights.txt").numbers, weighted)
    assert_array_equal(run("order edges.txt --weights weights.txt").numbers, ids[weighted])
    write_lines("pairs.txt", np.roll(np.c_[ids, weights], 5, axis=0))
    assert_array_equal(run("order edges.txt --weights pairs.txt").numbers, ids[weighted])


def test_a_metis_weight_of_zero_counts_as_one_with_a_warning():
    Path("zero.graph").write_text("2 1 010\n0 2\n3 1\n")
    result = run("order zero.graph --json")
    assert result.json["n"] == 4
    assert result.err == "blporder: warning: zero.graph: its vertex weights of 0 count as 1\n"


@pytest.mark.parametrize("mode", ["ata", "aat"])
def test_a_rectangular_matrix(tall, mode):
    p = nested_dissection(tall, mode=mode)
    assert_array_equal(run(f"order tall.mtx --mode {mode} -o - -o B.mtx").numbers, p)
    expected = tall[:, p] if mode == "ata" else tall[p]
    assert_array_equal(blporder.read_matrix("B.mtx").toarray(), expected.toarray())


@pytest.mark.parametrize(("n", "expected"), [(0, ""), (1, "0\n")])
def test_the_smallest_matrices(n, expected):
    text = f"%%MatrixMarket matrix coordinate real general\n{n} {n} 0\n"
    assert run("order -", stdin=text.encode()) == (0, expected, "")


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("-o grid.mtx", "is also an input"),
        ("--weights weights.txt -o weights.txt", "is also an input"),
        ("--last weights.txt -o ./weights.txt", "is also an input"),
        ("-o p.txt -o nowhere/p.txt", "folder does not exist"),
        ("-o .", "not a folder"),
    ],
)
def test_a_bad_output_is_refused_before_the_work(weights, monkeypatch, flags, cause):
    monkeypatch.setattr(blporder, "read_file", lambda *_, **__: pytest.fail("the work began"))
    before = {name: Path(name).read_bytes() for name in os.listdir()}
    assert cause in run(f"order grid.mtx {flags}").error(1)
    assert before == {name: Path(name).read_bytes() for name in os.listdir()}


def test_an_old_output_survives_a_failure(tall):
    Path("p.txt").write_text("old")
    run("order tall.mtx -o p.txt").error(1)
    assert Path("p.txt").read_text() == "old"


def test_factorizations_stands_in_for_a_preset(grid):
    result = run("order grid.mtx --factorizations 1 --json").json
    assert (result["preset"], result["method"]) == (None, "greedy")
    assert "leave out --preset" in run("order grid.mtx --factorizations 1 --preset default").err


def test_stages(grid):
    stages = np.arange(grid.shape[0]) % 3 - 1
    np.savetxt("stages.txt", stages, "%d")
    result = run("order grid.mtx --stages stages.txt")
    assert result.numbers.tolist() == nested_dissection(grid, stages=stages).tolist()
    np.savetxt("stages.txt", stages[1:])
    assert "stages.txt: it has" in run("order grid.mtx --stages stages.txt").error(1)
    np.savetxt("stages.txt", stages / 2)
    assert "must be an integer" in run("order grid.mtx --stages stages.txt").error(1)
