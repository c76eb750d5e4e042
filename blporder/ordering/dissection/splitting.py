"""Split a region at its separator, in jobs that run side by side."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from blporder._kernel import Bytes, Ints
from blporder._scheduler import Task
from blporder.graph.extraction import away_from, extract_all, extract_in_pieces
from blporder.graph.pieces import pieces
from blporder.graph.region import Components, Region, components, graph_in, parts_of, size_of
from blporder.ordering.dissection.ordering import Ordering, cut_job
from blporder.ordering.dissection.subtree import Recipe
from blporder.separator.partition import SEPARATOR

# Each part that is copied in pieces needs scratch the size of its parent, so it must be large.
SMALLEST_SHARE_IN_PIECES = 1 / 8


class Split(NamedTuple):
    parts: list[Ints]  # The vertices of each large component, and then of each bundle of leaves.
    children: list[Region]  # The region of each part.
    large_count: int
    order_cut: Callable[[], Ordering]


def split_at(region: Region, labels: Bytes, recipe: Recipe) -> Task[Split]:
    """The components that the separator leaves, as regions."""
    *shores, is_inside = yield [
        *(partial(_components_of, region, labels, shore) for shore in range(2)),
        partial(away_from, region, (labels == SEPARATOR).view(np.uint8)),
    ]
    domains = _joined(shores.pop(0), shores.pop())
    large, leaves = parts_of(domains, recipe.leaf_size)
    large.sort(key=len, reverse=True)
    parts, least = large + leaves, SMALLEST_SHARE_IN_PIECES * size_of(region)
    in_pieces = sum(len(part) >= least for part in large) * (len(pieces(region.offsets)) > 1)
    order_cut, *children, others = yield [
        partial(cut_job, region, domains, recipe.rule),
        *(extract_in_pieces(region, part, is_inside) for part in parts[:in_pieces]),
        partial(extract_all, region, parts[in_pieces:]),
    ]
    return Split(parts, children + others, len(large), order_cut)


def _components_of(region: Region, labels: Bytes, shore: int) -> Components:
    return components(graph_in(region), (labels != shore).view(np.uint8))


def _joined(first: Components, second: Components) -> Components:
    starts = np.concatenate([first.starts, second.starts[1:] + len(first.vertices)])
    return Components(starts, np.concatenate([first.vertices, second.vertices]))
