"""Each part of the default preset helps. Those that only save time are left to the benchmark."""

import contextlib
import functools
from statistics import geometric_mean
from unittest import mock

import numpy as np
import pytest

from benchmarks.ablations import ABLATIONS, STRONG_ABLATIONS, random_two_tree, with_long_rows
from blporder import fill_stats, gallery, nested_dissection
from blporder.ordering import pipeline
from tests.support.patterns import without_cancelled_entries

MATRICES = {
    "2D grid": lambda: gallery.laplacian(150, 150),
    "block": lambda: gallery.laplacian(110, 25, 25),
    "bar": lambda: gallery.laplacian(400, 5, 5),
    "small mesh": lambda: gallery.fem_mesh(5000, seed=1).matrix,
    "mesh": lambda: gallery.fem_mesh(60_000, seed=1).matrix,
    "large mesh": lambda: shuffled(gallery.laplacian(330, 330)),
    "KKT": lambda: gallery.kkt(70, 70),
    "elasticity": lambda: gallery.elasticity(10, 8, 8),
    "cancelled entries": lambda: without_cancelled_entries(0)[0],
    "chordal": lambda: random_two_tree(3000),
    "long rows": lambda: with_long_rows(gallery.laplacian(150, 150), 30, 200),
    "dense rows": lambda: with_long_rows(gallery.scale_free(3000), 5, 2000),
}
# For each part: a matrix, and the factor by which its flops rise at least without the part.
SAVE_FLOPS = {
    "no peeling": ("KKT", 1.02),
    "no trial of long rows": ("long rows", 1.01),
    "no halo in the balance": ("small mesh", 1.03),
    "halo after slices too": ("small mesh", 1.01),
    "no multisection": ("block", 1.1),
    "no greedy candidate": ("bar", 1.5),
    "no band": ("small mesh", 1.02),
    "no fine level sets": ("2D grid", 1.02),
    "no mountain climbing": ("mesh", 1.002),
    "one try": ("small mesh", 1.002),
    "leaves by degree": ("small mesh", 1.01),
    "no refinement": ("small mesh", 1.005),
    "no heat": ("small mesh", 1.001),
}
SHRINK_THE_CORE = {
    "no twins": "elasticity",
    "no near twins": "cancelled entries",
    "no dense rows": "dense rows",
}
SAVE_TIME = {
    "no postponing": "dense rows",
    "no divided search": "mesh",
    "no light search": "mesh",
    "no clusters": "mesh",
}


def shuffled(A):
    order = np.random.default_rng(0).permutation(A.shape[0])
    return A[order][:, order]


@functools.cache
def matrix(name):
    return MATRICES[name]()


@functools.cache
def mean_count(name, count="flops", preset="default", without=None):
    with (ABLATIONS | STRONG_ABLATIONS)[without] if without else contextlib.nullcontext():
        perms = [nested_dissection(matrix(name), preset=preset, seed=seed) for seed in range(4)]
    return geometric_mean(getattr(fill_stats(matrix(name), perm), count) for perm in perms)


def core_of(name, without=None):
    """The region that is left to dissect, or None."""
    with (
        ABLATIONS[without] if without else contextlib.nullcontext(),
        mock.patch.object(pipeline, "order_core", wraps=pipeline.order_core) as order_core,
    ):
        nested_dissection(matrix(name))
    return order_core.call_args.args[0] if order_core.called else None


@pytest.mark.parametrize("ablation", SAVE_FLOPS)
def test_it_saves_flops(ablation):
    (name, factor), preset = SAVE_FLOPS[ablation], "default" if ablation in ABLATIONS else "strong"
    assert mean_count(name, "flops", preset, ablation) > factor * mean_count(name, "flops", preset)


def test_even_cuts_shorten_the_critical_path():
    uneven = mean_count("block", "critical_flops", without="uneven large cuts")
    assert uneven > 1.05 * mean_count("block", "critical_flops")


@pytest.mark.parametrize(("ablation", "name"), SHRINK_THE_CORE.items())
def test_it_leaves_a_smaller_core(ablation, name):
    with ABLATIONS["no near twins"] if ablation == "no twins" else contextlib.nullcontext():
        assert len(core_of(name, ablation).neighbors) > 1.5 * len(core_of(name).neighbors)


def test_a_chordal_graph_is_spared_all_the_rest():
    assert core_of("chordal") is None
    assert core_of("chordal", "no chordal test") is not None


def test_renumbering_brings_neighbours_close():
    def mean_distance(core):
        owners = np.repeat(np.arange(len(core.offsets) - 1), np.diff(core.offsets))
        return np.abs(core.neighbors - owners).mean()

    as_given, renumbered = core_of("large mesh", "no renumbering"), core_of("large mesh")
    assert mean_distance(as_given) > 10 * mean_distance(renumbered)


@pytest.mark.parametrize(("ablation", "name"), SAVE_TIME.items())
def test_what_saves_time_costs_few_flops(ablation, name):
    assert mean_count(name) < 1.03 * mean_count(name, without=ablation)


def test_every_ablation_is_tested():
    others = "uneven large cuts", "no chordal test", "no renumbering"
    assert {*SAVE_FLOPS, *SHRINK_THE_CORE, *SAVE_TIME, *others} == {*ABLATIONS, *STRONG_ABLATIONS}
