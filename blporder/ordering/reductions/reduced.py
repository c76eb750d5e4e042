"""What every reduction takes and gives: a graph, and the stack of steps that led to it."""

from typing import NamedTuple

import numpy as np

from blporder._kernel import Bytes, Ints, fill, kernel
from blporder.graph.graph import Graph
from blporder.graph.region import NO_CARRIERS

REMOVED = -1
NO_VERTICES: Ints = np.empty(0, np.int32)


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
