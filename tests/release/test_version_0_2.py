"""What was written against version 0.2, or by it, keeps working.

The files in `written_0_2/` are the output of that release, for the commands below, in `inputs/`.
They cover the kinds of input that it added.
"""

import sys
from pathlib import Path

import pytest
from numpy.testing import assert_array_equal

from blporder import read_file, read_matrix, read_permutation
from tests.support.cli import finish, run, start

HERE = Path(__file__).parent
WRITTEN = HERE / "written_0_2"
# Each command names all rows after --last, so the permutation is the same under any release.
ROWS, TRIPLETS, TITLED = "--last 3,0,4,1,2", "--last 5,1,6,2,4,3", "--last 4,0,5,1,3"
FIVE, SIX = [3, 0, 4, 1, 2], [4, 0, 5, 1, 3, 2]

PERMUTATIONS = {
    "dense.txt": ("dense.csv", ROWS, {}, FIVE),
    "dimacs.npy.gz": ("path.col", f"--inverse {ROWS}", {"inverse": True}, FIVE),
    "triplets.txt": ("triplets.txt", TRIPLETS, {}, SIX),
    "triplets-inverse.txt": ("triplets.txt", f"--inverse {TRIPLETS}", {"inverse": True}, SIX),
    "triplets.iperm": ("triplets.txt", TRIPLETS, {}, SIX),
    # That release took a file with a title for an edge list, so these lack the empty row 2.
    "titled.txt": ("titled.txt", TITLED, {}, SIX),
    "titled-inverse.txt": ("titled.txt", f"--inverse {TITLED}", {"inverse": True}, SIX),
    "titled.iperm": ("titled.txt", TITLED, {}, SIX),
}
MATRICES = {
    "dense.mtx": ("dense.csv", ROWS, FIVE),
    "dimacs.mtx": ("path.col", ROWS, FIVE),
    "triplets.mtx.xz": ("triplets.txt", TRIPLETS, SIX),
}
LABELS = {"labels-triplets.txt": "triplets.txt", "labels-titled.txt": "titled.txt"}


@pytest.mark.slow
def test_a_program_against_its_functions_and_flags(tmp_path):
    result = finish(start([sys.executable, HERE / "program_0_2.py"], cwd=tmp_path))
    assert result.code == 0, result.err


@pytest.mark.parametrize("name", PERMUTATIONS)
def test_its_permutations(name):
    matrix, _, form, p = PERMUTATIONS[name]
    assert_array_equal(read_permutation(WRITTEN / name, ids=read_file(matrix).ids, **form), p)


@pytest.mark.parametrize("name", MATRICES)
def test_its_reordered_matrices(name):
    matrix, _, p = MATRICES[name]
    expected = read_matrix(matrix).toarray()[p][:, p]
    assert_array_equal(read_matrix(WRITTEN / name).toarray(), expected)


@pytest.mark.parametrize("name", LABELS)
def test_its_labels(name):
    found = run(f"separator {LABELS[name]} --bounds 2 3 2 2 --json --refine", WRITTEN / name).json
    assert found["labels"] == [0, 0, 0, 2, 1, 1]


def test_no_written_file_goes_unread():
    assert {path.name for path in WRITTEN.iterdir()} == {*PERMUTATIONS, *MATRICES, *LABELS}
