"""The helper process, which orders the graphs that the C library sends to its standard input.

The library runs this file as a script, with the options as JSON. The stream is a socket, and all
numbers are in the machine's own byte order.

- A request is four 64-bit integers: the bytes of an index, and the numbers of vertices, of list
  entries and of weights. METIS's ``xadj``, ``adjncy`` and ``vwgt`` follow as the caller gave them.
- A reply is two 64-bit integers, its kind and its bytes, and then text or 32-bit indices. Any
  number of notices come before the last reply.
"""

import contextlib
import json
import logging
import os
import select
import socket
import struct
import sys
import threading
from enum import IntEnum
from typing import Any

REQUEST, REPLY = struct.Struct("4q"), struct.Struct("2q")
MOST_TEXT_BYTES = 399
# An idle helper ends, or a program that waits for all of its children would wait for ever.
IDLE_SECONDS = 60
# With fewer MB than this left under a cap on memory, any failure is reported as lack of memory.
ROOM_FOR_A_LIBRARY = 100


class Reply(IntEnum):
    ORDER = 0
    NOTICE = 1
    FAILURE = 2
    OUT_OF_MEMORY = 3


class _Notices(logging.Handler):
    def __init__(self, host: socket.socket) -> None:
        super().__init__()
        self._host = host

    def emit(self, record: logging.LogRecord) -> None:
        _send_text(self._host, Reply.NOTICE, record.getMessage().removeprefix("blporder: "))


def main() -> None:
    os.closerange(3, os.sysconf("SC_OPEN_MAX"))  # The program's files and pipes.
    host, options = socket.socket(fileno=0), json.loads(sys.argv[1])
    try:
        threading.Thread(target=_end_with, args=[host], daemon=True).start()
        _find_packages(options.pop("folders"))
        _use_cpus(options.pop("cpus"), options["workers"])
        logging.getLogger("blporder").addHandler(_Notices(host))
        if options.pop("verbose", False):
            logging.getLogger("blporder").setLevel(logging.INFO)
        while _wait_for(host, select.POLLIN, IDLE_SECONDS):
            _serve(host, options)
    except MemoryError:
        _send_text(host, Reply.OUT_OF_MEMORY, "the helper ran out of memory")
    except Exception as error:
        _send_text(host, Reply.FAILURE, f"{type(error).__name__}: {error}")
    os._exit(0)


def _serve(host: socket.socket, options: dict[str, Any]) -> None:
    from blporder._memory import require_room, trim

    try:
        order = _order(host, options)
    except Exception:  # Near a cap on memory, an import can fail with any kind of error.
        require_room(ROOM_FOR_A_LIBRARY, "the helper")
        raise
    host.sendall(REPLY.pack(Reply.ORDER, len(order)))
    host.sendall(order)
    del order
    trim()


def _order(host: socket.socket, options: dict[str, Any]) -> bytes:
    import numpy as np

    from blporder.ordering.api import nested_dissection

    width, n, *lengths = REQUEST.unpack(_receive(host, bytearray(REQUEST.size)))
    xadj, adjncy, vwgt = (_receive(host, np.empty(k, f"i{width}")) for k in (n + 1, *lengths))
    if xadj[0]:
        xadj -= 1
        adjncy -= 1
    weights = np.maximum(vwgt, 1) if len(vwgt) else None  # METIS allows a weight of 0.
    return nested_dissection((xadj, adjncy), weights=weights, **options).astype(np.int32).tobytes()


def _receive(host: socket.socket, buffer: Any) -> Any:
    rest = memoryview(buffer).cast("B")
    while rest:
        if not (count := host.recv_into(rest)):
            raise EOFError
        rest = rest[count:]
    return buffer


def _send_text(host: socket.socket, kind: Reply, text: str) -> None:
    line = " ".join(text.split()).encode("ascii", "backslashreplace")[:MOST_TEXT_BYTES]
    host.sendall(REPLY.pack(kind, len(line)) + line)


def _wait_for(host: socket.socket, event: int, seconds: float | None = None) -> bool:
    poll = select.poll()
    poll.register(host, event)
    return bool(poll.poll(None if seconds is None else 1000 * seconds))


def _end_with(host: socket.socket) -> None:
    """However the program ends, its end of the socket closes."""
    _wait_for(host, select.POLLRDHUP)
    os._exit(0)


def _find_packages(folders: list[str]) -> None:
    """Put this copy of blporder first on the path, and the folders that `run` found last."""
    own = os.path.abspath(os.path.join(__file__, "../../.."))
    if own not in sys.path:
        sys.path.insert(0, own)
    sys.path += [folder for folder in folders if folder not in sys.path]


def _use_cpus(cpus: list[int], workers: int | None) -> None:
    """OpenMP or MPI may have bound the calling thread to one of the CPUs that `run` had."""
    is_enough = workers is None or workers <= len(cpus)
    with contextlib.suppress(OSError):  # They may be another machine's.
        os.sched_setaffinity(0, cpus if is_enough else range(os.cpu_count() or 1))


if __name__ == "__main__":
    main()
