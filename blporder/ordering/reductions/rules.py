"""The reductions, by name. Each gives a smaller graph, or the same where that would not pay."""

import logging
from collections.abc import Callable, Iterable
from functools import partial

import numpy as np

from blporder._kernel import Bytes, Flags, Ints
from blporder._scheduler import Task
from blporder.graph.graph import Graph
from blporder.graph.region import has_clique_vertices
from blporder.graph.renumbering import renumber
from blporder.ordering.reductions.near_twins import find_near_twins, union_graph
from blporder.ordering.reductions.peeling import DROPPED, KEPT, peel, remaining_graph
from blporder.ordering.reductions.reduced import NO_VERTICES, REMOVED, Reduced
from blporder.ordering.reductions.twins import find_twins

log = logging.getLogger("blporder")

# Peeling ends with a round that removes less than this share.
WORTH_ANOTHER_ROUND = 0.1
# Merging twins, or a round of peeling, is skipped unless it removes more than this share.
WORTH_A_NEW_GRAPH = 0.01
# A row is dense if it is longer than both this many times √n, and so many times the mean.
DENSE_OVER_ROOT = 10
DENSE_OVER_MEAN = 5
# Near twins are sought from this mean degree on, and merged if at most this share is left.
NEAR_TWIN_DEGREE = 12
WORTH_NEAR_TWINS = 0.7
# A smaller graph keeps the caller's numbering, which is often a good tie-break for minimum degree.
SMALLEST_RENUMBERED = 100_000


def merge_twins(given: Reduced) -> Task[Reduced]:
    """Merge the vertices that have the same neighbours, which changes no fill."""
    leaders = yield from find_twins(given.graph, given.pinned() | (given.sizes == 0))
    leads = _leads(leaders)
    others, offsets = np.flatnonzero(~leads), given.graph.offsets
    if (offsets[others + 1] - offsets[others]).sum() <= WORTH_A_NEW_GRAPH * len(
        given.graph.neighbors
    ):
        return given
    # A leader's list has all its twins' neighbours, and stays sorted.
    graph = remaining_graph(given.graph, np.where(leads, KEPT, DROPPED).astype(np.uint8))
    return given.shrunk(graph, _numbers(leads)[leaders])


def renumber_large(given: Reduced) -> Task[Reduced]:
    """Number a large graph breadth first, so that later passes stay in the cache."""
    if len(given.sizes) < SMALLEST_RENUMBERED:
        return given
    graph, numbers = yield from renumber(given.graph)
    return given.shrunk(graph, numbers)


def merge_near_twins(given: Reduced) -> Task[Reduced]:
    """Merge those with almost the same neighbours, if that makes the graph much smaller."""
    n = len(given.sizes)
    if len(given.graph.neighbors) < NEAR_TWIN_DEGREE * n or has_clique_vertices(given.sizes):
        return given
    leaders = yield from find_near_twins(given.graph, given.pinned())
    leads = _leads(leaders)
    if (count := int(np.count_nonzero(leads))) > WORTH_NEAR_TWINS * n:
        return given
    vertex_of = _numbers(leads)[leaders]
    return given.shrunk(union_graph(given.graph, vertex_of, count), vertex_of)


def peel_in_rounds(given: Reduced) -> Task[Reduced]:
    """Eliminate simplicial vertices, and some of low degree."""
    while not has_clique_vertices(given.sizes):
        order, fates = yield from peel(given.graph, given.sizes, given.pinned())
        if len(order) > WORTH_A_NEW_GRAPH * len(fates):
            carriers = _carriers(given, fates)
            given = _without(given, fates, first=order)._replace(carriers=carriers)
        if len(order) <= WORTH_ANOTHER_ROUND * len(fates):
            break
    return given


def set_dense_rows_aside(given: Reduced) -> Reduced:
    """Put dense rows last, as any good order does. They would make elimination quadratic."""
    is_dense, last = dense_rows(given)
    return _without(given, is_dense.view(np.uint8), last=last) if is_dense.any() else given


def dense_rows(given: Reduced) -> tuple[Flags, Ints]:
    """A flag for each dense row; and those that are not late, from the shortest to the longest."""
    lengths = np.diff(given.graph.offsets)
    is_dense = (lengths > longest_sparse_row(given.graph)) & (given.sizes > 0)
    rows = np.flatnonzero(is_dense > given.pinned()).astype(np.int32)
    return is_dense, rows[np.argsort(lengths[rows], kind="stable")]


def longest_sparse_row(graph: Graph) -> float:
    n = len(graph.offsets) - 1
    return max(DENSE_OVER_ROOT * n**0.5, DENSE_OVER_MEAN * len(graph.neighbors) / max(n, 1))


REDUCTIONS: dict[str, Callable[[Reduced], Reduced | Task[Reduced]]] = {
    "twins": merge_twins,
    "renumbering": renumber_large,
    "near twins": merge_near_twins,
    "peeling": peel_in_rounds,
    "dense rows": set_dense_rows_aside,
}


def reduce(given: Reduced, names: Iterable[str]) -> Task[Reduced]:
    """Apply the reductions of these names, in turn."""
    for name in names:
        before = len(given.sizes)
        [given] = yield [partial(REDUCTIONS[name], given)]
        if len(given.sizes) < before:
            log.info("%s: %d of %d vertices are left", name, len(given.sizes), before)
    return given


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
