"""The starts and refiners that work beside the bilinear program."""

import numpy as np
import pytest
from scipy.sparse.csgraph import shortest_path

from blporder import gallery
from blporder._kernel.random import new_rng
from blporder.graph.graph import new_bfs
from blporder.policy.searches import Search
from blporder.separator.partition import INFEASIBLE, Goal, new_partition, score
from blporder.separator.refiners.band import (
    ENTRY_DRAINS,
    EXIT_DRAINS,
    ON_SINK,
    ON_SOURCE,
    Band,
    band_around,
)
from blporder.separator.refiners.fiduccia_mattheyses import move_vertices, new_mover
from blporder.separator.refiners.flow import maximize_flow
from blporder.separator.refiners.minimum_cut import cut_band
from blporder.separator.refiners.networks import anneal, repack
from blporder.separator.refiners.unit_flow import maximize_unit_flow
from blporder.separator.starts import best_level_set
from tests.support import programs as dense

seeds = pytest.mark.parametrize("seed", range(10))


def poor_start(seed):
    problem = dense.random_problem(seed, 60)
    return problem, dense.partition_of(problem.graph, dense.random_labels(problem))


@seeds
def test_vertex_moves_improve_a_poor_separator(seed):
    problem, partition = poor_start(seed)
    before, search = score(problem.goal, partition), Search(patience=50)
    move_vertices(problem.graph, partition, problem.goal, search, new_mover(60), new_rng(seed))
    dense.assert_consistent(problem, partition)
    assert score(problem.goal, partition) < before / 2


@seeds
def test_annealing_improves_it_within_the_bounds(seed):
    problem, partition = poor_start(seed)
    before = score(problem.goal, partition)
    anneal(problem.graph, partition, problem.goal, 200, np.empty(120), new_bfs(60), new_rng(seed))
    dense.assert_consistent(problem, partition)
    assert score(problem.goal, partition) < before / 2


@seeds
@pytest.mark.parametrize("width", [1, 3])
def test_the_band_is_solved_exactly(seed, width):
    rng, A = np.random.default_rng(seed), gallery.laplacian(15, 7)
    costs = rng.random(105) + 0.1 if seed % 2 else rng.integers(0, 4, 105)
    column = gallery.grid_coordinates(15, 7)[:, 0]
    labels = np.select([column < 7, column > 7], [0, 1], 2)
    goal = Goal((1.0, 1.0), (105.0, 105.0), 0)
    problem = dense.Problem(dense.weighted(A, costs), goal, A, rng)
    partition = dense.partition_of(problem.graph, labels)
    cut_band(problem.graph, partition, goal, Search(band=width))
    dense.assert_consistent(problem, partition)
    fixed = np.where(abs(column - 7) > width, labels, -1)
    exact = dense.exact_cost(A, costs, np.ones(105), [(1, 105)] * 2, fixed)
    assert partition.totals[2] == pytest.approx(exact)


@seeds
def test_a_band_with_costly_hubs_is_solved_exactly(seed):
    rng, n = np.random.default_rng(seed), 21 * 14 + 2
    column = np.append(gallery.grid_coordinates(21, 14)[:, 0], [10, 10])
    A = np.pad(abs(gallery.laplacian(21, 14).toarray()), (0, 2))
    for hub, reach in (-1, (7, 12)), (-2, (8, 13)):  # Each touches 84 vertices.
        A[hub, :-2] = A[:-2, hub] = (reach[0] <= column[:-2]) & (column[:-2] <= reach[1])
    costs = np.append(rng.integers(1, 4, n - 2), rng.integers(20, 200, 2))
    labels, goal = np.select([column < 10, column > 10], [0, 1], 2), Goal((1.0, 1.0), (1e3, 1e3), 0)
    problem = dense.Problem(dense.weighted(A, costs), goal, A, rng)
    partition = dense.partition_of(problem.graph, labels)
    band = band_around(problem.graph, partition, goal, Search(band=2, band_share=1.0), 0)
    cut_band(problem.graph, partition, goal, Search(band=2, band_share=1.0))
    dense.assert_consistent(problem, partition)
    labels[band.vertices] = -1
    exact = dense.exact_cost(A, costs, np.ones(n), [(1, n)] * 2, labels)
    assert partition.totals[2] == pytest.approx(exact)


def test_repacking_carries_small_components_to_the_lighter_shore():
    A = np.zeros((12, 12))
    A[0, 1:] = A[1, 2:6] = 1  # A hub over one component of five, and six leaves.
    graph, goal = dense.weighted(A), Goal((1.0, 1.0), (7.0, 7.0), 0)
    partition = dense.partition_of(graph, [2, *[0] * 10, 1])
    assert score(goal, partition) >= INFEASIBLE
    assert repack(graph, partition, goal, new_bfs(12)) == 5
    dense.assert_consistent(dense.Problem(graph, goal, A, None), partition)
    assert sorted(partition.totals) == [1, 5, 6]


def test_a_level_set_from_a_corner_finds_the_diagonal_plane_of_a_cube():
    A = gallery.laplacian(9, 9, 9)
    graph, goal = dense.weighted(A), Goal((1.0, 1.0), (400.0, 400.0), 2)
    partition = new_partition(729)
    assert best_level_set(graph, partition, goal, 0, new_bfs(729)) == 728
    dense.assert_consistent(dense.Problem(graph, goal, A, None), partition)
    assert partition.totals[2] <= 61  # A plane along the axes has 81.
    assert np.ptp(shortest_path(abs(A), unweighted=True, indices=0)[partition.labels == 2]) <= 1


@pytest.mark.parametrize("seed", range(30))
def test_the_flow_for_equal_costs_cuts_where_the_general_one_does(seed):
    rng, A = np.random.default_rng(seed), gallery.fem_mesh(600, seed=seed).matrix
    graph, goal = dense.weighted(A), Goal((1.0, 1.0), (500.0, 500.0), 2)
    partition, search = new_partition(600), Search(band=int(rng.integers(1, 6)))
    best_level_set(graph, partition, goal, int(rng.integers(600)), new_bfs(600))
    unit, general = (band_around(graph, partition, goal, search, seed % 2) for _ in range(2))
    assert maximize_unit_flow(unit)
    assert maximize_flow(general)
    assert list(unit.marks) == list(general.marks)
    assert (unit.marks & (ENTRY_DRAINS | EXIT_DRAINS) == EXIT_DRAINS).any()


@pytest.mark.parametrize(("leaves", "is_solved"), [(100, True), (10_000, False)])
def test_a_flow_gives_up_before_a_hub_makes_it_quadratic(leaves, is_solved):
    offsets = np.r_[0, leaves + np.arange(leaves + 1)].astype(np.int64)
    neighbors = np.r_[1 + np.arange(leaves), np.zeros(leaves)].astype(np.int32)
    costs = np.r_[leaves, np.ones(leaves)]
    marks = np.r_[0, np.resize([ON_SOURCE, ON_SINK], leaves)].astype(np.uint8)
    star = Band(offsets, neighbors, costs, marks, np.arange(leaves + 1, dtype=np.int32))
    assert maximize_flow(star) == is_solved
