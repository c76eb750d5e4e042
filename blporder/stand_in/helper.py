"""The helper process, which orders the graphs that the C library sends it.

The library runs this file as a script, with the options as JSON. With a second argument, it leaves
the program's family. Standard input is a socket to the program. All numbers are in the machine's
own byte order.

- The helper greets the program with a zero byte.
- A request is six 64-bit integers: the answer's shape, a tree's levels, and the numbers of
  vertices, list entries, weights and late vertices. The 64-bit offsets follow, and then those three
  32-bit arrays.
- A reply is two 64-bit integers, its kind and its bytes, and then text or the 32-bit arrays of
  answers.py. Any number of notices come before the last reply.
"""

import contextlib
import json
import logging
import mmap
import os
import select
import signal
import socket
import struct
import sys
import threading
from collections.abc import Callable
from enum import IntEnum
from typing import Any

REQUEST, REPLY = struct.Struct("6q"), struct.Struct("2q")
MOST_TEXT_BYTES = 399
IDLE_SECONDS = 60  # Then it ends, which frees its memory for the solver.
# In MB. Short of room, OpenBLAS retries for ever as it is imported. Any failure with less than the
# second left is reported as lack of memory.
ROOM_TO_START, ROOM_FOR_A_LIBRARY = 350, 100
MOST_CPU_SECONDS_TO_START = 60


class Reply(IntEnum):
    ANSWER = 0
    NOTICE = 1
    FAILURE = 2
    OUT_OF_MEMORY = 3


class Notices(logging.Handler):
    """It sends the ordering's log to the program."""

    def __init__(self, host: socket.socket) -> None:
        super().__init__()
        self._host = host

    def emit(self, record: logging.LogRecord) -> None:
        line = _as_line(record.getMessage().removeprefix("blporder: "))
        with contextlib.suppress(OSError):
            _send(self._host, Reply.NOTICE, line)


def main() -> None:
    options, leaves = json.loads(sys.argv[1]), sys.argv[2:]
    _choose_cpus(options["workers"] or 0)
    os.closerange(3, os.sysconf("SC_OPEN_MAX"))  # The program's files.
    if leaves and os.fork():  # A program that waits for all its children must not wait for us.
        os._exit(0)
    os.dup2(1, 2)
    host = socket.socket(fileno=0)
    try:
        host.sendall(b"\0")
        if options.pop("verbose"):
            logging.getLogger("blporder").setLevel(logging.INFO)
        logging.getLogger("blporder").addHandler(Notices(host))
        answer = _load_answers(options.pop("path"), options)
        threading.Thread(target=_end_with, args=[host], daemon=True).start()
        while select.select([host], [], [], IDLE_SECONDS)[0]:
            shape, levels, n, *lengths = REQUEST.unpack(_receive(host, REQUEST.size))
            arrays = [_receive(host, size) for size in (8 * (n + 1), *(4 * k for k in lengths))]
            _send(host, Reply.ANSWER, answer(shape, levels, arrays))
    except Exception as error:
        _send(host, *_failure(error))
    finally:
        os._exit(0)


def _choose_cpus(workers: int) -> None:
    """Take those of all the program's threads, which are idle or bound to one CPU each."""
    with contextlib.suppress(OSError):
        threads = map(int, os.listdir(f"/proc/{os.getppid()}/task"))
        os.sched_setaffinity(0, set().union(*map(os.sched_getaffinity, threads)))
    if workers > len(os.sched_getaffinity(0)):  # The user has lifted a launcher's binding.
        os.sched_setaffinity(0, range(os.cpu_count() or 1))


def _end_with(host: socket.socket) -> None:
    """Exit as soon as the program closes its socket, even in the middle of an ordering."""
    events = select.poll()
    events.register(host, select.POLLRDHUP)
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


def _failure(error: Exception) -> tuple[Reply, bytes]:
    # Near a cap on memory, an import can fail with any kind of error.
    if isinstance(error, MemoryError) or not _has_room(ROOM_FOR_A_LIBRARY):
        return Reply.OUT_OF_MEMORY, b"the helper ran out of memory"
    return Reply.FAILURE, _as_line(f"{type(error).__name__}: {error}")


def _receive(host: socket.socket, size: int) -> bytearray:
    rest = memoryview(received := bytearray(size))
    while rest:
        if not (count := host.recv_into(rest)):
            raise EOFError
        rest = rest[count:]
    return received


def _send(host: socket.socket, kind: Reply, content: bytes) -> None:
    host.sendall(REPLY.pack(kind, len(content)))
    host.sendall(content)


def _as_line(text: str) -> bytes:
    return " ".join(text.split()).encode("ascii", "backslashreplace")[:MOST_TEXT_BYTES]


if __name__ == "__main__":
    main()
