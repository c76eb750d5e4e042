"""Choose the effort, so that the ordering's time is recovered over the factorisations to come.

The choice rests on the pattern alone, and never on a clock.
"""

import logging
import math
from dataclasses import replace
from functools import partial

from blporder._kernel import Ints, fill, kernel
from blporder._scheduler import Task
from blporder.graph.breadth_first import new_bfs, visit
from blporder.graph.graph import Graph, has_uneven_degrees, vertex_count
from blporder.ordering.candidates.greedy import ENTRIES_PER_VERTEX, Run, order_whole_graph
from blporder.ordering.greedy.elimination import MIN_DEGREE
from blporder.ordering.policy.settings import Settings
from blporder.ordering.reductions.reduced import Reduced

log = logging.getLogger("blporder")

# On a bulky mesh, flops ≈ this × w³, where w is the mean width of a breadth-first level, in rows.
FLOPS_PER_CUBE = 10
# A mesh is bulky if it has so many vertices, and at most so many levels for each vertex of a level.
SMALLEST_GUESSED, LONGEST_BULKY = 5000, 5
# A solver's work is its flops, and this × √(flops × rows) for handling the factor's entries.
ENTRY_WORK = 100


def choose_effort(exact: Reduced, settings: Settings) -> Task[tuple[Settings, Run | None]]:
    """The settings that pay back, and minimum degree's run if it was needed to choose them."""
    early, flops = None, _guess_flops(exact)
    if not flops or upgraded(*exact[:2], settings, flops) is settings:
        [early] = yield [partial(order_whole_graph, exact, MIN_DEGREE)]
        # A dissection may lose to minimum degree here, so keep only settings that compare the two.
        ladder = [s for s in settings.upgrades if s[1].among("rivals") or not s[1].hybrid]
        settings, flops = replace(settings, upgrades=tuple(ladder)), early.flops[0]
    chosen = upgraded(*exact[:2], settings, flops)
    log.info("%s pays back, at about %.3g flops", chosen.name, flops)
    return chosen, early


def upgraded(graph: Graph, sizes: Ints, settings: Settings, flops: float) -> Settings:
    """The costliest of the upgrades that pays back at so many flops, or else the settings."""
    work = flops + ENTRY_WORK * math.sqrt(flops * int(sizes.sum()))
    size = ENTRIES_PER_VERTEX * len(graph.offsets) + len(graph.neighbors)
    return next((each for least, each in settings.upgrades if work / size > least), settings)


def _guess_flops(exact: Reduced) -> float:
    """Minimum degree's flops within a factor of about four, or 0 unless it is a bulky mesh."""
    n = len(exact.sizes)
    if n < SMALLEST_GUESSED or has_uneven_degrees(exact.graph):
        return 0.0
    depth = _search_depth(exact.graph)
    if depth < n.bit_length() or depth * depth > LONGEST_BULKY * n:
        return 0.0
    width = int(exact.sizes.sum()) / depth
    return FLOPS_PER_CUBE * width * width * width


@kernel
def _search_depth(graph: Graph) -> int:
    """The levels of a breadth-first search, over all components."""
    n = vertex_count(graph)
    bfs, levels, head = new_bfs(n), 0, 0
    fill(bfs.seen, False)
    for root in range(n):
        if bfs.seen[root]:
            continue
        bfs.queue[head], bfs.seen[root], end = root, True, head + 1
        while head < end:
            level_end, levels = end, levels + 1
            for i in range(head, level_end):
                end = visit(graph, bfs, i, end)
            head = level_end
    return levels
