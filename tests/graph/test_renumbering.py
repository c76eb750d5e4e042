"""Renumbering keeps the graph, and is a breadth-first search."""

import numpy as np
from hypothesis import given

from blporder import gallery
from blporder._scheduler import run
from blporder.graph.convert import as_graph
from blporder.graph.extraction import renumber
from blporder.graph.pieces import pieces
from tests.support.patterns import lists_of, masks


def assert_breadth_first(graph):
    lists, expected, seen = lists_of(graph), [], set()
    for root in range(len(lists)):
        queue = [] if root in seen else [root]
        seen.add(root)
        for v in queue:
            queue += [u for u in lists[v] if u not in seen]
            seen.update(lists[v])
        expected += queue
    new_graph, new = run(renumber(graph), workers=3)
    assert list(new[expected]) == list(range(len(lists)))
    assert lists_of(new_graph) == [new[np.array(lists[v], int)].tolist() for v in expected]


@given(masks())
def test_any_small_graph(mask):
    assert_breadth_first(as_graph(mask))


def test_a_graph_that_is_copied_in_pieces():
    graph = as_graph(gallery.scale_free(60_000))
    assert len(pieces(graph.offsets)) > 1
    assert_breadth_first(graph)
