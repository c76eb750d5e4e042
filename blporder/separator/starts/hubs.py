"""A start for networks: put all hubs in the separator, and let refinement take them out again."""

from blporder._kernel import kernel, step
from blporder._kernel.random import Rng, below
from blporder.graph.graph import degree, vertex_count
from blporder.separator.partition import (
    SEPARATOR,
    Goal,
    Partition,
    WeightedGraph,
    keep_better,
    tally,
)
from blporder.separator.refinement import Workspace, refine_level
from blporder.separator.refiners.repacking import repack
from blporder.separator.settings import Search


@kernel
def try_hubs(
    graph: WeightedGraph,
    best: Partition,
    other: Partition,
    goal: Goal,
    search: Search,
    work: Workspace,
) -> None:
    """On a network, take out all hubs: the shores grow back from the small components left."""
    for _ in range(search.hub_starts if len(graph.neighbors) else 0):
        _remove_hubs(graph, other, work.rng)
        repack(graph, other, goal, work.bfs)
        refine_level(graph, other, goal, search, work)
        keep_better(graph, goal, best, other)


@step
def _remove_hubs(graph: WeightedGraph, partition: Partition, rng: Rng) -> None:
    """A hub has at least as many edges for its cost as the end of a random edge has."""
    model = graph.neighbors[below(rng, min(len(graph.neighbors), 1 << 31))]
    for v in range(vertex_count(graph)):
        is_hub = degree(graph, v) * graph.costs[model] >= degree(graph, model) * graph.costs[v]
        partition.labels[v] = SEPARATOR if is_hub else 0
    tally(graph, partition)
