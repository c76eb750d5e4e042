"""The helper process, which orders the graphs that the C library sends it.

The library runs this file as a script, with the options and the CPUs as JSON. Standard input is a
socket to the program. With a third argument, other MPI ranks connect through descriptor 3. All
numbers are in the machine's own byte order.

- The helper greets each program with a zero byte.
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
import time
from collections.abc import Callable
from enum import IntEnum
from typing import Any

REQUEST, REPLY, CREDENTIALS = struct.Struct("6q"), struct.Struct("2q"), struct.Struct("3i")
LISTENER = 3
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


class Server(logging.Handler):
    """It serves each program on a thread of its own, and sends them the ordering's log."""

    def __init__(self, answer: Callable[..., bytes], cpus: set[int]) -> None:
        super().__init__()
        self._answer, self._cpus = answer, cpus
        self._hosts: dict[int, socket.socket] = {}
        self._waiting: list[socket.socket] = []  # Those whose request is being worked on.
        self._sending, self._last_work = threading.Lock(), time.monotonic()
        self._events = select.poll()

    def run(self, first: socket.socket, listener: socket.socket | None) -> None:
        """Return once all programs have gone, however they end, or none has called for long."""
        self._admit(first)
        if listener:
            self._events.register(listener, select.POLLIN)
        while self._hosts and (self._waiting or time.monotonic() < self._last_work + IDLE_SECONDS):
            for descriptor, _ in self._events.poll(100 * IDLE_SECONDS):
                if descriptor in self._hosts:
                    self._dismiss(descriptor)
                elif listener and _peer(host := listener.accept()[0])[1] == os.geteuid():
                    host.sendall(b"\0")
                    self._admit(host)

    def emit(self, record: logging.LogRecord) -> None:
        with self._sending, contextlib.suppress(OSError):
            for host in self._waiting[:1]:
                _send_text(host, Reply.NOTICE, record.getMessage().removeprefix("blporder: "))

    def _admit(self, host: socket.socket) -> None:
        self._hosts[host.fileno()] = host
        self._events.register(host, select.POLLRDHUP)
        with contextlib.suppress(OSError):  # A rank's own CPUs are idle while it waits for us.
            self._cpus = self._cpus | os.sched_getaffinity(_peer(host)[0])
        threading.Thread(target=self._serve, args=[host], daemon=True).start()

    def _dismiss(self, descriptor: int) -> None:
        self._events.unregister(descriptor)
        host = self._hosts.pop(descriptor)
        if self._hosts:  # The last socket closes as we exit, which its program waits for.
            host.shutdown(socket.SHUT_RDWR)

    def _serve(self, host: socket.socket) -> None:
        with contextlib.suppress(EOFError, OSError):
            while self._serve_once(host, REQUEST.unpack(_receive(host, REQUEST.size))):
                self._last_work = time.monotonic()
            host.shutdown(socket.SHUT_RD)  # The program may still be sending.

    def _serve_once(self, host: socket.socket, header: tuple[int, ...]) -> bool:
        shape, levels, n, *lengths = header
        self._waiting.append(host)
        try:
            arrays = [_receive(host, size) for size in (8 * (n + 1), *(4 * k for k in lengths))]
            with contextlib.suppress(OSError):  # They may be another machine's.
                os.sched_setaffinity(0, self._cpus)
            kind, reply = Reply.ANSWER, self._answer(shape, levels, arrays)
        except EOFError:
            raise
        except Exception as error:
            kind, reply = _failure(error)
        finally:
            self._last_work = time.monotonic()
            with self._sending:
                self._waiting.remove(host)
        host.sendall(REPLY.pack(kind, len(reply)))
        host.sendall(reply)
        return kind == Reply.ANSWER


def main() -> None:
    options, cpus, is_shared = json.loads(sys.argv[1]), set(json.loads(sys.argv[2])), sys.argv[3:]
    os.closerange(LISTENER + bool(is_shared), os.sysconf("SC_OPEN_MAX"))  # The program's files.
    if os.fork():  # A program that waits for all its children must not wait for us.
        os._exit(0)
    os.dup2(1, 2)
    host = socket.socket(fileno=0)
    host.sendall(b"\0")
    try:
        if (options["workers"] or 0) > len(cpus):  # The user has lifted a launcher's binding.
            cpus = set(range(os.cpu_count() or 1))
        if options.pop("verbose"):
            logging.getLogger("blporder").setLevel(logging.INFO)
        server = Server(_load_answers(options.pop("folders"), options), cpus)
        logging.getLogger("blporder").addHandler(server)
        server.run(host, socket.socket(fileno=LISTENER) if is_shared else None)
    except Exception as error:
        kind, text = _failure(error)
        host.sendall(REPLY.pack(kind, len(text)) + text)
    finally:
        os._exit(0)


def _load_answers(folders: list[str], options: dict[str, Any]) -> Callable[..., bytes]:
    """Put this copy of blporder first on the path, and the folders that `run` found last."""
    own = os.path.abspath(os.path.join(__file__, "../../.."))
    if own not in sys.path:
        sys.path.insert(0, own)
    sys.path += [folder for folder in folders if folder not in sys.path]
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


def _peer(host: socket.socket) -> tuple[int, ...]:
    """Its process, user and group."""
    packed = host.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, CREDENTIALS.size)
    return CREDENTIALS.unpack(packed)


def _receive(host: socket.socket, size: int) -> bytearray:
    rest = memoryview(received := bytearray(size))
    while rest:
        if not (count := host.recv_into(rest)):
            raise EOFError
        rest = rest[count:]
    return received


def _send_text(host: socket.socket, kind: Reply, text: str) -> None:
    host.sendall(REPLY.pack(kind, len(line := _as_line(text))) + line)


def _as_line(text: str) -> bytes:
    return " ".join(text.split()).encode("ascii", "backslashreplace")[:MOST_TEXT_BYTES]


if __name__ == "__main__":
    main()
