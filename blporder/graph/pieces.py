"""Divide a pass over a large graph into jobs, each on a run of consecutive vertices."""

from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np

from blporder._kernel import Longs
from blporder._scheduler import Task
from blporder.policy import limits


def pieces(offsets: Longs) -> list[tuple[int, int]]:
    """Runs of vertices, as (start, stop), whose lists have about the same number of entries."""
    n, entries = len(offsets) - 1, int(offsets[-1])
    count = min(entries // limits.MIN_PIECE_ENTRIES, limits.MAX_PIECES)
    if count < 2:
        return [(0, n)]
    inner = np.searchsorted(offsets, entries * np.arange(1, count) // count)
    return list(pairwise([0, *inner.tolist(), n]))


def in_pieces(offsets: Longs, job: Callable[..., Any], *arguments: Any) -> Task[list[Any]]:
    """Call ``job(*arguments, start, stop)`` for each piece, side by side."""
    return (yield [partial(job, *arguments, *piece) for piece in pieces(offsets)])
