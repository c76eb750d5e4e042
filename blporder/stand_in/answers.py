"""What the helper answers: an order, its inverse, and then the arrays of the caller's tree.

Nothing here may load ``scipy.sparse``, which would take a third of the helper's start.
"""

import hashlib
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from blporder._kernel import Ints
from blporder._memory import trim
from blporder.graph.convert import graph_of
from blporder.graph.extraction import inverted
from blporder.graph.graph import Graph
from blporder.graph.pattern import Lists
from blporder.ordering.api import order_matrix
from blporder.ordering.tree.blocks import binary_tree, blocks_in_postorder
from blporder.ordering.tree.counting import count, in_postorder
from blporder.symbolic.trees import elimination_tree

Arrays = tuple[NDArray[Any], ...]


class Form(IntEnum):
    PERMUTATIONS = 0
    BINARY_TREE = 1
    AMD_TREE = 2
    MUMPS_TREE = 3
    PORD_TREE = 4


class Answers:
    def __init__(self, options: dict[str, Any]) -> None:
        self._options = options
        # CHOLMOD sends the same graph twice, when it tries AMD and then METIS.
        self._last: tuple[bytes, Ints] | None = None

    def __call__(self, form: int, levels: int, arrays: list[bytearray]) -> bytes:
        """It takes the arrays out of the list, so that they can be freed."""
        offsets = np.frombuffer(arrays.pop(0), np.int64)
        n = len(offsets) - 1
        graph = graph_of(Lists((n, n), offsets, np.frombuffer(arrays.pop(0), np.int32)))
        weights, late = (np.frombuffer(each, np.int32) for each in arrays)
        # METIS allows a weight of 0.
        sizes = np.maximum(weights, 1) if len(weights) else np.ones(n, np.int32)
        balanced = self._options["balanced"] or form == Form.BINARY_TREE
        order = self._order_once(graph, sizes, late, balanced)
        tree: Arrays = ()
        if form == Form.BINARY_TREE:
            order, tree = _binary_tree(graph, order, levels, sizes if len(weights) else None)
        elif form != Form.PERMUTATIONS:
            nodes = Supernodes(graph, sizes, order)
            writers = nodes.for_amd, nodes.for_mumps, nodes.for_pord
            order, tree = nodes.order, writers[form - Form.AMD_TREE]()
        del graph
        trim()
        parts = order, inverted(order), *tree
        return np.concatenate(parts, dtype=np.int32, casting="same_kind").tobytes()

    def _order_once(self, graph: Graph, sizes: Ints, late: Ints, balanced: bool) -> Ints:
        digest = hashlib.sha256(repr((len(sizes), balanced)).encode())
        for array in *graph, sizes, late:
            digest.update(array.data)
        if not self._last or self._last[0] != digest.digest():
            options: dict[str, Any] = dict(self._options, balanced=balanced, last=late)
            found = order_matrix(graph, keeps_pattern=False, weights=sizes, **options)
            self._last = digest.digest(), found.perm.astype(np.int32)
        return self._last[1]


class Supernodes:
    """They tile the order. A front has a supernode's rows and those below it, by their weights."""

    def __init__(self, graph: Graph, sizes: Ints, given: Ints) -> None:
        self.order, parent, self._counts, _, _ = count(graph, sizes, given)
        n, counts, weights = len(given), self._counts, sizes[self.order]
        # A column continues the supernode of the one before, if it has the same rows below.
        goes_on = (parent[:-1] == np.arange(1, n)) & (counts[:-1] == counts[1:] + weights[:-1])
        is_first = np.append(True, ~goes_on)
        starts, of_column = np.flatnonzero(is_first), np.cumsum(is_first) - 1
        ends = np.append(starts[1:], n) - 1
        self._of_vertex = of_column[inverted(self.order)]
        self._firsts, self._lasts = self.order[starts], self.order[ends]
        self._parents = np.append(of_column, -1)[parent[ends]]
        self._widths, self._fronts = np.add.reduceat(weights, starts), counts[starts]

    def for_amd(self) -> Arrays:
        """Pe, Nv and Elen, and then Info's five counts of the factor, which are 64-bit floats."""
        below = self._counts - 1.0
        entries, updates = below.sum(), np.square(below).sum()
        info = np.array([entries, entries, (updates + entries) / 2, updates, below.max() + 1])
        widths = self._at(self._lasts, self._widths, 0)
        fronts = self._at(self._lasts, self._fronts, -1)
        return self._links(self._lasts), widths, fronts, info.view(np.int32)

    def for_mumps(self) -> Arrays:
        """PE, whose links count down from -1, and NV."""
        return -1 - self._links(self._firsts), self._at(self._firsts, self._fronts, 0)

    def for_pord(self) -> Arrays:
        """Each vertex's front. Then ncolfactor, ncolupdate and parent, padded to that length."""
        arrays = self._widths, self._fronts - self._widths, self._parents
        return self._of_vertex, *(np.resize(each, len(self.order)) for each in arrays)

    def _links(self, principals: Ints) -> NDArray[Any]:
        """Each vertex links to its supernode's principal vertex, and that one to its parent's."""
        links = principals[self._of_vertex]
        links[principals] = np.append(principals, -1)[self._parents]
        return links

    def _at(self, principals: Ints, values: NDArray[Any], elsewhere: int) -> NDArray[Any]:
        array = np.full(len(self.order), elsewhere)
        array[principals] = values
        return array


def _binary_tree(graph: Graph, given: Ints, levels: int, sizes: Ints | None) -> tuple[Ints, Arrays]:
    """The order, and the weights of its blocks in METIS_NodeNDP's layout."""
    order, parent = in_postorder(given, elimination_tree(graph, given))
    columns, widths = binary_tree(parent, levels)
    postorder, order = blocks_in_postorder(levels), order[columns]
    blocks = np.repeat(postorder, widths[postorder])
    weights = np.bincount(blocks, None if sizes is None else sizes[order], len(widths))
    return order, (weights.astype(np.int64),)
