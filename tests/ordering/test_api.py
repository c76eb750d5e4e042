"""nested_dissection and dissect, as users call them."""

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import blporder
from blporder import dissect, fill_stats, gallery, nested_dissection
from blporder.policy import limits
from tests.support.orderings import assert_valid_tree
from tests.support.patterns import arrow, dense_factor, masks, parents_of, patchworks

PRESETS = ["fast", "default", "strong", "paper"]
options = st.fixed_dictionaries(
    {
        "preset": st.sampled_from(PRESETS),
        "hybrid": st.sampled_from([None, False, True]),
        "seed": st.integers(0, 2**70),
    }
)


@settings(max_examples=120)
@given(masks() | patchworks(), options, st.booleans(), st.booleans())
def test_any_graph_and_options_give_a_valid_tree(mask, options, has_last, has_weights):
    rng, n = np.random.default_rng(options["seed"]), len(mask)
    last = rng.permutation(n)[: has_last * rng.integers(n // 4 + 2)]
    weights = rng.integers(1, 9, n) ** 3 if has_weights else None
    dissection = dissect(mask, last=last, weights=weights, **options)
    assert_valid_tree(mask, dissection)
    assert list(dissection.perm[n - len(last) :]) == list(last)
    assert np.array_equal(
        dissection.perm, nested_dissection(mask, last=last, weights=weights, **options)
    )


def chordal_graphs():
    rng = np.random.default_rng(0)
    yield sp.eye_array(3000, k=1)
    yield arrow(3000)
    yield sp.diags_array([1.0] * 70, offsets=range(1, 71), shape=(900, 900))
    yield sp.coo_array((np.ones(2999), (np.arange(1, 3000), rng.integers(np.arange(1, 3000)))))
    starts = rng.random(600)
    yield (starts[:, None] <= starts) & (starts <= (starts + rng.random(600) / 5)[:, None])


@pytest.mark.parametrize("preset", ["fast", "default", "strong"])
@pytest.mark.parametrize(
    "A", [*chordal_graphs()], ids=["path", "star", "band", "tree", "intervals"]
)
def test_chordal_matrices_get_no_fill(A, preset):
    A = sp.coo_array(A, dtype=float, copy=True)
    A.resize(A.shape[0], A.shape[0])
    shuffled = np.random.default_rng(0).permutation(A.shape[0])
    A = (A + A.T + sp.eye_array(A.shape[0])).tocsr()[shuffled][:, shuffled]
    assert fill_stats(A, nested_dissection(A, preset=preset)).nnz == sp.tril(A).nnz


def with_long_rows(A, rows, length):
    A, rng = sp.lil_array(A), np.random.default_rng(0)
    for row in rng.choice(A.shape[0], rows):
        A[row, rng.choice(A.shape[0], length)] = 1
    return A


def band_with_gaps(n, width):
    band = sp.diags_array([1.0] * width, offsets=range(1, width + 1), shape=(n, n)).tocoo()
    band.data[np.random.default_rng(0).random(band.nnz) < 0.05] = 0
    band.eliminate_zeros()
    return band + band.T + sp.eye_array(n)


# The most flops allowed under each preset, as a share of the best of AMD, METIS and NESDIS.
KINDS = {
    "2D grid": (lambda: gallery.laplacian(90, 90), 0.85),
    "3D grid": (lambda: gallery.laplacian(22, 22, 22), 0.95),
    "mesh": (lambda: gallery.fem_mesh(8000).matrix, 0.95),
    "KKT": (lambda: gallery.kkt(50, 50), 0.9),
    "network": (lambda: gallery.scale_free(4000), 1.0),
    "long rows": (lambda: with_long_rows(gallery.laplacian(20, 20, 20), 40, 300), 0.97),
    "strip, long rows": (lambda: with_long_rows(gallery.laplacian(8000, 3), 100, 600), 1.01),
    "band with gaps": (lambda: band_with_gaps(3000, 40), 1.01),
    "ladder": (lambda: gallery.laplacian(2000, 2), 1.0),
    "strip": (lambda: gallery.laplacian(1000, 3), 1.0),
    "ring": (lambda: nx.circular_ladder_graph(1000), 1.01),
    "bar": (lambda: gallery.laplacian(300, 5, 5), 1.0),
}


@pytest.mark.cholmod
@pytest.mark.parametrize("kind", KINDS)
def test_no_peer_has_fewer_flops(kind):
    make, share = KINDS[kind]
    A = make()
    peers = blporder.compare(A, ["amd", "metis", "nesdis"]).to_records()
    for preset in ("default", "strong"):
        flops = fill_stats(A, nested_dissection(A, preset=preset)).flops
        assert flops <= share * min(peer["flops"] for peer in peers)


def test_a_renumbered_graph_keeps_its_last_rows_and_weights():
    A, rng = (
        gallery.fem_mesh(limits.MIN_RENUMBERED_VERTICES + 5000).matrix,
        np.random.default_rng(0),
    )
    last, weights = rng.choice(A.shape[0], 20, replace=False), rng.choice([1, 20], A.shape[0])
    aware = dissect(A, preset="fast", last=last, weights=weights)
    assert_valid_tree(A, aware)
    assert list(aware.perm[-20:]) == list(last)
    blind = nested_dissection(A, preset="fast", last=last)
    flops = [fill_stats(A, perm, weights=weights).flops for perm in (aware.perm, blind)]
    assert flops[0] < 0.7 * flops[1]


def test_the_method_says_where_greedy_elimination_won():
    cube, bar = gallery.laplacian(14, 14, 14), gallery.laplacian(600, 4, 4)
    assert dissect(cube).method == "dissection"
    assert dissect(bar).method == "greedy"
    assert len(dissect(bar).tree.parent) == 1
    stages = np.repeat([0, 1], [cube.shape[0], bar.shape[0]])
    assert dissect(sp.block_diag([cube, bar]), stages=stages).method == "mixed"
    assert dissect(bar, hybrid=False).method == dissect(bar, preset="paper").method == "dissection"


def test_without_hybrid_even_a_path_is_dissected_to_a_shallow_tree():
    tree = dissect(sp.eye_array(50_000, k=1), hybrid=False).tree
    assert (tree.stop - tree.start).max() <= 250
    depth = np.zeros(len(tree.parent) + 1, int)
    for block in reversed(range(len(tree.parent))):
        depth[block] = depth[tree.parent[block]] + 1
    assert depth.max() < 40


def test_each_block_is_in_the_postorder_of_its_elimination_tree():
    A = gallery.fem_mesh(220).matrix
    perm = nested_dissection(A)
    parents, sizes = parents_of(dense_factor(A.toarray()[np.ix_(perm, perm)] != 0)), [1] * len(perm)
    firsts = list(range(len(perm)))
    for j, parent in enumerate(parents):
        assert firsts[j] == j - sizes[j] + 1
        if parent >= 0:
            sizes[parent], firsts[parent] = sizes[parent] + sizes[j], min(firsts[parent], firsts[j])


def test_last_rows_count_as_halo_and_weights_as_sizes():
    A, rng = gallery.laplacian(40, 40), np.random.default_rng(0)
    blind, last = nested_dissection(A), np.arange(0, 1600, 40)
    appended = np.r_[blind[~np.isin(blind, last)], last]
    assert fill_stats(A, nested_dissection(A, last=last)).flops < fill_stats(A, appended).flops
    weights = rng.choice([1, 20], 1600)
    aware = nested_dissection(A, weights=weights)
    assert (
        fill_stats(A, aware, weights=weights).flops
        < 0.7 * fill_stats(A, blind, weights=weights).flops
    )


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"preset": "best"}, ValueError, "'fast', 'default', 'strong', 'paper'"),
        ({"hybrid": "no"}, TypeError, "hybrid must be"),
        ({"executor": 4}, TypeError, "get_executor"),
    ],
)
def test_bad_options_are_named(options, error, words):
    with pytest.raises(error, match=words):
        nested_dissection(np.eye(3), **options)
