"""A minimum vertex cut of a band, by push and relabel.

A vertex has an entry and an exit, and carries at most its cost from one to the other. Edges have
no limit, so the graph's own lists serve as the forward arcs, and only the few edges that carry
flow are stored. Excess waits at exits alone: a push goes through an entry in one step.

Source: Goldberg and Tarjan (1988).
"""

from typing import NamedTuple

import numpy as np

from blporder._kernel import Ints, Longs, Records, inline, kernel, record, step
from blporder.graph.graph import adjacent, degree, look_ahead, vertex_count
from blporder.policy import limits
from blporder.separator.refiners.band import ENTRY_DRAINS, EXIT_DRAINS, ON_SINK, ON_SOURCE, Band

NONE = -1
# Special heights: of a node with no path to a sink, and of an entry that the source saturates.
STRANDED, FILLED = 1 << 30, (1 << 30) + 1
# Less than this share of a vertex's cost is rounding error, not flow.
NEGLIGIBLE = 1e-12

VERTEX = record(spare=np.float64, excess=np.float64, first_in=np.int32, first_out=np.int32)
# What one edge carries. The lists by origin hold only during a search.
FLOW = record(
    amount=np.float64, origin=np.int32, target=np.int32, next_in=np.int32, next_out=np.int32
)


class Network(NamedTuple):
    vertices: Records
    # Lower bounds on the edges from each node to a sink.
    entry_heights: Ints
    exit_heights: Ints
    flows: Records
    pool: Longs  # The head of the list of freed flows, and the number ever used.
    queue: Ints
    reads_left: Longs  # One number.


@kernel
def maximize_flow(band: Band) -> bool:
    """Mark the entries and exits that still drain to a sink. Fails if that takes too long."""
    n = vertex_count(band)
    network = Network(
        np.empty(n, VERTEX),
        np.empty(n, np.int32),
        np.empty(n, np.int32),
        np.empty(limits.MAX_FLOWS_PER_VERTEX * n, FLOW),
        np.empty(2, np.int64),
        np.empty(n + 1, np.int32),
        np.empty(1, np.int64),
    )
    network.reads_left[0] = limits.MAX_FLOW_PASSES * (n + len(band.neighbors))
    _saturate_sources(band, network)
    for _ in range(limits.MAX_FLOW_ROUNDS):
        _measure_heights(band, network)
        if not _push_excess(band, network):
            for v in range(n):
                band.marks[v] |= ENTRY_DRAINS * (network.entry_heights[v] < STRANDED)
                band.marks[v] |= EXIT_DRAINS * (network.exit_heights[v] < STRANDED)
            return True
        if network.reads_left[0] < 0:
            break
    return False


@step
def _saturate_sources(band: Band, network: Network) -> None:
    network.pool[0], network.pool[1] = NONE, 0
    for v in range(vertex_count(band)):
        vertex, supply = network.vertices[v], band.costs[v] * (band.marks[v] & ON_SOURCE > 0)
        vertex.spare, vertex.excess, vertex.first_in = band.costs[v] - supply, supply, NONE


@inline
def _carried(band: Band, network: Network, v: int) -> float:
    """What passes through v, and could be sent back."""
    amount = band.costs[v] - network.vertices[v].spare
    return amount if amount > NEGLIGIBLE * band.costs[v] else 0.0


@step
def _measure_heights(band: Band, network: Network) -> None:
    """Make all heights exact, by a breadth-first search backwards from the sinks."""
    vertices, flows, queue = network.vertices, network.flows, network.queue
    end = 0
    for v in range(vertex_count(band)):
        is_sink = band.marks[v] & ON_SINK > 0
        network.entry_heights[v] = FILLED if band.marks[v] & ON_SOURCE else STRANDED
        network.exit_heights[v] = 0 if is_sink else STRANDED
        vertices[v].first_out, queue[end] = NONE, v
        end += is_sink
    for i in range(network.pool[1]):
        if flows[i].amount > 0:
            origin = vertices[flows[i].origin]
            flows[i].next_out, origin.first_out = origin.first_out, i
    head = 0
    while head < end:
        look_ahead(band, queue, head, end)
        v = queue[head]
        head += 1
        height, i = network.exit_heights[v], vertices[v].first_out
        if vertices[v].spare > 0:
            end = _reach_entry(band, network, v, height, end)
        while i != NONE:
            end = _reach_entry(band, network, flows[i].target, height, end)
            i = flows[i].next_out


@inline
def _reach_entry(band: Band, network: Network, v: int, height: int, end: int) -> int:
    """Give an entry its height, and queue the exits that lead to it. Returns the queue's end."""
    if network.entry_heights[v] != STRANDED:
        return end
    network.entry_heights[v] = height
    for u in adjacent(band, v):
        end = _reach_exit(network, u, height + 1, end)
    return _reach_exit(network, v, height + 1, end) if _carried(band, network, v) else end


@inline
def _reach_exit(network: Network, v: int, height: int, end: int) -> int:
    old = network.exit_heights[v]
    network.exit_heights[v], network.queue[end] = height if old == STRANDED else old, v
    return end + (old == STRANDED)


@step
def _push_excess(band: Band, network: Network) -> bool:
    """Push for one round, first in and first out. Says whether any excess had a way to go."""
    vertices, queue, head, end = network.vertices, network.queue, 0, 0
    for v in range(vertex_count(band)):
        queue[end] = v
        end += (vertices[v].excess > 0) & (0 < network.exit_heights[v] < STRANDED)
    if end == 0:
        return False
    for _ in range(vertex_count(band)):
        is_full = network.pool[0] == NONE and network.pool[1] == len(network.flows)
        if head == end or is_full or network.reads_left[0] < 0:
            break
        look_ahead(band, queue, head, end)
        v, head = queue[head], head + 1 if head + 1 < len(queue) else 0
        activated = _push(band, network, v)
        if activated != NONE:
            queue[end], end = activated, end + 1 if end + 1 < len(queue) else 0
        if vertices[v].excess > 0 and network.exit_heights[v] < STRANDED:
            queue[end], end = v, end + 1 if end + 1 < len(queue) else 0
    return True


@inline
def _push(band: Band, network: Network, v: int) -> int:
    """Send v's excess through its lowest entry. Returns the vertex that now has some, if new."""
    vertices, carried = network.vertices, _carried(band, network, v)
    lowest = (network.entry_heights[v] if carried else FILLED) << 32 | v
    network.reads_left[0] -= degree(band, v)
    for u in adjacent(band, v):
        lowest = min(lowest, network.entry_heights[u] << 32 | u)
    network.exit_heights[v], via = min((lowest >> 32) + 1, STRANDED), lowest & 0xFFFFFFFF
    if lowest >> 32 >= STRANDED:
        return NONE
    height, target, room = _lowest_exit(network, via)
    activated = NONE
    if height <= network.exit_heights[v] and height < STRANDED and target != v:
        amount = min(vertices[v].excess, room, carried if via == v else room)
        if target == via:
            vertices[via].spare -= amount
        else:
            _add_flow(network, target, via, -amount)
        if via == v:
            vertices[v].spare += amount
        else:
            _add_flow(network, v, via, amount)
        if vertices[target].excess == 0 and height > 0:
            activated = target
        vertices[v].excess -= amount
        vertices[target].excess += amount
        height = _lowest_exit(network, via)[0]
    network.entry_heights[via] = height
    return activated


@inline
def _lowest_exit(network: Network, v: int) -> tuple[int, int, float]:
    """From v's entry: its own exit, or back along a flow. Returns the height, vertex and room."""
    room, i = network.vertices[v].spare, network.vertices[v].first_in
    height, target = network.exit_heights[v] if room > 0 else STRANDED, v
    while i != NONE:
        flow = network.flows[i]
        if network.exit_heights[flow.origin] < height:
            height, target, room = network.exit_heights[flow.origin], flow.origin, flow.amount
        i = flow.next_in
        network.reads_left[0] -= 1
    return height, target, room


@inline
def _add_flow(network: Network, origin: int, target: int, change: float) -> None:
    flows, pool, vertex = network.flows, network.pool, network.vertices[target]
    previous, i = NONE, vertex.first_in
    while i != NONE and flows[i].origin != origin:
        previous, i = i, flows[i].next_in
    if i == NONE:
        i = pool[0]
        if i == NONE:
            i = pool[1]
            pool[1] += 1
        else:
            pool[0] = flows[i].next_in
        flows[i].amount, flows[i].origin, flows[i].target = change, origin, target
        flows[i].next_in, vertex.first_in = vertex.first_in, i
        return
    flows[i].amount += change
    if flows[i].amount == 0:
        if previous == NONE:
            vertex.first_in = flows[i].next_in
        else:
            flows[previous].next_in = flows[i].next_in
        flows[i].next_in, pool[0] = pool[0], i
