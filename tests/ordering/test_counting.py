"""The elimination tree that grows in subtrees is the one that grows column by column."""

from unittest import mock

import numpy as np
import pytest
import scipy.sparse as sp

from blporder import gallery, nested_dissection
from blporder._scheduler import run
from blporder.ordering import pipeline
from blporder.ordering.tree.counting import grow_tree
from blporder.policy import limits
from blporder.symbolic.trees import add_columns, elimination_tree, new_forest

PARTS = [gallery.elasticity(25, 25), gallery.scale_free(1500), gallery.fem_mesh(3000).matrix]
OPTIONS = [{}, {"preset": "strong"}, {"balanced": True}, {"last": [700, 3]}]


@pytest.mark.parametrize("options", OPTIONS, ids=str)
@pytest.mark.parametrize("A", [*PARTS, sp.block_diag([*PARTS, sp.eye(9)])])
def test_subtrees_may_grow_in_any_order(A, options, monkeypatch):
    monkeypatch.setattr(limits, "ETREE_JOB_VERTICES", 400)
    with mock.patch.object(pipeline, "grow_tree", wraps=grow_tree) as spy:
        nested_dissection(A, **options)
    graph, order, apart = spy.call_args.args
    expected, forest = elimination_tree(graph, order), new_forest(graph, order)
    before, *between = np.reshape([0, *np.ravel(apart), len(order)], (-1, 2)).astype(int).tolist()
    for start, stop in [before, *reversed(apart), *between]:
        add_columns(graph, forest, start, stop)
    assert np.array_equal(forest.parent, expected)
    assert np.array_equal(run(grow_tree(graph, order, apart), workers=3), expected)
