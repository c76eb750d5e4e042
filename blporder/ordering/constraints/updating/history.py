"""What a dissection keeps for its next update, and whether that update can rely on it."""

import zlib
from dataclasses import replace

import numpy as np

from blporder.graph.convert import adjacency
from blporder.graph.region import has_clique_vertices
from blporder.ordering.policy.options import settings_for
from blporder.ordering.policy.payback import upgraded
from blporder.ordering.policy.settings import Settings
from blporder.ordering.result import Columns, Dissection, History, Problem
from blporder.symbolic.subtrees import first_descendants

BY_QUALITY = ("greedy", "paper", "shallow", "fast", "default", "strong")


def with_history(
    found: Dissection, problem: Problem, settings: Settings, columns: Columns | None = None
) -> Dissection:
    effort = settings.name, settings.factorizations
    history = History(problem, settings.hybrid, settings.balanced, columns, effort)
    return sealed(found, history)


def sealed(found: Dissection, history: History) -> Dissection:
    return replace(found, _history=history._replace(checksum=_checksum(found)))


def can_carry_over(previous: Dissection, problem: Problem, settings: Settings) -> bool:
    """The old tree must be unedited and of the kind asked for, with no clique vertices."""
    if not (history := previous._history):
        return False
    if has_clique_vertices(history.problem.sizes) or has_clique_vertices(problem.sizes):
        return False
    if (history.hybrid, history.balanced) != (settings.hybrid, settings.balanced):
        return False
    if history.checksum is None:
        return _is_true(previous, history.problem)
    return history.checksum == _checksum(previous)


def asks_for_more(history: History, settings: Settings, flops: float) -> bool:
    """Whether these settings would order the old problem, of so many flops, with more care."""
    name, count = history.effort or (settings.name, settings.factorizations)
    if (name, count) == (settings.name, settings.factorizations):
        return False
    old = settings_for(None if count else name, count, history.hybrid, history.balanced)
    before, now = (upgraded(*history.problem[:2], each, flops).name for each in (old, settings))
    return BY_QUALITY.index(now) > BY_QUALITY.index(before)


def _checksum(found: Dissection) -> int:
    checksum = 0
    for array in found.perm, found.tree.start, found.tree.stop, found.tree.parent:
        checksum = zlib.crc32(np.ascontiguousarray(array, "<i8").data, checksum)
    return checksum


def _is_true(found: Dissection, problem: Problem) -> bool:
    """Whether it keeps the constraints, and each edge joins a block to itself or an ancestor."""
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
