"""The elimination tree that grows in subtrees is the one that grows column by column."""

import numpy as np
import pytest
import scipy.sparse as sp

from blporder import gallery, nested_dissection
from blporder.ordering.candidates import dissections
from blporder.ordering.tree.counting import grow_tree
from blporder.symbolic.etree import elimination_tree

PARTS = [gallery.elasticity(25, 25), gallery.scale_free(1500), gallery.fem_mesh(3000).matrix]
OPTIONS = [{}, {"preset": "strong"}, {"balanced": True}, {"last": [700, 3]}]


@pytest.mark.parametrize("options", OPTIONS, ids=str)
@pytest.mark.parametrize("A", [*PARTS, sp.block_diag([*PARTS, sp.eye(9)])])
def test_subtrees_may_grow_in_any_order(A, options, monkeypatch):
    is_same = []

    def backwards(graph, order, apart):
        task = grow_tree(graph, order, apart)
        for job in reversed(next(task)):
            job()
        with pytest.raises(StopIteration) as end:
            next(task)
        is_same.append(np.array_equal(end.value.value, elimination_tree(graph, order)))
        yield []
        return end.value.value

    monkeypatch.setattr(dissections, "ETREE_VERTICES", 400)
    monkeypatch.setattr(dissections, "grow_tree", backwards)
    nested_dissection(A, **options)
    assert is_same == [True]
