"""A factor's flops, and the costliest path up its tree, which no number of CPUs can shorten."""

import numpy as np

from blporder._kernel import Floats, Ints, Longs, kernel, step
from blporder.symbolic.counts import block_flops


@kernel
def flops_by_block(counts: Longs, widths: Longs) -> Floats:
    """The flops of each block of columns, given the count of its first."""
    flops = np.empty(len(counts), np.float64)
    for j in range(len(counts)):
        flops[j] = block_flops(widths[j], counts[j] - widths[j])
    return flops


@step
def total(values: Floats) -> float:
    """Added one by one, since NumPy's sum may differ between processors."""
    result = 0.0
    for value in values:
        result += value
    return result


@kernel
def costliest_path(parent: Ints, costs: Floats) -> Ints:
    """The nodes from a leaf to a root whose costs add up to the most."""
    n, leaf = len(parent), -1
    to_root, path = np.empty(n, np.float64), np.empty(n, np.int32)
    for j in range(n - 1, -1, -1):
        to_root[j] = costs[j] + (to_root[parent[j]] if parent[j] >= 0 else 0.0)
        leaf = j if leaf < 0 or to_root[j] > to_root[leaf] else leaf
    length = 0
    while leaf >= 0:
        path[length], length, leaf = leaf, length + 1, parent[leaf]
    return path[:length]
