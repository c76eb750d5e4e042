"""What is to be ordered, and the result. Pickles store these classes, so their fields are fixed."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from blporder._kernel import Floats, Ints, Longs
from blporder.graph.graph import Graph
from blporder.graph.renumbering import inverted
from blporder.ordering.tree.blocks import Tree


class Problem(NamedTuple):
    graph: Graph
    sizes: Ints  # As in a Region. The vertices of size 0 are the last.
    late: Ints  # The rows that end the ordering, in this order.
    stages: Longs | None = None  # None if all other rows have the same.

    def ranks(self) -> Longs:
        """For each row, a number from 0 by which the ordering is sorted. A late row has its own."""
        if self.stages is None:
            ranks = np.zeros(np.count_nonzero(self.sizes), np.int64)
        else:
            ranks = np.unique(self.stages, return_inverse=True)[1].astype(np.int64)
        ranks[self.late] = ranks.max(initial=0) + 1 + np.arange(len(self.late))
        return ranks


class Columns(NamedTuple):
    """The columns of a factor, in a postorder of its elimination tree."""

    rows: Ints  # The row of the matrix that each column is.
    parent: Ints
    flops: Floats
    excess: Floats  # The part of the flops that updates may have added.


class History(NamedTuple):
    problem: Problem
    hybrid: bool
    balanced: bool
    columns: Columns | None = None  # A fresh dissection leaves them for its first update to count.
    # Version 0.3 stored neither of these.
    effort: tuple[str, int | None] | None = None  # The settings' name, and `factorizations`.
    checksum: int | None = None  # Of the permutation and the tree, which a program may edit.


@dataclass(frozen=True, eq=False)
class Dissection:
    """An ordering, with its separator tree.

    Attributes
    ----------
    perm : ndarray of intp
        ``A[perm][:, perm]`` is the reordered matrix.
    inverse : ndarray of intp
        The new position of each row.
    tree : Tree
        The blocks of columns: ``start``, ``stop`` and ``parent``.
    method : {"dissection", "greedy", "mixed"}
        Whether greedy elimination replaced dissection nowhere, everywhere, or in some subtrees.
    reused : float
        The share of rows that kept their place in the tree of ``previous``, or 0.0 without one.
    """

    perm: NDArray[np.intp]
    tree: Tree
    method: str
    reused: float = 0.0
    _history: History | None = field(default=None, repr=False)

    @cached_property
    def inverse(self) -> NDArray[np.intp]:
        return inverted(self.perm)
