"""The reductions. Each turns a `Reduced` graph into a smaller one, unless that would not pay.

Each pushes a step on the graph's stack, and `expand` undoes the steps.
"""

import logging
from typing import NamedTuple

import numpy as np

from blporder._kernel import Bytes, Flags, Ints, fill, kernel
from blporder._scheduler import Task
from blporder.graph.extraction import renumber
from blporder.graph.graph import Graph
from blporder.graph.region import NO_CARRIERS, has_clique_vertices
from blporder.ordering.reductions.simplicial import DROPPED, KEPT, peel, remaining_graph
from blporder.ordering.reductions.twins import find_twins
from blporder.policy import limits

REMOVED = -1
NO_VERTICES: Ints = np.empty(0, np.int32)

log = logging.getLogger("blporder")


class Step(NamedTuple):
    """How a graph became a smaller one."""

    vertex_of: Ints  # For each vertex, the one that stands for it in the smaller graph, or REMOVED.
    first: Ints  # The removed vertices that go before the smaller graph's, in this order.
    last: Ints  # Those that go after them.


class Reduced(NamedTuple):
    graph: Graph
    sizes: Ints  # As in a Region.
    late: Ints  # The vertices that the caller puts last. They are in no order that we find.
    steps: tuple[Step, ...] = ()
    carriers: Bytes = NO_CARRIERS  # As in a Region.
    callers_order: Ints = NO_VERTICES  # Of the vertices, if they have been renumbered.

    def pinned(self) -> Bytes:
        """A flag for each late vertex."""
        flags = np.zeros(len(self.sizes), np.uint8)
        flags[self.late] = True
        return flags

    def free(self) -> Ints:
        """The vertices that are not late."""
        vertices = np.arange(len(self.sizes), dtype=np.int32)
        return np.delete(vertices, self.late) if len(self.late) else vertices

    def shrunk(
        self, graph: Graph, vertex_of: Ints, first: Ints = NO_VERTICES, last: Ints = NO_VERTICES
    ) -> "Reduced":
        """Push one more step on the stack, and take its smaller graph."""
        sizes, late = _sums(self.sizes, vertex_of, len(graph.offsets) - 1), vertex_of[self.late]
        steps = (*self.steps, Step(vertex_of, first, last))
        return Reduced(graph, sizes, late[late != REMOVED], steps)


def expand(steps: tuple[Step, ...], order: Ints, marks: Ints) -> tuple[Ints, Ints]:
    """Undo the steps. Returns the larger graph's order, and where the marked places have gone."""
    for vertex_of, first, last in reversed(steps):
        members, starts = _members_in_order(vertex_of, order)
        order, marks = np.concatenate([first, members, last]), len(first) + starts[marks]
    return order, marks


@kernel
def _sums(values: Ints, vertex_of: Ints, count: int) -> Ints:
    sums = np.empty(count + 1, np.int32)
    fill(sums, 0)
    for v in range(len(values)):
        sums[vertex_of[v] + 1] += values[v]
    return sums[1:]


@kernel
def _members_in_order(vertex_of: Ints, order: Ints) -> tuple[Ints, Ints]:
    """The vertices that those of the order stand for, and where the run of each begins."""
    # Indexed by vertex + 1, so that the removed vertices need no test.
    counts, cursors = np.empty(len(vertex_of) + 1, np.int32), np.empty(len(vertex_of) + 1, np.int32)
    fill(counts, 0)
    fill(cursors, REMOVED)
    for v in vertex_of:
        counts[v + 1] += 1
    starts, end = np.empty(len(order) + 1, np.int32), 0
    for k, v in enumerate(order):
        starts[k] = cursors[v + 1] = end
        end += counts[v + 1]
    members, starts[len(order)] = np.empty(end, np.int32), end
    for member, v in enumerate(vertex_of):
        if cursors[v + 1] != REMOVED:
            members[cursors[v + 1]] = member
            cursors[v + 1] += 1
    return members, starts


def merge_twins(given: Reduced) -> Task[Reduced]:
    """Merge the vertices that have the same neighbours, which changes no fill."""
    leaders = yield from find_twins(given.graph, given.pinned() | (given.sizes == 0))
    leads = _leads(leaders)
    others, offsets = np.flatnonzero(~leads), given.graph.offsets
    removed = (offsets[others + 1] - offsets[others]).sum()
    if removed <= limits.MIN_REDUCTION_SHARE * len(given.graph.neighbors):
        return given
    log.info("Merging twins leaves %d of %d vertices.", len(leads) - len(others), len(leads))
    # A leader's list has all its twins' neighbours, and stays sorted.
    graph = remaining_graph(given.graph, np.where(leads, KEPT, DROPPED).astype(np.uint8))
    return given.shrunk(graph, _numbers(leads)[leaders])


def renumber_large(given: Reduced) -> Task[Reduced]:
    """Number a large graph breadth first, so that later passes stay in the cache."""
    if len(given.sizes) < limits.MIN_RENUMBERED_VERTICES:
        return given
    graph, numbers = yield from renumber(given.graph)
    return given.shrunk(graph, numbers)._replace(callers_order=numbers)


def peel_in_rounds(given: Reduced) -> Task[Reduced]:
    """Eliminate simplicial vertices, and some of low degree."""
    while not has_clique_vertices(given.sizes):
        order, fates = yield from peel(given.graph, given.sizes, given.pinned())
        if len(order) <= limits.MIN_REDUCTION_SHARE * len(fates):
            break
        given = _without(given, fates, first=order)._replace(carriers=_carriers(given, fates))
        log.info("Peeling leaves %d of %d vertices.", len(given.sizes), len(fates))
        if len(order) <= limits.MIN_PEELING_ROUND_SHARE * len(fates):
            break
    return given


def set_dense_rows_aside(given: Reduced) -> Reduced:
    """Put dense rows last, as any good order does. They would make elimination quadratic."""
    is_dense, last = dense_rows(given)
    if not is_dense.any():
        return given
    log.info("%d dense rows go last.", len(last))
    return _without(given, is_dense.view(np.uint8), last=last)


def dense_rows(given: Reduced) -> tuple[Flags, Ints]:
    """A flag for each dense row; and those that are not late, from the shortest to the longest."""
    lengths = np.diff(given.graph.offsets)
    is_dense = (lengths > longest_sparse_row(given.graph)) & (given.sizes > 0)
    rows = np.flatnonzero(is_dense > given.pinned()).astype(np.int32)
    return is_dense, rows[np.argsort(lengths[rows], kind="stable")]


def longest_sparse_row(graph: Graph) -> float:
    n = len(graph.offsets) - 1
    mean = len(graph.neighbors) / max(n, 1)
    return max(limits.DENSE_OVER_ROOT * n**0.5, limits.DENSE_OVER_MEAN * mean)


def _carriers(given: Reduced, fates: Bytes) -> Bytes:
    """A flag for each kept vertex that is a carrier already, or has a dropped neighbour."""
    flags = given.carriers.copy() if len(given.carriers) else np.zeros(len(fates), np.uint8)
    flags[given.graph.neighbors[np.repeat(fates == DROPPED, np.diff(given.graph.offsets))]] = True
    return flags[fates == KEPT]


def _leads(leaders: Ints) -> Flags:
    return leaders == np.arange(len(leaders), dtype=np.int32)


def _numbers(is_kept: Flags) -> Ints:
    """Each vertex's number among the kept ones, or REMOVED."""
    return np.where(is_kept, np.cumsum(is_kept, dtype=np.int32) - 1, np.int32(REMOVED))


def _without(
    given: Reduced, fates: Bytes, first: Ints = NO_VERTICES, last: Ints = NO_VERTICES
) -> Reduced:
    left = given.shrunk(remaining_graph(given.graph, fates), _numbers(fates == KEPT), first, last)
    return left._replace(carriers=given.carriers[fates == KEPT]) if len(given.carriers) else left
