"""Write a file whole or not at all."""

import errno
import io
import os
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

from blporder.io.input.source import PathLike


def check_output(path: PathLike, inputs: Iterable[PathLike] = ()) -> None:
    """Raise now what writing to `path` would raise after the work, and protect the inputs."""
    name = os.fspath(path)
    if name == "-" or _is_device(name):
        return
    if os.path.isdir(name) or not os.path.basename(name):
        raise IsADirectoryError(errno.EISDIR, "The output must be a file, not a folder", name)
    folder = os.path.dirname(os.path.realpath(name))
    if not os.path.isdir(folder):
        raise FileNotFoundError(errno.ENOENT, "The output's folder does not exist", name)
    if not os.access(folder, os.W_OK | os.X_OK):
        raise PermissionError(errno.EACCES, "The output's folder is not writable", name)
    try:
        output = os.stat(name)
    except FileNotFoundError:
        return
    if any(_is_same_file(output, source) for source in inputs):
        raise ValueError(f"{name} is also an input; choose another name for the output")
    if not os.access(name, os.W_OK):
        raise PermissionError(errno.EACCES, "The output is read-only", name)


@contextmanager
def atomic_write(path: PathLike) -> Iterator[BinaryIO]:
    """Give a binary stream whose bytes replace `path` only if the block ends without an error.

    "-" is standard output. It, pipes and devices cannot be replaced, and are written directly.
    """
    name = os.fspath(path)
    if name == "-" and not hasattr(sys.stdout, "buffer"):  # A notebook's output takes only text.
        yield (held := io.BytesIO())
        print(held.getvalue().decode(), end="")
    elif name == "-":
        sys.stdout.flush()
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
    elif _is_device(name):
        with open(name, "ab") as stream:
            yield stream
    else:
        check_output(name)
        with _replacement(name) as stream:
            yield stream


@contextmanager
def _replacement(name: str) -> Iterator[BinaryIO]:
    target = os.path.realpath(name)  # A symbolic link stays one.
    draft = os.path.join(os.path.dirname(target), f".blporder-{os.urandom(8).hex()}.tmp")
    try:
        with open(draft, "xb") as stream:
            with suppress(OSError):  # There may be no old file, or no modes on this file system.
                shutil.copymode(target, draft)
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        os.replace(draft, target)
    except BaseException as error:
        with suppress(OSError):
            os.unlink(draft)
        if isinstance(error, OSError) and error.errno and error.filename in (None, draft):
            raise OSError(error.errno, error.strerror, name) from None
        raise


def _is_device(name: str) -> bool:
    # /dev/stdout leads to a regular file when the shell redirects it, and that file is not ours.
    if name in ("/dev/stdout", "/dev/stderr") or name.startswith("/dev/fd/"):
        return True
    return os.path.exists(name) and not os.path.isfile(name) and not os.path.isdir(name)


def _is_same_file(output: os.stat_result, source: PathLike) -> bool:
    try:
        return os.path.samestat(output, os.stat(0 if source == "-" else source))
    except OSError:
        return False
