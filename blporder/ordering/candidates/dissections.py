"""Dissect a core, and count the result as a candidate on the graph that it came from."""

import math

import numpy as np

from blporder._kernel import Bytes, Ints
from blporder._memory import release_freed
from blporder._scheduler import Job, Task
from blporder.graph.region import Region, components
from blporder.ordering.candidates.cheapest import Candidate
from blporder.ordering.dissection.driver import Context, dissect_region, split
from blporder.ordering.dissection.ordering import Ordering, has_children, small_subtrees
from blporder.ordering.reductions.reduced import Reduced, Step, expand
from blporder.ordering.reductions.rules import SMALLEST_RENUMBERED
from blporder.ordering.tree.counting import count_on_tree, grow_tree

# The elimination tree grows in subtrees of at most this share of the core, or of so many vertices.
ETREE_SHARE, ETREE_VERTICES = 1 / 32, 5000


def dissect_core(core: Region, aside: Bytes | None, seed: int, context: Context) -> Job[Ordering]:
    """Dissect each component. The vertices that are flagged `aside` are the first separator."""
    if aside is None:
        aside = np.zeros(context.total, np.uint8)
        # A split would copy the core in breadth-first order, which a large one is in already.
        if context.total >= SMALLEST_RENUMBERED and len(components(core, aside).starts) == 2:
            return dissect_region(core, seed, math.inf, context)
    return split(core, aside, seed, context)


def as_candidate(
    dissection: Job[Ordering], vertices: Ints, steps: tuple[Step, ...], exact: Reduced
) -> Task[Candidate]:
    """The core has these `vertices` of the graph to which the `steps` have reduced `exact`."""
    [ordering] = yield [dissection]
    release_freed(len(vertices))
    marks = small_subtrees(ordering, max(ETREE_SHARE * len(vertices), ETREE_VERTICES))
    order, marks = expand(steps, vertices.take(ordering.order), marks)
    parent = yield from grow_tree(exact.graph, order, marks.reshape(-1, 2).tolist())
    method = "dissection" if ordering.widths[has_children(ordering)].any() else "greedy"
    return Candidate("dissection", method, count_on_tree(exact.graph, exact.sizes, order, parent))
