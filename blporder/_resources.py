"""The CPUs and the memory that this process may use."""

import functools
import math
import os
import sys
from pathlib import Path

MEMBERSHIP, MOUNT = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


def usable_cpus() -> int:
    """The CPUs in the affinity mask, or fewer where a container's CPU quota allows fewer."""
    affinity = getattr(os, "sched_getaffinity", None)  # Windows and macOS lack it.
    cpus = len(affinity(0)) if affinity else os.cpu_count() or 1
    return max(1, math.ceil(min(cpus, cgroup_limits()[0])))


def memory_limit() -> float:
    """Bytes: the machine's memory, or less under a container's or the process's own limit."""
    limits = [_physical_memory(), cgroup_limits()[1]]
    if sys.platform != "win32":
        import resource

        limits += [resource.getrlimit(k)[0] for k in (resource.RLIMIT_AS, resource.RLIMIT_DATA)]
    return min(limit for limit in limits if limit > 0)


@functools.cache
def cgroup_limits(membership: Path = MEMBERSHIP, mount: Path = MOUNT) -> tuple[float, float]:
    """The tightest limits, in CPUs and in bytes, of our control groups and those above them."""
    cpus = memory = math.inf
    for group in _groups(membership, "cpu"):
        version_1 = [mount / "cpu" / group / f"cpu.cfs_{name}_us" for name in ("quota", "period")]
        match _numbers(mount / group / "cpu.max") or _numbers(*version_1):
            case [quota, period]:
                cpus = min(cpus, quota / period)
    for group in _groups(membership, "memory"):
        files = mount / group / "memory.max", mount / "memory" / group / "memory.limit_in_bytes"
        memory = min([memory, *_numbers(*files)])
    return cpus, memory


def _groups(membership: Path, controller: str) -> set[Path]:
    """Version 2 has one hierarchy, whose line names no controller."""
    groups = {Path()}
    for line in _read(membership).splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            group = Path(path.lstrip("/"))
            groups.update((group, *group.parents))
    return groups


def _numbers(*paths: Path) -> list[int]:
    """The positive ones. Both "max" and -1 mean that there is no limit."""
    words = [word for path in paths for word in _read(path).split()]
    return [int(word) for word in words if word.isdigit() and int(word)]


def _read(path: Path) -> str:
    try:
        return path.read_text(errors="replace")
    except OSError:
        return ""


def _physical_memory() -> float:
    if sys.platform == "win32":
        import ctypes

        kilobytes = ctypes.c_ulonglong(0)
        ctypes.windll.kernel32.GetPhysicallyInstalledSystemMemory(ctypes.byref(kilobytes))
        return kilobytes.value * 1024
    try:
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (OSError, ValueError):
        return math.inf
