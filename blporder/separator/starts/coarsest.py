"""The first separator of the coarsest graph: from the paper's guess, and from level sets.

Source: Hager, Hungerford and Safro (2016), section 5.
"""

from blporder._kernel import kernel
from blporder.graph.graph import vertex_count
from blporder.separator.bilinear.program import point_at, spread_evenly
from blporder.separator.bilinear.solving import solve_program
from blporder.separator.partition import (
    SEPARATOR,
    Goal,
    Partition,
    WeightedGraph,
    forget,
    tally,
)
from blporder.separator.refinement import Workspace
from blporder.separator.settings import MCA, Search
from blporder.separator.starts.level_sets import try_level_sets


@kernel
def solve_coarsest(
    graph: WeightedGraph,
    best: Partition,
    other: Partition,
    goal: Goal,
    search: Search,
    work: Workspace,
) -> None:
    """Try the paper's uniform starting guess, which needs the perturbations, and level sets."""
    forget(best)
    if search.algorithm > MCA or search.coarse_sweeps == 0:
        for v in range(vertex_count(graph)):
            best.labels[v] = SEPARATOR
        tally(graph, best)
        point = point_at(graph, best)
        spread_evenly(graph, point, goal)
        solve_program(graph, point, goal, search.algorithm, best)
    try_level_sets(graph, best, other, goal, search.coarse_sweeps, search, work)
