"""What must hold of any dissection, and its flops from a dense symbolic factor."""

import numpy as np
import scipy.sparse as sp

from tests.support.patterns import dense_factor


def dense_flops(mask, order, sizes=None, first=0, stop=None):
    """The flops of the columns of the vertices ``order[first:stop]``, once blocks are expanded."""
    sizes = np.ones(len(order), int) if sizes is None else np.asarray(sizes)[order]
    rows = np.repeat(order, sizes)
    counts = dense_factor((mask | np.eye(len(mask), dtype=bool))[np.ix_(rows, rows)]).sum(axis=0)
    return (counts[sizes[:first].sum() : sizes[:stop].sum()] ** 2).sum()


def assert_valid_tree(A, dissection):
    """Fill joins only ancestors of one column, so what holds of A's links holds of L's too."""
    n, perm, tree = A.shape[0], dissection.perm, dissection.tree
    assert sorted(perm) == list(range(n))
    assert list(perm[dissection.inverse]) == list(range(n))
    assert [0, *tree.stop] == [*tree.start, n]
    assert (tree.start < tree.stop).all()

    count = len(tree.parent)
    first, blocks_under = np.arange(count), np.ones(count, int)
    for block, parent in enumerate(tree.parent):
        assert first[block] + blocks_under[block] == block + 1, "a subtree is not contiguous"
        if parent != -1:
            assert parent > block
            first[parent] = min(first[parent], first[block])
            blocks_under[parent] += blocks_under[block]
    block_of = np.repeat(np.arange(count), tree.stop - tree.start)[dissection.inverse]
    lower, upper = np.sort(block_of[np.array(sp.coo_array(A).nonzero())], axis=0)
    assert (first[upper] <= lower).all(), "an entry links two blocks that are not on one path"


def assert_true_binary_tree(A, perm, sizes):
    """`sizes` are in METIS_NodeNDP's layout, and no entry may join a node's two subtrees."""
    assert sorted(perm) == list(range(A.shape[0]))
    assert len(sizes) & len(sizes) + 1 == 0
    reordered = sp.csr_array(A)[perm][:, perm]

    def stop_of(node, start):
        if node >= len(sizes):
            return start
        middle = stop_of(2 * node + 2, start)
        stop = stop_of(2 * node + 1, middle)
        if start < middle < stop:
            assert not reordered[start:middle, middle:stop].nnz
            assert not reordered[middle:stop, start:middle].nnz
        assert sizes[-1 - node] >= 0
        return stop + sizes[-1 - node]

    assert stop_of(0, 0) == len(perm)
