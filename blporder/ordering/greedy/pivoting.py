"""The four steps by which AMD eliminates a pivot, in the order that they run.

1. Form the pivot's element Lp, which absorbs the pivot's adjacent elements.
2. Find the set differences |Le \\ Lp| of the other elements.
3. Update the approximate degrees, with aggressive absorption and mass elimination.
4. Detect supervariables, by hashing.

Degrees are approximate, but the pivot's own count is exact.

Unlike AMD, we *postpone* the update of long lists, which would be read again for every pivot. So
the last three steps work on the first `count` variables of Lp only. A postponed list goes stale: it
names nodes that have since been absorbed or merged. Each of those records what absorbed it, so the
list can be brought up to date when it is needed.

Source: Amestoy, Davis and Duff (1996).
"""

from blporder._kernel import inline, step
from blporder._kernel.buckets import Buckets, remove
from blporder._kernel.primitives import prefetch
from blporder._kernel.random import fibonacci_hash
from blporder.ordering.greedy.quotient import NONE, STALE, Quotient
from blporder.policy import limits


@inline
def form_element(quotient: Quotient, queue: Buckets, pivot: int, start: int, long_list: int) -> int:
    """Gather the pivot's neighbours into a new element, which absorbs the pivot's elements.

    Returns how many of them are to be updated.
    """
    nodes, lists, center = quotient.nodes, quotient.lists, quotient.nodes[pivot]
    center.size, end, rows = 0, start, 0
    for k in range(center.elements + 1):
        if k < center.elements:
            e = lists[center.start + k]
            first, last = nodes[e].start, nodes[e].start + nodes[e].length
            quotient.marks[e], nodes[e].absorbed_by = 0, pivot
        else:
            first, last = center.start + center.elements, center.start + center.length
        for i in range(first, last):
            v = lists[i]
            size = nodes[v].size
            is_new = size > 0
            lists[end] = v
            end += is_new
            rows += size * is_new
            nodes[v].size = -abs(size)
    reads, later_reads, any_stale = 0, 0, False
    for i in range(start, end):
        node = nodes[lists[i]]
        prefetch(lists, node.start)  # The next two steps need these.
        prefetch(quotient.extras, lists[i])
        reads, any_stale = reads + node.length, any_stale | (node.elements == STALE)
        if node.stage == center.stage:
            remove(queue, lists[i])
        else:
            later_reads += node.length
    length = end - start
    center.start, center.length, center.degree, quotient.marks[pivot] = start, length, rows, 1
    longest = long_list if reads > limits.POSTPONED_LIST_FACTOR * long_list * length else reads
    # The degrees of later stages are not needed yet, so their lists are postponed sooner.
    later = max(limits.LONG_LIST_ENTRIES, limits.POSTPONED_LIST_FACTOR * length)
    later = min(longest, later if later_reads > later * length else reads)
    if later < reads or any_stale:
        return postpone_long_lists(quotient, pivot, longest, later)
    return length


@inline
def measure_outside(quotient: Quotient, pivot: int, count: int, stamp: int) -> int:
    """For each element e that meets Lp, count its rows outside Lp: the set difference.

    Returns how many list entries this step and the next must read.
    """
    nodes, lists, center, reads = quotient.nodes, quotient.lists, quotient.nodes[pivot], 0
    for i in range(center.start, center.start + count):
        node = nodes[lists[i]]
        size, reads = -node.size, reads + node.elements + node.length
        for j in range(node.start, node.start + node.elements):
            e = lists[j]
            mark = quotient.marks[e]
            if mark >= stamp:
                quotient.marks[e] = mark - size
            elif mark:
                quotient.marks[e] = stamp + nodes[e].degree - size
                if (
                    count < center.length
                    and nodes[e].length <= limits.MAX_SEARCHED_ELEMENT_FACTOR * center.length
                ):
                    quotient.marks[e] -= postponed_rows(quotient, e)
                    reads += nodes[e].length
    return reads


@inline
def update_variables(quotient: Quotient, pivot: int, count: int, stamp: int) -> int:
    """Prune the lists of the new element's variables, and bound their degrees outside it.

    Mass elimination: a variable with no neighbour outside Lp is eliminated with the pivot.
    Returns the number of such rows.
    """
    nodes, lists, center = quotient.nodes, quotient.lists, quotient.nodes[pivot]
    eliminated, hashes = 0, min(limits.HASHES_PER_VARIABLE * count, len(nodes))
    for i in range(center.start, center.start + count):
        v = lists[i]
        node, extra = nodes[v], quotient.extras[v]
        first_variable, end, outside, checksum = _prune(quotient, pivot, v, stamp)
        if end == node.start and node.stage == center.stage:
            eliminated -= node.size
            node.size = 0
            _join_rings(quotient, pivot, v)
            continue
        # There is room: the list has lost the pivot, or an element of the pivot's.
        lists[end] = lists[first_variable]
        lists[first_variable] = lists[node.start]
        lists[node.start] = pivot
        node.elements, node.length = first_variable - node.start + 1, end - node.start + 1
        node.degree = min(node.degree, outside)
        # Equal lists of many stages would otherwise make one long chain, in which none can merge.
        extra.hash = fibonacci_hash(checksum + node.stage - NONE) * hashes >> 31
        extra.same_hash = quotient.hash_heads[extra.hash]
        quotient.hash_heads[extra.hash] = v
    center.degree -= eliminated
    return eliminated


@inline
def _prune(quotient: Quotient, pivot: int, v: int, stamp: int) -> tuple[int, int, int, int]:
    """Keep what reaches outside the new element in v's list.

    Returns where its variables begin and end, the rows that it reaches, and the sum of its nodes.
    """
    nodes, lists, node = quotient.nodes, quotient.lists, quotient.nodes[v]
    end, outside, checksum = node.start, 0, 0
    for j in range(node.start, node.start + node.elements):
        e = lists[j]
        rows = quotient.marks[e] - stamp
        if rows > 0:
            lists[end] = e
            end, outside, checksum = end + 1, outside + rows, checksum + e
        else:  # Aggressive absorption: e lies wholly inside Lp.
            quotient.marks[e], nodes[e].absorbed_by = 0, pivot
    first_variable = end
    for j in range(node.start + node.elements, node.start + node.length):
        u = lists[end] = lists[j]
        rows = max(nodes[u].size, 0)
        end, outside, checksum = end + (rows > 0), outside + rows, checksum + u * (rows > 0)
    return first_variable, end, outside, checksum


@inline
def merge_supervariables(quotient: Quotient, pivot: int, count: int, stamp: int) -> int:
    """Merge the variables of Lp that have the same lists. Returns the last stamp used."""
    nodes, extras, lists = quotient.nodes, quotient.extras, quotient.lists
    for i in range(nodes[pivot].start, nodes[pivot].start + count):
        if nodes[lists[i]].size == 0:
            continue
        chain = extras[lists[i]].hash
        v, quotient.hash_heads[chain] = quotient.hash_heads[chain], NONE
        while v != NONE and extras[v].same_hash != NONE:
            stamp += 1
            for j in range(nodes[v].start + 1, nodes[v].start + nodes[v].length):
                quotient.marks[lists[j]] = stamp
            before, u = v, extras[v].same_hash
            while u != NONE:
                if _is_indistinguishable(quotient, v, u, stamp):
                    nodes[v].size += nodes[u].size
                    nodes[u].size = 0
                    _join_rings(quotient, v, u)
                    extras[before].same_hash = extras[u].same_hash
                else:
                    before = u
                u = extras[u].same_hash
            v = extras[v].same_hash
    return stamp


@inline
def _is_indistinguishable(quotient: Quotient, v: int, u: int, stamp: int) -> bool:
    """Whether u has the same stage and list as v. The nodes of v's list are marked `stamp`."""
    node = quotient.nodes[u]
    if node.length != quotient.nodes[v].length or node.stage != quotient.nodes[v].stage:
        return False
    for j in range(node.start + 1, node.start + node.length):
        if quotient.marks[quotient.lists[j]] != stamp:
            return False
    return True


@inline
def _join_rings(quotient: Quotient, v: int, u: int) -> None:
    quotient.nodes[u].absorbed_by = v
    first, second = quotient.extras[v], quotient.extras[u]
    first.next_row, second.next_row = second.next_row, first.next_row


@step
def postpone_long_lists(quotient: Quotient, pivot: int, longest: int, longest_later: int) -> int:
    """Bring forward the new element's variables whose lists are short enough, and count them.

    The second limit holds for those that are not of the pivot's stage.
    """
    nodes, lists, center = quotient.nodes, quotient.lists, quotient.nodes[pivot]
    end = center.start
    for i in range(center.start, center.start + center.length):
        v = lists[i]
        if nodes[v].length > (longest if nodes[v].stage == center.stage else longest_later):
            nodes[v].elements = STALE
            continue
        if nodes[v].elements == STALE:
            bring_up_to_date(quotient, v, pivot)
        lists[i], lists[end] = lists[end], v
        end += 1
    return end - center.start


@inline
def postponed_rows(quotient: Quotient, e: int) -> int:
    """The rows of e that are postponed in the pivot's element, whose lists were not read."""
    element, rows = quotient.nodes[e], 0
    for i in range(element.start, element.start + element.length):
        node = quotient.nodes[quotient.lists[i]]
        rows -= min(node.size, 0) * (node.elements == STALE)
    return rows


@step
def bring_up_to_date(quotient: Quotient, v: int, pivot: int) -> None:
    """Rewrite a stale list in terms of live nodes, with elements first and without the pivot."""
    nodes, extras, lists, node = quotient.nodes, quotient.extras, quotient.lists, quotient.nodes[v]
    first_variable = end = node.start
    for i in range(node.start, node.start + node.length):
        live = _representative(quotient, lists[i])
        if live == v or live == pivot or extras[live].is_listed or not quotient.marks[live]:  # noqa: SIM109
            continue
        extras[live].is_listed, lists[end] = True, live
        if nodes[live].size == 0:
            lists[end], lists[first_variable] = lists[first_variable], live
            first_variable += 1
        end += 1
    for i in range(node.start, end):
        extras[lists[i]].is_listed = False
    node.elements, node.length = first_variable - node.start, end - node.start


@inline
def _representative(quotient: Quotient, v: int) -> int:
    nodes = quotient.nodes
    while nodes[v].absorbed_by != v:
        nodes[v].absorbed_by = nodes[nodes[v].absorbed_by].absorbed_by
        v = nodes[v].absorbed_by
    return v
