"""What was written against version 0.1, or by it, keeps working.

The files in `written_0_1/` are the output of that release, for the commands below, in `inputs/`.
"""

import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from blporder import read_file, read_matrix, read_permutation
from tests.support.cli import finish, run, start

HERE = Path(__file__).parent
WRITTEN = HERE / "written_0_1"
# Each command names all rows after --last, so the permutation is this one under any release.
P = [3, 0, 4, 1, 2]
ROWS, FROM_1, IDS = "--last 3,0,4,1,2", "--base 1 --last 4,1,5,2,3", "--last 40,10,50,20,30"

PERMUTATIONS = {
    "plain.txt": ("real.mtx", ROWS, {}),
    "from-1.txt": ("real.mtx", FROM_1, {"base": 1}),
    "inverse.txt": ("real.mtx", f"--inverse {ROWS}", {"inverse": True}),
    "inverse-from-1.npy": ("real.mtx", f"--inverse {FROM_1}", {"inverse": True, "base": 1}),
    "plain.npy": ("real.mtx", ROWS, {}),
    "plain.iperm": ("real.mtx", ROWS, {}),
    "plain.txt.gz": ("real.mtx", ROWS, {}),
    "plain.iperm.bz2": ("real.mtx", ROWS, {}),
    "plain.npy.xz": ("real.mtx", ROWS, {}),
    "ids.txt": ("edges.txt", IDS, {"ids": True}),
    "ids.npy": ("edges.txt", IDS, {"ids": True}),
    "ids.iperm": ("edges.txt", IDS, {"ids": True}),
    "ids-inverse.txt": ("edges.txt", f"--inverse {IDS}", {"ids": True, "inverse": True}),
    "ids-inverse.npy": ("edges.txt", f"--inverse {IDS}", {"ids": True, "inverse": True}),
    "no-ids.txt": ("edges.txt", f"--no-ids {ROWS}", {}),
}
MATRICES = {
    "real.mtx": ("real.mtx", ROWS),
    "real.mtx.gz": ("real.mtx", ROWS),
    "hermitian.mtx": ("hermitian.mtx", ROWS),
    "skew.mtx": ("skew.mtx", ROWS),
    "edges.mtx": ("edges.txt", IDS),
    "ata.mtx": ("real.mtx", f"--mode ata {ROWS}"),
    "aat.mtx": ("real.mtx", f"--mode aat {ROWS}"),
}
# All inputs are a path of five. Its shores are written as 0 0 2 1 1.
LABELS = {
    "labels.txt": "real.mtx",
    "labels.npy": "real.mtx",
    "labels-ids.txt": "edges.txt",
    "labels-ids.npy.gz": "edges.txt",
    "labels-triplets.txt": "triplets.txt",
}
# That release took triplets for an edge list, so these lack the empty row 3.
OF_TRIPLETS = {
    "triplets.txt": ("--last 5,1,6,2,4", ""),
    "triplets-inverse.txt": ("--last 5,1,6,2,4", "--inverse"),
    "triplets-from-1.txt": ("--last 4,1,5,2,3", "--base 1"),
    "triplets.iperm": ("--last 5,1,6,2,4", ""),
}


@pytest.mark.slow
def test_a_program_against_its_functions_and_flags(tmp_path):
    result = finish(start([sys.executable, HERE / "program_0_1.py"], cwd=tmp_path))
    assert result.code == 0, result.err


@pytest.mark.parametrize("name", PERMUTATIONS)
def test_its_permutations(name):
    matrix, _, form = PERMUTATIONS[name]
    form = form | {"ids": read_file(matrix).ids if "ids" in form else None}
    assert_array_equal(read_permutation(WRITTEN / name, **form), P)


@pytest.mark.parametrize("name", MATRICES)
def test_its_reordered_matrices(name):
    A = read_matrix(MATRICES[name][0]).toarray()
    expected = {"ata.mtx": A[:, P], "aat.mtx": A[P]}.get(name, A[P][:, P])
    assert_array_equal(read_matrix(WRITTEN / name).toarray(), expected)


@pytest.mark.parametrize("name", LABELS)
def test_its_labels(name):
    found = run(f"separator {LABELS[name]} --bounds 2 3 2 2 --json --refine", WRITTEN / name).json
    has_empty_row = LABELS[name] == "triplets.txt"
    assert found["labels"] == [0, 0, *[0] * has_empty_row, 2, 1, 1]


@pytest.mark.parametrize("name", OF_TRIPLETS)
def test_its_permutations_of_triplets(name, tmp_path):
    np.savetxt(tmp_path / "whole.txt", [5, 1, 6, 2, 4, 3], "%d")
    old = run(f"fill triplets.txt --json {OF_TRIPLETS[name][1]}", WRITTEN / name).json
    assert old == run("fill triplets.txt --json", tmp_path / "whole.txt").json
    assert old != run("fill triplets.txt --json").json


@pytest.mark.parametrize("name", [n for n in PERMUTATIONS | MATRICES if n.endswith(("txt", "mtx"))])
def test_the_same_command_still_writes_the_same_text(name, tmp_path):
    matrix, flags, *_ = (PERMUTATIONS | MATRICES)[name]
    assert run(f"order {matrix} {flags} -o", tmp_path / name).code == 0
    assert (tmp_path / name).read_text() == (WRITTEN / name).read_text()


def test_no_written_file_goes_unread():
    names = {*PERMUTATIONS, *MATRICES, *LABELS, *OF_TRIPLETS}
    assert {path.name for path in WRITTEN.iterdir()} == names
