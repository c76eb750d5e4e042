"""`separator=`: the caller's function under our driver."""

import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest
from scipy.sparse.csgraph import shortest_path

from blporder import (
    NoSeparatorError,
    dissect,
    factorize,
    fill_stats,
    gallery,
    nested_dissection,
    vertex_separator,
)
from tests.support.orderings import assert_valid_tree

GRID = gallery.laplacian(30, 30)


def level_set(graph, costs, weights, share=0.5):
    depth = shortest_path(graph, unweighted=True, indices=0)
    cut = max(np.sort(depth)[int(share * len(depth))], 1)
    return np.select([depth < cut, depth > cut], [0, 1], 2)


@pytest.mark.parametrize("preset", ["fast", "default", "strong", "paper"])
def test_the_function_cuts_every_region_down_to_the_leaves(preset):
    sizes, A = [], gallery.laplacian(50, 50)

    def spy(graph, costs, weights):
        assert graph.shape == 2 * costs.shape == 2 * weights.shape
        assert (graph != graph.T).nnz == 0
        assert graph.has_sorted_indices
        sizes.append(len(costs))
        return level_set(graph, costs, weights)

    perm = nested_dissection(A, preset=preset, hybrid=False, separator=spy)
    assert sizes[0] == 2500
    assert min(sizes) < 1250
    assert len(sizes) >= {"fast": 3, "strong": 40}.get(preset, 12)
    assert fill_stats(A, perm).flops < fill_stats(A).flops / 2


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"hybrid": False, "balanced": True},
        {"last": [5, 400]},
        {"stages": np.arange(900) > 800},
        {"weights": np.arange(900) % 3 + 1},
    ],
    ids=lambda options: "-".join(options),
)
def test_any_workers_give_one_true_tree(options):
    papers = partial(vertex_separator, preset="paper", fm=True)
    one, three = (dissect(GRID, separator=papers, workers=k, **options) for k in (None, 3))
    assert_valid_tree(GRID, one)
    assert one.perm.tolist() == three.perm.tolist()


def test_the_first_cut_is_the_root_and_the_function_may_spoil_its_arguments():
    cuts = []

    def spoiler(graph, costs, weights):
        cuts.append(level_set(graph, costs, weights))
        graph.indices[:] = graph.indptr[:] = costs[:] = weights[:] = 0
        return cuts[-1].tolist()

    clean = dissect(GRID, preset="paper", separator=level_set)
    assert nested_dissection(GRID, preset="paper", separator=spoiler).tolist() == [*clean.perm]
    x, y = gallery.grid_coordinates(30, 30)[clean.perm[-30:]].T
    assert set(x + y) == {29}


def refuse(graph, costs, weights):
    raise NoSeparatorError("none")


@pytest.mark.parametrize(
    "function",
    [
        refuse,
        lambda graph, costs, weights: np.zeros(len(costs)),
        lambda graph, costs, weights: np.full(len(costs), 2),
        lambda graph, costs, weights: 2 * (np.arange(len(costs)) == 0),
    ],
)
def test_no_cut_or_no_progress_makes_a_leaf(function):
    leaf = nested_dissection(GRID, hybrid=False, separator=lambda graph, **_: None)
    assert sorted(leaf) == list(range(900))
    assert nested_dissection(GRID, hybrid=False, separator=function).tolist() == leaf.tolist()


def test_a_tree_may_be_deeper_than_pythons_stack():
    path, slicer = gallery.laplacian(2600), partial(level_set, share=0)
    assert_valid_tree(path, dissect(path, preset="paper", separator=slicer))


@pytest.mark.parametrize(
    ("labels", "message"),
    [
        (np.arange(900) % 2, "an edge joins vertex 0 in shore 0 to vertex 1 in shore 1"),
        (np.zeros(899), "labels has 899 entries"),
        (np.full(900, 3), r"labels\[0\] is 3"),
        (np.full(900, 0.5), r"labels\[0\] is 0.5"),
        (np.zeros(900, bool), "not booleans"),
    ],
)
def test_wrong_labels_are_named(labels, message):
    with pytest.raises(ValueError, match=f"separator= .* 900 vertices: .*{message}"):
        nested_dissection(GRID, hybrid=False, separator=lambda graph, **_: labels)


@pytest.mark.parametrize("error", [KeyError("mine"), ValueError("mine"), StopIteration()])
@pytest.mark.parametrize("workers", [None, 2])
def test_its_own_exception_reaches_the_caller(error, workers):
    def fail(graph, costs, weights):
        raise error

    with pytest.raises(type(error)) as caught:
        nested_dissection(GRID, separator=fail, workers=workers)
    assert caught.value is error


def test_by_default_it_runs_on_one_thread():
    threads = set()

    def spy(graph, costs, weights):
        threads.add(threading.get_ident())
        return level_set(graph, costs, weights)

    nested_dissection(gallery.laplacian(120, 120), separator=spy)
    assert len(threads) == 1


def test_options_that_cannot_go_with_it_are_refused_at_once():
    with ThreadPoolExecutor(1) as pool:
        for name, value in {
            "factorizations": 5,
            "executor": pool,
            "previous": dissect(GRID),
        }.items():
            with pytest.raises(ValueError, match=f"separator= cannot be combined with {name}="):
                nested_dissection(GRID, separator=level_set, **{name: value})
    with pytest.raises(TypeError, match="separator must be a function"):
        nested_dissection(GRID, separator="metis")


@pytest.mark.parametrize("kind", ["cholesky", "lu"])
def test_factorize_takes_it(kind):
    x = factorize(GRID, kind=kind, separator=level_set).solve(np.ones(900))
    assert np.allclose(GRID @ x, 1)
