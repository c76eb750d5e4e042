"""Choose the effort, so that the ordering's time is recovered over the factorisations to come.

The choice rests on the pattern alone, and never on a clock.
"""

import logging
from functools import partial

from blporder._kernel import fill, kernel
from blporder._scheduler import Task
from blporder.graph.breadth_first import new_bfs, visit
from blporder.graph.graph import Graph, has_uneven_degrees, vertex_count
from blporder.ordering.candidates.cheapest import Candidate
from blporder.ordering.candidates.greedy import greedy_candidate
from blporder.ordering.policy.settings import Settings
from blporder.ordering.reductions.reduced import Reduced

log = logging.getLogger("blporder")

# On a bulky mesh, flops ≈ this × w³, where w is the mean width of a breadth-first level, in rows.
FLOPS_PER_CUBE = 10
# That guess may be so many times too high.
GUESS_MARGIN = 5
SMALLEST_GUESSED = 5000


def choose_effort(exact: Reduced, settings: Settings) -> Task[tuple[Settings, list[Candidate]]]:
    """The settings that pay back, and any greedy orderings that were counted to choose them."""
    n = len(exact.sizes)
    depth = (
        _search_depth(exact.graph)
        if n >= SMALLEST_GUESSED and not has_uneven_degrees(exact.graph)
        else 0
    )
    depth *= depth >= n.bit_length()
    flops = FLOPS_PER_CUBE * (int(exact.sizes.sum()) / depth) ** 3 if depth else 0.0
    counted = []
    if _upgraded(exact, settings, flops / GUESS_MARGIN) is settings:
        # On a mesh, minimum degree has more flops than minimum fill, but factorises as fast.
        rules = settings.rivalry.rules[: 1 if depth else None]
        counted = [each for each, _ in (yield [partial(greedy_candidate, exact, r) for r in rules])]
        flops = min(each.flops for each in counted)
    chosen = _upgraded(exact, settings, flops)
    log.info("%s pays back, at about %.3g flops", chosen.name, flops)
    return chosen, counted if chosen.among("rivals") else []


def _upgraded(exact: Reduced, settings: Settings, flops: float) -> Settings:
    per_entry = flops / (len(exact.graph.offsets) + len(exact.graph.neighbors))
    return next((each for least, each in settings.upgrades if per_entry > least), settings)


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
