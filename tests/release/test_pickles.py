"""A `Dissection` that an earlier release pickled still loads, whole, and serves as `previous`.

Each file in `pickled/` is that release's ``dissect(GRID, hybrid=False)``, or its update to LINKED.
"""

import pickle
from pathlib import Path

import pytest
import scipy.sparse as sp

import blporder
from tests.support.orderings import assert_true_binary_tree, assert_valid_tree

FOLDER = Path(__file__).parent / "pickled"
GRID = sp.csr_array(blporder.gallery.laplacian(20, 20))
LINKED = GRID + sp.coo_array(([1], ([0], [399])), GRID.shape)
# The matrix, and what that release gave for it: nnz(L), and the share of rows reused.
STORED = {
    "fresh_0_2": (GRID, 3596, 0.0),
    "fresh_0_3": (GRID, 3615, 0.0),
    "updated_0_3": (LINKED, 3702, 0.97),
    "fresh_0_4": (GRID, 3570, 0.0),
    "updated_0_4": (LINKED, 3654, 0.97),
}


def load(name):
    return pickle.loads((FOLDER / f"{name}.pickle").read_bytes())


@pytest.mark.parametrize("name", STORED)
def test_it_loads_whole(name):
    (A, nnz, reused), stored = STORED[name], load(name)
    assert (type(stored), type(stored.tree)) == (blporder.Dissection, blporder.Tree)
    assert_valid_tree(A, stored)
    assert (stored.method, stored.reused) == ("dissection", reused)
    assert blporder.fill_stats(A, stored.perm).nnz == nnz


@pytest.mark.parametrize("name", STORED)
def test_it_serves_as_previous_and_is_reused_if_it_holds_its_pattern(name):
    A = LINKED + sp.coo_array(([1], ([5], [47])), GRID.shape)
    updated = blporder.dissect(A, previous=load(name), hybrid=False)
    assert_valid_tree(A, updated)
    assert (updated.reused > 0.5) != name.endswith("0_2")


def test_no_pickle_goes_unread():
    assert {path.stem for path in FOLDER.iterdir()} == set(STORED)


@pytest.mark.parametrize("name", STORED)
def test_it_has_the_methods_of_later_releases(name):
    assert_true_binary_tree(STORED[name][0], *load(name).binary_tree(3))


def test_an_unchanged_pattern_keeps_the_stored_permutation():
    stored = load("updated_0_3")
    again = blporder.dissect(LINKED, previous=stored, hybrid=False)
    assert (again.reused, list(again.perm)) == (1, list(stored.perm))
