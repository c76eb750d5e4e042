"""Refuse, before allocating, what cannot fit."""

from blporder._errors import FormatError
from blporder._resources import memory_limit
from blporder.graph.structure import MAX_SIZE

# The least that a matrix costs once it is read and turned into a graph.
BYTES_PER_ROW = 32
BYTES_PER_ENTRY = 32


def check_size(shape: tuple[int, int], entries: int) -> None:
    """Refuse a matrix that is past the limit on rows, or past the memory."""
    size = f"{shape[0]:,} x {shape[1]:,}"
    if min(*shape, entries) < 0:
        raise FormatError(f"a size is negative: {size} with {entries:,} entries")
    if max(shape) > MAX_SIZE:
        raise FormatError(f"the matrix is {size}; the limit is {MAX_SIZE:,} rows or columns")
    needed = BYTES_PER_ROW * max(shape) + BYTES_PER_ENTRY * entries
    check_memory(needed, f"a {size} matrix with {entries:,} entries")


def check_memory(needed: int, what: str) -> None:
    """Refuse `what` if it needs more bytes than this process can have."""
    limit = memory_limit()
    if needed > limit:
        raise FormatError(
            f"{what} needs at least {min(needed, 10**30) / 1e9:,.1f} GB of memory,"
            f" and there are {limit / 1e9:,.1f} GB"
        )
