"""Put off the update of long lists, which would otherwise be read again for every pivot.

A postponed variable's list goes stale: it names nodes that have since been absorbed or merged.
Each of those records what absorbed it, so the list can be brought up to date when it is needed.
"""

from blporder._kernel import inline, step
from blporder.ordering.greedy.quotient import STALE, Quotient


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
