"""What is to be ordered, and the result. Pickles store these classes, so their fields are fixed."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from blporder._kernel import Floats, Ints, Longs
from blporder._options import check_switch
from blporder.graph.checks import check_integer, check_permutation
from blporder.graph.extraction import inverted
from blporder.graph.graph import Graph
from blporder.ordering.tree.blocks import MOST_LEVELS, Tree, binary_tree
from blporder.ordering.tree.counting import in_postorder
from blporder.symbolic.trees import elimination_tree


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

    def cliques_first(self, rows: NDArray[np.integer]) -> Ints:
        """A clique vertex joins its members only if it is eliminated before them."""
        return np.concatenate([np.flatnonzero(self.sizes == 0), rows], dtype=np.int32)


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
        Whether greedy elimination replaced dissection nowhere, everywhere, or in some stages.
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

    def binary_tree(
        self, levels: int, *, by_level: bool = False
    ) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """The ordering as a complete binary tree, for solvers on many processors.

        Parameters
        ----------
        levels : int
            From 1 to 24. The tree has ``2**levels - 1`` blocks, some of which may be empty.
        by_level : bool, default False
            True lists the blocks of `perm` in the order of `sizes`, which cuDSS needs. False lists
            them in postorder, as ``METIS_NodeNDP`` does: the left subtree, the right, the node.

        Returns
        -------
        perm : ndarray of intp
            It has the same fill as ``self.perm``. Each node's rows follow those of its two
            subtrees, and no entry joins those two.
        sizes : ndarray of intp
            The rows of each block, as from ``METIS_NodeNDP``: the leaves from left to right, and
            then the separators level by level, with the root last.

        Notes
        -----
        The tree is most even after ``dissect(A, balanced=True)``. The rows of `last`, and those of
        all stages but the first, are in the root.

        Examples
        --------
        >>> import blporder
        >>> d = blporder.dissect(blporder.gallery.laplacian(30, 30), balanced=True)
        >>> perm, sizes = d.binary_tree(3)
        >>> len(sizes), int(sizes.sum())
        (7, 900)
        """
        if (levels := check_integer(levels, "levels", 1)) > MOST_LEVELS:
            raise ValueError(f"levels must be at most {MOST_LEVELS}, not {levels}")
        by_level = bool(check_switch(by_level, "by_level"))
        parent = self._elimination_tree()
        first_stage = len(parent)
        if self._history:
            problem = self._history.problem
            ranks = np.delete(problem.ranks(), problem.late)
            first_stage = int((ranks == ranks.min(initial=len(parent))).sum())
        parent = np.where(parent < first_stage, parent, np.int32(-1))[:first_stage]
        order, parent = in_postorder(self.perm[:first_stage].astype(np.int32), parent)
        columns, sizes = binary_tree(parent, levels, by_level)
        sizes[-1] += len(self.perm) - first_stage
        return np.concatenate([order[columns], self.perm[first_stage:]], dtype=np.intp), sizes

    def _elimination_tree(self) -> Ints:
        """Without a stored pattern, each block counts as dense."""
        if not self._history:
            parent, tree = np.arange(1, len(self.perm) + 1, dtype=np.int32), self.tree
            parent[tree.stop - 1] = np.append(tree.start, -1)[tree.parent]
            return parent
        problem = self._history.problem
        order = problem.cliques_first(
            check_permutation(self.perm, int(np.count_nonzero(problem.sizes)))
        )
        cliques = len(order) - len(self.perm)
        return np.maximum(elimination_tree(problem.graph, order)[cliques:] - cliques, -1)
