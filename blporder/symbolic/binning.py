"""Count the entries of L in each pixel of an image, without forming L.

Row i of L is a subtree of the elimination tree: the union of the paths from A's entries in that
row up to i. Cut into disjoint paths, it has one for each entry of A. A path is a +1 at its foot
and a -1 above its head, and a sum over subtrees then counts the paths through every column at
once. One such sweep for each row of pixels takes O(nnz(A) + n · pixels) in all, whatever nnz(L) is.
"""

from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from blporder._kernel import Ints, Longs, step
from blporder.graph.convert import as_graph
from blporder.graph.extraction import inverted
from blporder.graph.graph import Graph
from blporder.graph.product import star_graph
from blporder.symbolic.counts import unfinished_ancestor
from blporder.symbolic.trees import elimination_tree, postorder


class Binned(NamedTuple):
    """Entries in each pixel of the lower triangle, diagonal included."""

    matrix: Longs
    factor: Longs
    room: Longs  # What a full triangle would have.


class _Paths(NamedTuple):
    """Those of row i lie at ``offsets[i]:offsets[i + 1]``. Each stops just short of its `top`."""

    offsets: Longs
    foot: Ints
    top: Ints


def bin_factor(pattern: sp.csr_array, perm: Any, pixels: int, is_product: bool) -> Binned:
    """Bin the reordered matrix and its factor into at most `pixels` rows and columns.

    The matrix is the symmetric pattern itself, or for a product PᵀP.
    """
    n, order = pattern.shape[1], np.array(perm, np.int32)
    pixels = min(pixels, n)
    edges = np.arange(pixels + 1) * n // max(pixels, 1)
    widths = np.diff(edges)
    position = inverted(order)

    graph = star_graph(pattern, order) if is_product else as_graph(pattern)
    parent = elimination_tree(graph, order)
    paths = _row_paths(graph, order, position, parent)
    factor = np.diag(widths)
    _sweep(paths, parent, edges, np.zeros(n, np.int64), factor)

    pixel = np.repeat(np.arange(pixels), widths)[position]
    to_pixel = sp.csr_array((np.ones(n, np.int64), pixel, np.arange(n + 1)), shape=(n, pixels))
    narrow = pattern @ to_pixel
    if is_product:
        # An entry of the product is counted once for each clique that holds it.
        matrix = np.minimum((narrow.T @ narrow).toarray(), factor)
        np.fill_diagonal(matrix, np.maximum(matrix.diagonal(), widths))
    else:
        matrix = _lower_half((to_pixel.T @ narrow).toarray() + np.diag(widths), widths)
    return Binned(matrix, factor, _lower_half(np.outer(widths, widths), widths))


def _lower_half(symmetric: Longs, widths: Longs) -> Longs:
    return np.tril(symmetric, -1) + np.diag((symmetric.diagonal() + widths) // 2)


def _row_paths(graph: Graph, order: Ints, position: Ints, parent: Ints) -> _Paths:
    """Each row gets room for all its entries. Those right of the diagonal stay empty paths."""
    offsets = np.append(0, np.cumsum(np.diff(graph.offsets)[order]))
    own_row = np.repeat(np.arange(len(order), dtype=np.int32), np.diff(offsets))
    paths = _Paths(offsets, own_row, own_row.copy())
    ancestor = np.arange(len(order), dtype=np.int32)
    _cut_paths(graph, order, position, parent, postorder(parent), paths, offsets.copy(), ancestor)
    return paths


@step
def _cut_paths(
    graph: Graph,
    order: Ints,
    position: Ints,
    parent: Ints,
    visits: Ints,
    paths: _Paths,
    filled: Longs,
    ancestor: Ints,
) -> None:
    """Lead each entry's path up to where it meets that of the row's previous entry."""
    for now in range(len(visits)):
        column = visits[now]
        v = order[column]
        for k in range(graph.offsets[v], graph.offsets[v + 1]):
            row = position[graph.neighbors[k]]
            if row > column:
                at = filled[row]
                paths.foot[at] = column
                if at > paths.offsets[row]:
                    paths.top[at] = unfinished_ancestor(ancestor, paths.foot[at - 1])
                filled[row] = at + 1
        if parent[column] >= 0:
            ancestor[column] = parent[column]


@step
def _sweep(paths: _Paths, parent: Ints, edges: Longs, through: Longs, image: Longs) -> None:
    """Add up the paths of each row of pixels. `through` is zero before and after."""
    for y in range(len(edges) - 1):
        leftmost = edges[y + 1]
        for at in range(paths.offsets[edges[y]], paths.offsets[edges[y + 1]]):
            through[paths.foot[at]] += 1
            through[paths.top[at]] -= 1
            leftmost = min(leftmost, paths.foot[at])
        for x in range(y + 1):
            for column in range(max(leftmost, edges[x]), edges[x + 1]):
                count = through[column]
                if count != 0:
                    image[y, x] += count
                    through[parent[column]] += count
                    through[column] = 0
