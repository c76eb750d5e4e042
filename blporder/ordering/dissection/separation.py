"""Set up a region's separator problem, so that a good separator is one that causes little fill."""

import numpy as np

from blporder._kernel import Bytes, Floats, fill, inline, kernel, step
from blporder.graph.graph import adjacent, vertex_count
from blporder.graph.region import Region
from blporder.policy.settings import Balance
from blporder.separator.partition import SEPARATOR, Goal, WeightedGraph


@kernel
def separator_problem(
    region: Region, balance: Balance, parent_size: float
) -> tuple[WeightedGraph, Goal]:
    """The graph and the goal for a region's separator."""
    n = vertex_count(region)
    costs, weights = np.empty(n, np.float64), np.empty(n, np.float64)
    total, evenness = 0.0, balance.evenness
    for v in range(n):
        weights[v] = max(region.sizes[v], 1)
        costs[v] = region.sizes[v] if region.sizes[v] else _cost_to_cut(region, v)
        total += weights[v]
    if len(region.halo.neighbors) and n <= balance.largest_part * parent_size:
        shares = np.empty(len(region.sizes) - n, np.float64)
        _pass_on_halo(region, balance.halo_weight * total, shares, weights)
        total, evenness = total + balance.halo_weight * total, balance.halo_evenness
    most = float(int(balance.largest_shore * total))
    graph = WeightedGraph(region.offsets, region.neighbors, np.empty(0, np.int32), costs, weights)
    return graph, Goal((1.0, 1.0), (most, most), evenness)


@inline
def _cost_to_cut(region: Region, clique: int) -> float:
    """An upper bound on what a clique vertex in the separator costs: all of its members."""
    members = 1.0
    for v in adjacent(region, clique):
        members += region.sizes[v]
    return members


@step
def resolve_cut_cliques(region: Region, labels: Bytes) -> None:
    """Move each clique vertex from the separator to the shore that has more of its members.

    Its members on the other shore join the separator.
    """
    for clique in range(len(labels)):
        if labels[clique] == SEPARATOR and region.sizes[clique] == 0:
            lead = 0
            for v in adjacent(region, clique):
                lead += region.sizes[v] * (int(labels[v] == 1) - int(labels[v] == 0))
            labels[clique] = lead > 0
            for v in adjacent(region, clique):
                labels[v] = labels[v] if labels[v] == labels[clique] else SEPARATOR


@step
def _pass_on_halo(region: Region, halo_total: float, shares: Floats, weights: Floats) -> None:
    """Give the halo's weight to the vertices that it touches.

    The halo's rows appear in a shore's columns of L, so they add to its flops as its own rows do.
    """
    n, halo_rows = len(weights), 0.0
    fill(shares, 0.0)
    for h in region.halo.neighbors:
        shares[h - n] += 1
    for i in range(len(shares)):
        halo_rows += region.sizes[n + i]
    for i in range(len(shares)):
        shares[i] = halo_total / halo_rows * region.sizes[n + i] / shares[i]
    for v in range(n):
        for h in adjacent(region.halo, v):
            weights[v] += shares[h - n]
