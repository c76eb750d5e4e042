"""Find the rows that have changed, and those near enough to be placed anew with them."""

import numpy as np

from blporder._kernel import Bytes, Flags, Ints, fill, inline, kernel, step
from blporder.graph.graph import Graph, adjacent, degree, vertex_count
from blporder.ordering.result import Problem

NEW = -1  # The origin of a row that had none.
# The search around a change does not pass through a row of more than this × the mean degree.
HUB_DEGREE = 4


def changed_rows(old: Problem, new: Problem, origin: Ints) -> Flags:
    """A flag for each row that is new, or has other neighbours, another size or another stage."""
    is_changed = _with_other_neighbors(old.graph, new.graph, origin).view(np.bool_)
    is_changed |= old.sizes[origin] != new.sizes
    if len(old.late) or len(new.late):
        is_changed |= np.isin(origin, old.late) != np.isin(np.arange(len(origin)), new.late)
    if old.stages is not None or new.stages is not None:
        before = 0 if old.stages is None else old.stages[origin]
        is_changed |= before != (0 if new.stages is None else new.stages)
    return is_changed


def freed_rows(old: Graph, new: Graph, origin: Ints, changed: Ints) -> int:
    """The rows that lost neighbours, less twice those that gained some. A crack makes it large."""
    rows = changed[origin[changed] != NEW]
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
    """The rows and so many layers around them, or fewer layers once there are `most` rows."""
    n = vertex_count(graph)
    found, is_found = np.empty(n, np.int32), np.empty(n, np.uint8)
    fill(is_found, False)
    for i in range(len(rows)):
        found[i], is_found[rows[i]] = rows[i], True
    start, end, longest = 0, len(rows), HUB_DEGREE * len(graph.neighbors) / max(n, 1)
    for _ in range(layers):
        layer_start, start = start, end
        for i in range(layer_start, start if end < most else 0):
            if degree(graph, found[i]) <= longest:
                for u in adjacent(graph, found[i]):
                    if not is_found[u]:
                        found[end], is_found[u] = u, True
                        end += 1
    return found[:end]
