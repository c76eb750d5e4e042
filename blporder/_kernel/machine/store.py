"""Kernels on disk: those shipped in the package, and those cached after compiling.

A file holds one kernel: a checksum, a line of JSON, and the object code. The line names the source
and the target that the code was made from. The file is used only if they are ours.
"""

import contextlib
import functools
import hashlib
import json
import os
import platform
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from blporder._kernel.machine.loading import CHECKS_BOUNDS, ObjectCode
from blporder._kernel.machine.words import from_json, to_json

PACKAGE = Path(__file__).resolve().parents[2]
SHIPPED = PACKAGE / "_kernel" / "shipped"
SUFFIX = ".kernel"
# Imports point down, so a kernel can see only its own folder and those before it.
KERNEL_FOLDERS = ("_kernel", "policy", "graph", "symbolic", "separator", "ordering", "solve")
TARGET = f"{sys.platform} {platform.machine()} {sys.maxsize.bit_length() + 1}"


class UnfitError(Exception):
    """Why stored code cannot be used."""


class Key(NamedTuple):
    module: str
    function: str  # With its signature.
    source: str | None  # None where the kernel cannot be stored.

    def file_name(self) -> str:
        digest = _hash(repr((self.module, self.function, CHECKS_BOUNDS)).encode()).hex()
        return f"{self.function.partition('(')[0]}-{digest[:16]}{SUFFIX}"


def source_fingerprint(module: str) -> str | None:
    """Of all the source that a module's kernels can depend on, as it was when first asked for."""
    package, folder, *_ = *module.split("."), ""
    if package != PACKAGE.name or folder not in KERNEL_FOLDERS:
        return None
    parts = [*map(_first_fingerprint, KERNEL_FOLDERS[: KERNEL_FOLDERS.index(folder) + 1])]
    return " ".join(parts) if all(parts) else None


def read_shipped(key: Key) -> ObjectCode:
    """The kernel as the package's build compiled it. It depends on no version of Numba."""
    if CHECKS_BOUNDS:
        raise UnfitError("NUMBA_BOUNDSCHECK is set, and the shipped code checks no bounds")
    if not SHIPPED.is_dir():
        raise UnfitError(
            "none were shipped: the install is editable, or its build could not compile"
        )
    if not (SHIPPED / key.file_name()).exists():
        raise UnfitError(f"the build left out {key.file_name()}; 'blporder warmup' tells more")
    return _read(SHIPPED / key.file_name(), key)[0]


def read_cached(key: Key) -> ObjectCode | None:
    for folder in _cache_folders():
        with contextlib.suppress(UnfitError):
            compiled, versions = _read(folder / key.file_name(), key)
            if versions == _compiler_versions():
                return compiled
    return None


def write_cached(key: Key, compiled: ObjectCode) -> None:
    """Store the kernel in the first folder that takes it, or raise `UnfitError`."""
    if not key.source:
        raise UnfitError("its source is not among the package's files")
    # After an edit, there is no telling which source this process imported.
    if not " ".join(map(_fingerprint, KERNEL_FOLDERS)).startswith(key.source):
        raise UnfitError("the source has changed since it was imported")
    labels = key.module, key.function, CHECKS_BOUNDS, key.source, TARGET, _compiler_versions()
    content = json.dumps([*labels, to_json(compiled.result)]).encode() + b"\n" + compiled.code
    failures = []
    for folder in _cache_folders():
        draft = folder / f"{os.urandom(8).hex()}.part"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(_hash(content) + content)
            draft.replace(folder / key.file_name())
        except OSError as error:
            failures.append(f"{folder}: {error.strerror}")
            with contextlib.suppress(OSError):
                draft.unlink()
        else:
            return
    raise UnfitError(f"no cache folder can be written ({'; '.join(failures)})")


def _read(path: Path, key: Key) -> tuple[ObjectCode, str]:
    try:
        stored = path.read_bytes()
    except OSError as error:
        raise UnfitError(f"the shipped {path.name} cannot be read: {error.strerror}") from None
    checksum, content = stored[:32], stored[32:]
    if checksum != _hash(content):
        raise UnfitError(f"the shipped {path.name} is damaged")
    line, _, code = content.partition(b"\n")
    if not line.startswith(b"["):
        raise UnfitError(f"the shipped {path.name} is from another release")
    *kernel, source, target, versions, result = json.loads(line)
    if kernel != [key.module, key.function, CHECKS_BOUNDS]:
        raise UnfitError(f"the shipped {path.name} holds another kernel")
    if target != TARGET:
        raise UnfitError(f"the shipped code is for {target}, and this is {TARGET}")
    if source != key.source:
        raise UnfitError("the source differs from that of the shipped code")
    return ObjectCode(code, from_json(result)), versions


def _cache_folders() -> Iterator[Path]:
    own = f"blporder-{_hash(os.fsencode(PACKAGE) + TARGET.encode()).hex()[:16]}"
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen, own)
        return
    yield PACKAGE / "_kernel" / "__pycache__"
    with contextlib.suppress(RuntimeError):  # There may be no home.
        named = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
        yield Path(named or Path.home() / ".cache", own)


@functools.cache
def _compiler_versions() -> str:
    from importlib.metadata import PackageNotFoundError, version

    try:
        return f"Numba {version('numba')}, llvmlite {version('llvmlite')}"
    except PackageNotFoundError:
        return "unknown"


def _fingerprint(folder: str) -> str:
    """Empty if there is no source to read."""
    try:
        files = sorted(f for f in (PACKAGE / folder).rglob("*") if f.suffix in (".py", ".ll"))
        return _hash(b"\0".join(map(Path.read_bytes, files))).hex() if files else ""
    except OSError:
        return ""


_first_fingerprint = functools.cache(_fingerprint)


def _hash(content: bytes) -> bytes:
    return hashlib.sha256(content).digest()
