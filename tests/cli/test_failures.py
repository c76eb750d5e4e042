"""Each failure is one line that names the cause, with a documented exit code."""

import re
import sys
from pathlib import Path

import pytest

from blporder.cli.endings import ExitCode
from tests.support.cli import run, write_lines


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("frobnicate", "No such command"),
        ("order", "Missing argument"),
        ("order a --bogus", "--bogus"),
        ("order a --preset best", "'fast', 'default', 'strong', 'paper'"),
        ("order a --seed -1", "--seed"),
        ("order a --workers 0", "--workers"),
        ("order a --base 2", "--base"),
        ("order a --json -o -", "--json takes standard output"),
        ("order a -o a.iperm --base 1", "counts from 0"),
        ("order a -o b.mtx --inverse", "--inverse is for a permutation"),
        ("order a -o b.npy --matrix", "--matrix writes Matrix Market"),
        ("fill - -", "only one file"),
        ("compare a --methods amd,best", "no method 'best'"),
        ("compare a --methods ,", "names nothing"),
        ("compare a --json --csv", "not both"),
        ("compare a --json -o t.csv", "does not go with"),
        ("compare a --perm x=p --perm x=q", "given twice"),
        ("compare a --plot t.jpg", ".png, .svg or .pdf"),
        ("separator a --balance 60", "--balance"),
        ("separator a --balance nan", "--balance"),
        ("separator a --balance 0.5 --bounds 1 2 1 2", "not both"),
        ("separator a --json -o -", "--json takes standard output"),
        ("plot a", "--output"),
        ("plot a -o a.png --kind separators", "--coordinates"),
        ("plot a -o a.png --kind tree --methods amd", "--kind fill"),
        ("plot a -o a.png --coordinates xy --mode ata", "--mode"),
    ],
)
def test_a_bad_option(command, cause):
    message = run(command).error(2)
    assert cause in message
    assert message.endswith("--help')")


@pytest.mark.parametrize("command", ["order", "fill", "compare", "separator", "plot -o a.png"])
def test_every_command_names_a_bad_matrix(tall, command):
    assert run(f"{command} gone.mtx").error(1) == "gone.mtx: No such file or directory"
    message = run(f"{command} tall.mtx").error(1)
    assert message.startswith("tall.mtx: the matrix is 323 x 200, not square")
    assert ("--mode" in message) == (command != "separator")
    Path("junk.mtx").write_bytes(bytes(range(256)))
    assert run(f"{command} junk.mtx").error(1).startswith("junk.mtx: ")


@pytest.mark.parametrize(
    ("command", "numbers", "message"),
    [
        ("fill grid.mtx x", range(5), "x: it has 5 entries, but grid.mtx needs 323"),
        ("fill grid.mtx x", range(1, 324), "seems to start from 1"),
        ("order grid.mtx --weights x", [1, 2], "x: it has 2 entries"),
        ("order grid.mtx --weights x", [1.5] * 323, "weights[0] is 1.5"),
        ("order grid.mtx --last x", [323], "x: 323 is not a row from 0 to 322"),
        ("order grid.mtx --last x --base 1", [0], "x: 0 is not a row from 1 to 323"),
        ("order grid.mtx --last x --base 1", [4, 4], "x: it lists 4 more than once"),
        ("order edges.txt --last x", [101], "x: 101 is not an id in edges.txt"),
        ("order edges.txt --weights x", [[100, 1]] * 323, "x: it lists 100 more than once"),
        ("separator grid.mtx --refine x", [3] * 323, "labels[0] is 3"),
        ("plot grid.mtx -o a.png --coordinates x", [[0, 1]] * 4, "x: it has 4 entries"),
    ],
)
def test_a_bad_companion_file(ids, command, numbers, message):
    write_lines("x", numbers)
    assert message in run(command).error(1)


def test_a_folder_without_matrices():
    assert "no matrix file" in run("compare .").error(1)


def test_a_name_cannot_break_the_line_or_drive_the_terminal():
    assert run("order", "a\nb\x1b[2J").error(1).startswith(r"a\nb\x1b[2J: ")


def test_a_missing_extra_names_its_install_command(grid, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    for name in ("blporder.plot", "blporder.drawing"):
        monkeypatch.delitem(sys.modules, name, raising=False)
    assert "pip install" in run("plot grid.mtx -o a.png").error(4)


@pytest.mark.parametrize(
    ("error", "code", "message"),
    [(MemoryError(), 5, "out of memory"), (KeyError("k"), 70, "unexpected KeyError: 'k'")],
)
def test_what_no_input_should_cause(monkeypatch, error, code, message):
    def fail(*arguments, **options):
        raise error

    monkeypatch.setattr("blporder.io.reading.read_as", fail)
    assert run("fill a").error(code).startswith(message)
    monkeypatch.setenv("BLPORDER_TRACEBACK", "1")
    assert run("fill a").err.startswith("Traceback")


def test_the_manual_lists_every_exit_code():
    manual = (Path(__file__).parents[2] / "docs" / "command-line.md").read_text("utf-8")
    listed = {int(code) for code in re.findall(r"^\| (\d+) \|", manual, re.MULTILINE)}
    assert listed == {*ExitCode, 130, 143}
