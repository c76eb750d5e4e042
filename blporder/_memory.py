"""Hand freed memory back to the system, and see whether a cap leaves room."""

import ctypes
import functools
import mmap
import sys
from collections.abc import Callable

# The arrays of a smaller graph are not worth the page faults that bring the memory back.
SMALLEST_TRIMMED = 200_000
# A factor is one block, too large for the gaps that an ordering leaves, so there it pays sooner.
SMALLEST_TRIMMED_FOR_A_FACTOR = 20_000


def release_freed(vertices: int, smallest: int = SMALLEST_TRIMMED) -> None:
    """Call between phases on a graph of this size.

    glibc keeps what one thread frees for that thread alone, which adds a third to the peak.
    """
    if vertices >= smallest:
        trim()


def trim() -> None:
    if malloc_trim := _malloc_trim():
        malloc_trim(0)


def has_room(megabytes: int) -> bool:
    """Whether so much more could be mapped. Ask before a step that cannot fail cleanly."""
    try:
        mmap.mmap(-1, megabytes << 20, access=mmap.ACCESS_COPY).close()
    except (OSError, MemoryError):
        return False
    return True


def require_room(megabytes: int, purpose: str) -> None:
    if not has_room(megabytes):
        raise MemoryError(
            f"{purpose} needs {megabytes} MB, which the limit on memory does not leave"
        )


@functools.cache
def _malloc_trim() -> Callable[[int], int] | None:
    return getattr(ctypes.CDLL(None), "malloc_trim", None) if sys.platform == "linux" else None
