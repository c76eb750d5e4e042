"""Hand freed memory back to the system, and check what the process's limits allow."""

import contextlib
import ctypes
import errno
import functools
import mmap
import sys

import numpy as np

# The arrays of a smaller graph are not worth the page faults that bring the memory back.
SMALLEST_TRIMMED = 200_000
# A factor is one block, too large for the gaps that an ordering leaves, so there it pays sooner.
SMALLEST_TRIMMED_FOR_A_FACTOR = 20_000
# A thread's heap keeps about so many free bytes at most. They are returned in blocks.
MOST_KEPT, BLOCK = 32 << 20, 1 << 20


def release_freed(vertices: int, smallest: int = SMALLEST_TRIMMED) -> None:
    """Call between phases on a graph of this size.

    glibc keeps what one thread frees for that thread alone, which adds a third to the peak.
    """
    if vertices >= smallest:
        trim()


def trim() -> None:
    if libc := _glibc():
        libc.malloc_trim(0)


def release_own_heap() -> None:
    """Return the free pages of this thread's heap, whose end `malloc_trim` leaves alone.

    No call of glibc's does that. So the free space is allocated, emptied and freed again.
    """
    if not (libc := _glibc()):
        return
    with contextlib.suppress(MemoryError):
        blocks = [np.empty(BLOCK, np.uint8) for _ in range(MOST_KEPT // BLOCK)]
        for block in blocks:
            first_page = block.ctypes.data + -block.ctypes.data % mmap.PAGESIZE
            libc.madvise(ctypes.c_void_p(first_page), BLOCK - mmap.PAGESIZE, mmap.MADV_DONTNEED)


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


def require_executable_memory() -> None:
    """LLVM writes code and then makes it executable. It ignores a refusal, and the call crashes."""
    if sys.platform != "linux":
        return
    libc = ctypes.CDLL(None, use_errno=True)
    with mmap.mmap(-1, mmap.PAGESIZE, access=mmap.ACCESS_COPY) as page:
        address = ctypes.c_void_p(ctypes.addressof(ctypes.c_char.from_buffer(page)))
        failed = libc.mprotect(address, mmap.PAGESIZE, mmap.PROT_READ | mmap.PROT_EXEC)
    if failed and ctypes.get_errno() in (errno.EACCES, errno.EPERM):
        raise PermissionError(
            "blporder cannot load its kernels, as this process may not execute memory that it has "
            "written. Lift systemd's MemoryDenyWriteExecute, PR_SET_MDWE or SELinux's deny_execmem"
        )


@functools.cache
def _glibc() -> ctypes.CDLL | None:
    libc = ctypes.CDLL(None) if sys.platform == "linux" else None
    return libc if hasattr(libc, "malloc_trim") else None
