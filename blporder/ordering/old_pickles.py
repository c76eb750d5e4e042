"""What it takes to load and use a `Dissection` that an earlier release pickled.

Up to version 0.3 its classes had other homes. The pattern was stored from 0.3 on, and a checksum
from 0.4 on. A field that a pickle lacks takes its default in result.py.
"""

import sys

import numpy as np

from blporder.graph.convert import adjacency
from blporder.ordering import result
from blporder.ordering.result import Dissection, Problem
from blporder.symbolic.trees import first_descendants


def restore_old_homes() -> None:
    """Pickles also look for `Dissection` in `pipeline`, which imports it anyway."""
    for name in "assembly", "problem":
        sys.modules[f"blporder.ordering.{name}"] = result


def is_true_tree(found: Dissection, problem: Problem) -> bool:
    """Whether it keeps the constraints, and each edge joins a block to itself or an ancestor.

    Without a checksum, only this tells whether a program has edited the tree.
    """
    perm, (start, stop, parent) = found.perm, vars(found.tree).values()
    blocks, ranks = np.arange(len(parent)), problem.ranks()
    is_tiled = np.array_equal(np.append(0, stop), np.append(start, len(ranks)))
    if not (is_tiled and len(perm) == len(ranks) and len(parent) == len(stop)):
        return False
    is_rising = (parent == -1) | ((parent > blocks) & (parent < len(parent)))
    if not (is_rising.all() and (start < stop).all() and (np.diff(ranks[perm]) >= 0).all()):
        return False
    first = first_descendants(parent.astype(np.int32))
    below = np.bincount(parent + 1, blocks + 1 - first, len(parent) + 1)[1:]
    is_postorder = np.array_equal(below, blocks - first)
    block_of = np.repeat(blocks, stop - start)[np.argsort(perm)]
    lower, upper = np.sort(block_of[np.array(adjacency(problem.graph).nonzero())], axis=0)
    return bool(is_postorder and (first[upper] <= lower).all())
