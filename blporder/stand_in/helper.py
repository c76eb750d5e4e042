"""The helper process, which orders the graphs that the C library sends it.

The library runs this file as a script, with the options as JSON. With a second argument, it forks,
so that it is no child of the program. Standard input and error are one socket to the program.

- A request is six 64-bit integers: the answer's form, a tree's levels, and the numbers of vertices,
  list entries, weights and late vertices. The 64-bit offsets follow, and then those three 32-bit
  arrays. All numbers are in the machine's own byte order.
- A reply is any number of lines, then a zero byte, and then the 32-bit arrays of answers.py. The
  program shows the lines that begin with "blporder: ". If no answer comes, the last other line
  tells why.
"""

import contextlib
import json
import logging
import mmap
import os
import select
import signal
import struct
import sys
import threading
from collections.abc import Callable
from typing import Any

REQUEST = struct.Struct("6q")
IDLE_SECONDS = 60  # Then it ends, which frees its memory for the solver.
# In MB. Short of room, OpenBLAS retries for ever as it is imported. Any failure with less than the
# second left is reported as lack of memory.
ROOM_TO_START, ROOM_FOR_A_LIBRARY = 350, 100
MOST_CPU_SECONDS_TO_START = 60


def main() -> None:
    options, leaves = json.loads(sys.argv[1]), sys.argv[2:]
    _choose_cpus(options["workers"] or 0)
    os.closerange(3, os.sysconf("SC_OPEN_MAX"))  # The program's files.
    if leaves and os.fork():  # A program that waits for all its children must not wait for us.
        os._exit(0)
    try:
        if options.pop("verbose"):
            logging.basicConfig(format="blporder: %(message)s")
            logging.getLogger("blporder").setLevel(logging.INFO)
        answer = _load_answers(options.pop("path"), options)
        threading.Thread(target=_end_with_program, daemon=True).start()
        while select.select([sys.stdin], [], [], IDLE_SECONDS)[0]:
            form, levels, n, *lengths = REQUEST.unpack(_receive(REQUEST.size))
            arrays = [_receive(size) for size in (8 * (n + 1), *(4 * k for k in lengths))]
            sys.stderr.buffer.write(b"\0" + answer(form, levels, arrays))
            sys.stderr.flush()
    except Exception as error:
        # Near a cap on memory, an import can fail with any kind of error.
        is_short = isinstance(error, MemoryError) or not _has_room(ROOM_FOR_A_LIBRARY)
        cause = "it ran out of memory" if is_short else f"{type(error).__name__}: {error}"
        print(*cause.split(), file=sys.stderr)
    finally:
        os._exit(0)


def _choose_cpus(workers: int) -> None:
    """Take those of all the program's threads, which are idle or bound to one CPU each."""
    with contextlib.suppress(OSError):
        threads = map(int, os.listdir(f"/proc/{os.getppid()}/task"))
        os.sched_setaffinity(0, set().union(*map(os.sched_getaffinity, threads)))
    if workers > len(os.sched_getaffinity(0)):  # The user has lifted a launcher's binding.
        os.sched_setaffinity(0, range(os.cpu_count() or 1))


def _end_with_program() -> None:
    """Exit as soon as the program closes its socket, even in the middle of an ordering."""
    events = select.poll()
    events.register(sys.stdin, select.POLLRDHUP)
    events.poll()
    os._exit(0)


def _load_answers(path: list[str], options: dict[str, Any]) -> Callable[..., bytes]:
    """Import this copy of blporder, and the packages that `run` would have imported."""
    own = os.path.abspath(os.path.join(__file__, "../../.."))
    sys.path[:] = path if own in path else [own, *path]
    if not _has_room(ROOM_TO_START):
        raise MemoryError
    signal.signal(signal.SIGPROF, signal.SIG_DFL)
    signal.setitimer(signal.ITIMER_PROF, MOST_CPU_SECONDS_TO_START)  # It ends an import that spins.
    from blporder.stand_in.answers import Answers

    signal.setitimer(signal.ITIMER_PROF, 0)
    return Answers(options)


def _has_room(megabytes: int) -> bool:
    """As in `blporder._memory`, which would import NumPy."""
    with contextlib.suppress(OSError, MemoryError):
        mmap.mmap(-1, megabytes << 20, access=mmap.ACCESS_COPY).close()
        return True
    return False


def _receive(size: int) -> bytearray:
    received = bytearray(size)
    if sys.stdin.buffer.readinto(received) < size:  # type: ignore[union-attr]
        sys.exit()
    return received


if __name__ == "__main__":
    main()
