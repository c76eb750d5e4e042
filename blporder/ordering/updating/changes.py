"""Find the rows that have changed, and those near enough to be placed anew with them."""

import numpy as np

from blporder._kernel import Bytes, Ints, fill, inline, kernel, step
from blporder.graph.graph import Graph, adjacent, degree, vertex_count
from blporder.ordering.result import Problem
from blporder.policy import limits

NEW = -1  # The origin of a row that had none.


def changed_rows(old: Problem, new: Problem, origin: Ints) -> tuple[Ints, float]:
    """The rows that are new or have other neighbours or constraints; and how many were *freed*.

    A fresh ordering could use a freed row better: it has lost neighbours, as along a crack, or has
    another size or stage than the old tree was made for.
    """
    is_constrained_anew = old.sizes[origin] != new.sizes
    if len(old.late) or len(new.late):
        is_late = np.isin(np.arange(len(origin)), new.late)
        is_constrained_anew |= np.isin(origin, old.late) != is_late
    if old.stages is not None or new.stages is not None:
        before = 0 if old.stages is None else old.stages[origin]
        is_constrained_anew |= before != (0 if new.stages is None else new.stages)
    is_rewired = _with_other_neighbors(old.graph, new.graph, origin).view(np.bool_)
    changed = np.flatnonzero(is_rewired | is_constrained_anew).astype(np.int32)
    kept = changed[origin[changed] != NEW]
    resized = np.abs(old.sizes[origin[kept]] - new.sizes[kept]).sum() / new.sizes.mean()
    released = max(float(resized), float(is_constrained_anew[kept].sum()))
    return changed, released + _torn_rows(old.graph, new.graph, origin, kept)


def _torn_rows(old: Graph, new: Graph, origin: Ints, rows: Ints) -> int:
    """The rows that lost neighbours, less twice those that gained some. A crack makes it large."""
    before = old.offsets[origin[rows] + 1] - old.offsets[origin[rows]]
    after = new.offsets[rows + 1] - new.offsets[rows]
    return max(0, int((after < before).sum() - 2 * (after > before).sum()))


@kernel
def _with_other_neighbors(old: Graph, new: Graph, origin: Ints) -> Bytes:
    differs, marks = np.empty(len(origin), np.uint8), np.empty(vertex_count(old), np.int32)
    fill(marks, -1)
    _compare_lists(old, new, origin, marks, differs)
    return differs


@step
def _compare_lists(old: Graph, new: Graph, origin: Ints, marks: Ints, differs: Bytes) -> None:
    for v in range(len(origin)):
        if origin[v] == NEW or degree(old, origin[v]) != degree(new, v):
            differs[v] = True
            continue
        shift, mismatches = old.offsets[origin[v]] - new.offsets[v], 0
        for k in range(new.offsets[v], new.offsets[v + 1]):
            mismatches += origin[new.neighbors[k]] != old.neighbors[k + shift]
        differs[v] = mismatches > 0 and _differ_as_sets(old, new, origin, marks, v)


@inline
def _differ_as_sets(old: Graph, new: Graph, origin: Ints, marks: Ints, v: int) -> bool:
    """A renumbering can change the order of a list alone."""
    for u in adjacent(old, origin[v]):
        marks[u] = v
    shared = 0
    for u in adjacent(new, v):
        shared += origin[u] != NEW and marks[origin[u]] == v
    return shared < degree(new, v)


@kernel
def with_surroundings(graph: Graph, rows: Ints, layers: int, most: int) -> Ints:
    """The rows and this many layers around them, or fewer layers once there are `most` rows."""
    n = vertex_count(graph)
    found, is_found = np.empty(n, np.int32), np.empty(n, np.uint8)
    fill(is_found, False)
    for i in range(len(rows)):
        found[i], is_found[rows[i]] = rows[i], True
    start, end = 0, len(rows)
    longest = limits.HUB_DEGREE_OVER_MEAN * len(graph.neighbors) / max(n, 1)
    for _ in range(layers):
        layer_start, start = start, end
        for i in range(layer_start, start if end < most else 0):
            if degree(graph, found[i]) <= longest:
                for u in adjacent(graph, found[i]):
                    if not is_found[u]:
                        found[end], is_found[u] = u, True
                        end += 1
    return found[:end]
