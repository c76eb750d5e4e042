"""What the helper answers: an order, and then the widths, parents and fronts of its blocks.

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
from blporder.graph.graph import Graph
from blporder.graph.pattern import Lists
from blporder.ordering.api import order_matrix
from blporder.ordering.tree.blocks import binary_tree, blocks_in_postorder
from blporder.ordering.tree.counting import count, in_postorder
from blporder.symbolic.trees import elimination_tree


class Shape(IntEnum):
    PERMUTATION = 0
    SUPERNODES = 1
    BINARY_TREE = 2


class Answers:
    def __init__(self, options: dict[str, Any]) -> None:
        self._options = options
        # CHOLMOD sends the same graph twice, when it tries AMD and then METIS.
        self._last: tuple[bytes, Ints] | None = None

    def __call__(self, shape: int, levels: int, arrays: list[bytearray]) -> bytes:
        """It takes the arrays out of the list, so that they can be freed."""
        offsets = np.frombuffer(arrays.pop(0), np.int64)
        n = len(offsets) - 1
        graph = graph_of(Lists((n, n), offsets, np.frombuffer(arrays.pop(0), np.int32)))
        weights, late = (np.frombuffer(each, np.int32) for each in arrays)
        # METIS allows a weight of 0.
        sizes = np.maximum(weights, 1) if len(weights) else np.ones(n, np.int32)
        balanced = self._options["balanced"] or shape == Shape.BINARY_TREE
        order = self._order_once(graph, sizes, late, balanced)
        parts: tuple[NDArray[Any], ...] = (order,)
        if shape == Shape.SUPERNODES:
            parts = _supernodes(graph, sizes, order)
        elif shape == Shape.BINARY_TREE:
            parts = _binary_tree(graph, sizes, order, levels)
        del graph
        trim()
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


def _supernodes(graph: Graph, sizes: Ints, given: Ints) -> tuple[NDArray[Any], ...]:
    """A front counts the weights of its vertices."""
    n, (order, parent, counts, _, _) = len(given), count(graph, sizes, given)
    # A column continues the supernode of the one before, if it has the same rows below.
    goes_on = (parent[:-1] == np.arange(1, n)) & (counts[:-1] == counts[1:] + sizes[order[:-1]])
    is_first = np.append(True, ~goes_on)
    starts, block_of = np.flatnonzero(is_first), np.append(np.cumsum(is_first) - 1, -1)
    widths = np.diff(starts, append=n)
    return order, widths, block_of[parent[starts + widths - 1]], counts[starts]


def _binary_tree(graph: Graph, sizes: Ints, given: Ints, levels: int) -> tuple[NDArray[Any], ...]:
    """The blocks are in METIS_NodeNDP's layout, and have their weights in place of fronts."""
    order, parent = in_postorder(given, elimination_tree(graph, given))
    columns, widths = binary_tree(parent, levels)
    postorder = blocks_in_postorder(levels)
    blocks = np.repeat(postorder, widths[postorder])
    weights = np.bincount(blocks, sizes[order[columns]], len(widths)).astype(np.int64)
    return order[columns], widths, np.full(len(widths), -1), weights
