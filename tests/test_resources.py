import math
import os

import pytest

from blporder import _resources as resources


@pytest.mark.parametrize(
    ("membership", "files", "quota"),
    [
        (None, {}, math.inf),
        ("0::/", {"cpu.max": "max 100000"}, math.inf),
        ("0::/", {"cpu.max": "150000 100000"}, 1.5),
        ("0::/a/b", {"a/b/cpu.max": "400 100", "a/cpu.max": "200 100", "c/cpu.max": "1 1"}, 2),
        ("2:cpu:/host/path", {"cpu/cpu.cfs_quota_us": "300", "cpu/cpu.cfs_period_us": "100"}, 3),
        ("2:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100"}, math.inf),
    ],
)
def test_the_tightest_quota_counts(tmp_path, membership, files, quota):
    assert limits(tmp_path, membership, files) == (quota, math.inf)


@pytest.mark.parametrize(
    ("membership", "files", "memory"),
    [
        ("0::/a/b", {"a/b/memory.max": "max", "a/memory.max": "500", "c/memory.max": "1"}, 500),
        ("3:memory:/a/b", {"memory/a/memory.limit_in_bytes": "700"}, 700),
        ("3:memory:/a\n2:cpu:/c", {"memory/c/memory.limit_in_bytes": "1"}, math.inf),
    ],
)
def test_so_does_the_tightest_limit_on_memory(tmp_path, membership, files, memory):
    assert limits(tmp_path, membership, files) == (math.inf, memory)


def limits(folder, membership, files):
    for name, text in (files | {"membership": membership}).items():
        if text is not None:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_text(text + "\n")
    return resources.cgroup_limits(folder / "membership", folder)


@pytest.mark.parametrize(("quota", "expected"), [(math.inf, 4), (16, 4), (1.5, 2), (0.1, 1)])
def test_affinity_and_quota_both_bound_the_cores(monkeypatch, quota, expected):
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: {0, 2, 4, 6}, raising=False)
    monkeypatch.setattr(resources, "cgroup_limits", lambda: (quota, math.inf))
    assert resources.usable_cpus() == expected


@pytest.mark.parametrize(("count", "expected"), [(6, 6), (None, 1)])
def test_a_system_without_affinity(monkeypatch, count, expected):
    monkeypatch.delattr(os, "sched_getaffinity", raising=False)
    monkeypatch.setattr(os, "cpu_count", lambda: count)
    monkeypatch.setattr(resources, "cgroup_limits", lambda: (math.inf, math.inf))
    assert resources.usable_cpus() == expected
