"""What was written against version 0.4, or by it, keeps working. test_pickles.py has its pickles.

The files in `written_0_4/` are the output of that release's ``order real.mtx --last 3,0,4,1,2``
and ``separator real.mtx``, in `inputs/`.
"""

import sys
from pathlib import Path

import pytest
from numpy.testing import assert_array_equal

from blporder import read_matrix, read_permutation
from tests.support.cli import finish, run, start

HERE = Path(__file__).parent
WRITTEN = HERE / "written_0_4"
PERMUTATIONS = ["plain.txt", "plain.npy", "plain.iperm"]
P = [3, 0, 4, 1, 2]


@pytest.mark.slow
def test_a_program_against_its_functions_and_flags(tmp_path):
    result = finish(start([sys.executable, HERE / "program_0_4.py"], cwd=tmp_path))
    assert result.code == 0, result.err


@pytest.mark.parametrize("name", PERMUTATIONS)
def test_its_permutations(name):
    assert_array_equal(read_permutation(WRITTEN / name), P)


def test_its_reordered_matrix():
    expected = read_matrix("real.mtx").toarray()[P][:, P]
    assert_array_equal(read_matrix(WRITTEN / "real.mtx").toarray(), expected)


def test_its_labels():
    refined = run("separator real.mtx --json --refine", str(WRITTEN / "labels.txt"))
    assert refined.json["labels"] == [1, 1, 2, 0, 0]


def test_no_written_file_goes_unread():
    assert {path.name for path in WRITTEN.iterdir()} == {*PERMUTATIONS, "real.mtx", "labels.txt"}
