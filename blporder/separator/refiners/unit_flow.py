"""A minimum vertex cut of a band whose vertices all cost the same, by bipartite matching.

Each vertex then carries one unit of flow or none, so the flow is a matching of exits to entries.
An idle vertex's exit is matched to its own entry. The source fills the entries beside it, which
leaves their exits unmatched, and the entries beside the sink start free. Push and relabel is then
about twice as fast as for general costs.

Source: Goldberg and Tarjan (1988).
"""

from typing import NamedTuple

import numpy as np

from blporder._kernel import Bytes, Ints, inline, kernel, step
from blporder.graph.graph import adjacent, look_ahead, vertex_count
from blporder.policy import limits
from blporder.separator.refiners.band import ENTRY_DRAINS, EXIT_DRAINS, ON_SINK, Band

UNMATCHED = -1
STRANDED = 1 << 30  # The height of an entry that has no path to the sink.


class Matching(NamedTuple):
    exit_of: Ints  # By entry.
    entry_of: Ints  # By exit.
    heights: Ints  # By entry: a lower bound on the pushes that it takes to free it.
    drains: Bytes  # By exit: whether it has a path to the sink.
    queue: Ints
    active: Ints  # The unmatched exits that drain.


@kernel
def maximize_unit_flow(band: Band) -> bool:
    """Mark the entries and exits that still drain to the sink. Fails if that takes too long."""
    n = vertex_count(band)
    exit_of, entry_of, heights = np.empty(n, np.int32), np.empty(n, np.int32), np.empty(n, np.int32)
    queue, active = np.empty(n + 1, np.int32), np.empty(n + 1, np.int32)
    matching = Matching(exit_of, entry_of, heights, np.empty(n, np.uint8), queue, active)
    for v in range(n):
        exit_of[v] = entry_of[v] = UNMATCHED if band.marks[v] else v
    for _ in range(limits.MAX_FLOW_ROUNDS):
        count = _measure_heights(band, matching)
        if count == 0:
            for v in range(n):
                band.marks[v] |= ENTRY_DRAINS * (heights[v] < STRANDED)
                band.marks[v] |= EXIT_DRAINS * matching.drains[v]
            return True
        _push_round(band, matching, count)
    return False


@step
def _measure_heights(band: Band, matching: Matching) -> int:
    """Make all heights exact, by a breadth-first search. Lists and counts the active exits."""
    heights, drains, queue = matching.heights, matching.drains, matching.queue
    free = 0
    for v in range(vertex_count(band)):
        is_free = (band.marks[v] == ON_SINK) & (matching.exit_of[v] == UNMATCHED)
        heights[v], drains[v] = 0 if is_free else STRANDED, band.marks[v] & ON_SINK > 0
        matching.active[free] = v
        free += is_free
    head = end = count = 0
    for i in range(free):
        end = _reach_exits(band, matching, matching.active[i], end)
    height = level_end = 0
    while head < end:
        if head == level_end:
            height, level_end = height + 1, end
        look_ahead(band, queue, head, end)
        v, entry = queue[head], matching.entry_of[queue[head]]
        head += 1
        if entry == UNMATCHED:
            matching.active[count] = v
            count += 1
        else:
            heights[entry] = height
            end = _reach_exits(band, matching, entry, end)
    return count


@inline
def _reach_exits(band: Band, matching: Matching, entry: int, end: int) -> int:
    """Queue the new exits that lead to an entry, its own too. Returns the queue's end."""
    drains, queue = matching.drains, matching.queue
    queue[end] = entry
    end += 1 - drains[entry]
    drains[entry] = True
    for u in adjacent(band, entry):
        queue[end] = u
        end += 1 - drains[u]
        drains[u] = True
    return end


@step
def _push_round(band: Band, matching: Matching, end: int) -> None:
    """Each active exit in turn takes its lowest entry, and the exit that had it becomes active."""
    heights, active, head = matching.heights, matching.active, 0
    for _ in range(vertex_count(band)):
        if head == end:
            return
        look_ahead(band, active, head, end)
        v, head = active[head], head + 1 if head + 1 < len(active) else 0
        # A height and its entry share a word, so that finding the lowest two needs no branch.
        lowest, second = heights[v] << 32 | v, STRANDED << 32
        for u in adjacent(band, v):
            word = heights[u] << 32 | u
            lowest, second = min(lowest, word), min(second, max(lowest, word))
        if lowest >> 32 < STRANDED:
            entry = lowest & 0xFFFFFFFF
            displaced = matching.exit_of[entry]
            matching.exit_of[entry], matching.entry_of[v] = v, entry
            heights[entry] = (second >> 32) + 1
            if displaced != UNMATCHED:
                matching.entry_of[displaced] = UNMATCHED
                active[end], end = displaced, end + 1 if end + 1 < len(active) else 0
