"""Dissect a core, and count the result as a candidate on the graph that it came from."""

import math
from functools import partial

import numpy as np

from blporder._kernel import Bytes, Ints, step
from blporder._memory import release_freed
from blporder._scheduler import Job, Task
from blporder.graph.graph import Graph
from blporder.graph.pieces import in_pieces
from blporder.graph.region import Region, components, graph_in, size_of
from blporder.ordering.candidates.cheapest import Candidate
from blporder.ordering.dissection.driver import Context, dissect_region, split
from blporder.ordering.dissection.ordering import Ordering, has_children, small_subtrees
from blporder.ordering.reductions.reduced import Reduced, Step, expand
from blporder.ordering.reductions.rules import SMALLEST_RENUMBERED
from blporder.ordering.tree.counting import count_in_pieces, grow_tree
from blporder.separator.partition import SEPARATOR

# The elimination tree grows in subtrees of at most this share of the core, or of so many vertices.
ETREE_SHARE, ETREE_VERTICES = 1 / 32, 5000


def dissect_core(core: Region, aside: Bytes | None, seed: int, context: Context) -> Job[Ordering]:
    """Dissect each component. The vertices that are flagged `aside` are the first separator."""
    if aside is None:
        aside = np.zeros(context.total, np.uint8)
        # A split would copy the core in breadth-first order, which a large one is in already.
        if context.total >= SMALLEST_RENUMBERED and (yield from is_connected(core)):
            return dissect_region(core, seed, math.inf, context)
    return split(core, SEPARATOR * aside, seed, context)


def as_candidate(
    dissection: Job[Ordering], vertices: Ints, steps: tuple[Step, ...], exact: Reduced
) -> Task[Candidate]:
    """Run a dissection of the core's `vertices`, undo the `steps`, and count it on `exact`."""
    [ordering] = yield [dissection]
    marks = small_subtrees(ordering, max(ETREE_SHARE * len(vertices), ETREE_VERTICES))
    order, marks = expand(steps, vertices.take(ordering.order), marks)
    growing = grow_tree(exact.graph, order, marks.reshape(-1, 2).tolist())
    parent, _ = yield [growing, partial(release_freed, len(vertices))]
    method = "dissection" if ordering.widths[has_children(ordering)].any() else "greedy"
    columns = yield from count_in_pieces(exact.graph, exact.sizes, order, parent)
    return Candidate("dissection", method, columns)


def is_connected(core: Region) -> Task[bool]:
    """A graph is connected if every vertex but the first has a neighbour with a lower number.

    That holds after a breadth-first numbering, and is quicker to check than a search.
    """
    graph = graph_in(core)
    if all((yield from in_pieces(graph.offsets, _all_have_lower_neighbors, graph))):
        return True
    return len(components(graph, np.zeros(size_of(core), np.uint8)).starts) == 2


@step
def _all_have_lower_neighbors(graph: Graph, start: int, stop: int) -> bool:
    for v in range(max(start, 1), stop):
        k = graph.offsets[v]
        while k < graph.offsets[v + 1] and graph.neighbors[k] > v:
            k += 1
        if k == graph.offsets[v + 1]:
            return False
    return True
