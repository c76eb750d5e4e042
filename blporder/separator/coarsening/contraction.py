"""Merge each group of vertices into one. Costs, weights and parallel edges add up."""

from typing import NamedTuple

import numpy as np

from blporder._kernel import Ints, Longs, fill, inline, kernel, step, trimmed
from blporder._kernel.primitives import prefetch
from blporder.graph.graph import LEAD, look_ahead, vertex_count
from blporder.separator.partition import WeightedGraph

UNGROUPED = -1


class Groups(NamedTuple):
    """The vertices of group k are ``members[starts[k]:starts[k + 1]]``."""

    starts: Longs
    members: Ints
    group_of: Ints


@kernel
def groups_of_rings(mates: Ints) -> Groups:
    """A group for each ring, in which every vertex names the next."""
    n = len(mates)
    roomy = Groups(np.empty(n + 1, np.int64), np.empty(n, np.int32), np.empty(n, np.int32))
    count = _follow_rings(mates, roomy)
    return Groups(roomy.starts[: count + 1], roomy.members, roomy.group_of)


@step
def _follow_rings(mates: Ints, groups: Groups) -> int:
    fill(groups.group_of, UNGROUPED)
    count = end = groups.starts[0] = 0
    for first in range(len(mates)):
        if groups.group_of[first] == UNGROUPED:
            v = first
            while groups.group_of[v] == UNGROUPED:
                groups.group_of[v], groups.members[end] = count, v
                v, end = mates[v], end + 1
            count += 1
            groups.starts[count] = end
    return count


@kernel
def groups_by_number(group_of: Ints, count: int) -> Groups:
    """The groups of vertices that each carry a number in ``range(count)``."""
    starts, members = np.empty(count + 2, np.int64), np.empty(len(group_of), np.int32)
    fill(starts, 0)
    for group in group_of:
        starts[group + 2] += 1
    for k in range(2, len(starts)):
        starts[k] += starts[k - 1]
    for v in range(len(group_of)):  # A group's end runs on from its start, as it fills.
        members[starts[group_of[v] + 1]] = v
        starts[group_of[v] + 1] += 1
    return Groups(starts[: count + 1], members, group_of)


@kernel
def contract(fine: WeightedGraph, groups: Groups, first: int, total: int) -> WeightedGraph:
    """The coarse graph of `total` vertices, or the piece of it that begins at `first`."""
    n, room = len(groups.starts) - 1, fine.offsets[vertex_count(fine)] - fine.offsets[0] + 1
    offsets = np.empty(n + 1, np.int64)
    costs, weights = np.empty(n, np.float64), np.empty(n, np.float64)
    neighbors, edge_weights = np.empty(room, np.int32), np.empty(room, np.int32)
    roomy = WeightedGraph(offsets, neighbors, edge_weights, costs, weights)
    used = _merge_groups(fine, groups, first, roomy, np.empty(total, np.int64))
    return WeightedGraph(
        offsets, trimmed(neighbors, used), trimmed(edge_weights, used), costs, weights
    )


@step
def _merge_groups(
    fine: WeightedGraph, groups: Groups, first: int, coarse: WeightedGraph, sums: Longs
) -> int:
    """Fill in the coarse graph, and return the length of its adjacency lists.

    `sums` holds the weight of the edges from the group at hand to each coarse vertex.
    """
    fill(sums, 0)
    end = coarse.offsets[0] = 0
    for group in range(vertex_count(coarse)):
        sums[first + group] = 1  # So it never counts as a new neighbour of its own.
        begin, end = end, _list_neighbors(fine, groups, group, coarse, sums, end)
        for edge in range(begin, end):
            u = coarse.neighbors[edge]
            coarse.edge_weights[edge], sums[u] = sums[u], 0
        sums[first + group], coarse.offsets[group + 1] = 0, end
    return end


@inline
def _list_neighbors(
    fine: WeightedGraph, groups: Groups, group: int, coarse: WeightedGraph, sums: Longs, end: int
) -> int:
    """Append each neighbour of a group once, and add up its vertices. Returns the list's end."""
    weighted, cost, weight = len(fine.edge_weights) > 0, 0.0, 0.0
    for i in range(groups.starts[group], groups.starts[group + 1]):
        v = groups.members[i]
        look_ahead(fine, groups.members, i, len(groups.members))
        later = groups.members[min(i + LEAD, len(groups.members) - 1)]
        prefetch(fine.costs, later)
        prefetch(fine.weights, later)
        cost += fine.costs[v]
        weight += fine.weights[v]
        for edge in range(fine.offsets[v], fine.offsets[v + 1]):
            # No branch asks whether the neighbour is new: it would be mispredicted too often.
            u = coarse.neighbors[end] = groups.group_of[fine.neighbors[edge]]
            end += sums[u] == 0
            sums[u] += max(fine.edge_weights[edge], 1) if weighted else 1
    coarse.costs[group], coarse.weights[group] = cost, weight
    return end
