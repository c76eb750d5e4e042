import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from blporder.graph.convert import as_graph
from blporder.symbolic.counts import column_counts
from blporder.symbolic.trees import elimination_tree, postorder
from tests.support.patterns import dense_factor, masks, parents_of


@settings(max_examples=200)
@given(masks(), st.integers(0, 99))
def test_tree_and_counts_match_a_dense_elimination(mask, seed):
    rng = np.random.default_rng(seed)
    order = rng.permutation(len(mask)).astype(np.int32)
    sizes = rng.integers(1, 9, len(mask))
    factor = dense_factor(mask[order][:, order])
    graph = as_graph(mask)

    parent = elimination_tree(graph, order)

    assert parent.tolist() == parents_of(factor)
    assert column_counts(graph, order, parent, sizes).tolist() == (sizes[order] @ factor).tolist()
    some = order[: seed % (len(order) + 1)]  # Later vertices need not be in the order.
    counts = column_counts(graph, some, elimination_tree(graph, some), sizes)
    assert counts.tolist() == (sizes[order] @ factor).tolist()[: len(some)]


@given(masks())
def test_postorder_is_a_depth_first_search_with_the_largest_child_last(mask):
    parent = np.array(parents_of(dense_factor(mask)), np.int32)

    def descendants(node):
        subtrees = [[*descendants(child), child] for child in np.flatnonzero(parent == node)]
        largest = max(reversed(subtrees), key=len, default=[])
        return [v for subtree in subtrees if subtree is not largest for v in subtree] + largest

    assert postorder(parent).tolist() == descendants(-1)


def test_a_very_deep_tree_needs_no_stack():
    parent = np.append(np.arange(1, 10**6), -1).astype(np.int32)
    assert np.array_equal(postorder(parent), np.arange(10**6))
