"""What is to be ordered, and what a dissection keeps of it so that it can be updated."""

from typing import NamedTuple

import numpy as np

from blporder._kernel import Floats, Ints, Longs
from blporder.graph.graph import Graph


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
