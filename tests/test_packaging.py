"""A wheel holds every kernel, and says so. Plain Numba gives the same permutations."""

import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from packaging.tags import mac_platforms, sys_tags
from packaging.utils import parse_wheel_filename

from blporder import gallery, nested_dissection
from hatch_build import platform_tag

ROOT = Path(__file__).parent.parent
MANYLINUX = ["linux_x86_64", *(f"manylinux_2_{minor}_x86_64" for minor in range(36, 4, -1))]
ORDER = """
import blporder
for A in blporder.gallery.elasticity(30, 30), blporder.gallery.scale_free(3000):
    for preset in "default", "strong", "paper":
        print(*blporder.nested_dissection(A, preset=preset))
"""


def expected_lines():
    matrices = gallery.elasticity(30, 30), gallery.scale_free(3000)
    perms = [
        nested_dissection(A, preset=p) for A in matrices for p in ("default", "strong", "paper")
    ]
    return [" ".join(map(str, perm)) for perm in perms]


def python(*arguments, folder):
    variables = os.environ | {"NUMBA_CACHE_DIR": str(folder / "empty")}
    options = {"cwd": folder, "env": variables, "capture_output": True, "text": True}
    result = subprocess.run([sys.executable, *arguments], **options)
    assert result.returncode == 0, result.stderr
    return result


def build_wheel(folder, edit=lambda source: None):
    """Build from a copy of the project. Returns the wheel, and what the build said."""
    source = folder / "source"
    shutil.copytree(ROOT / "blporder", source / "blporder", ignore=lambda *_: ["__pycache__"])
    for name in ("pyproject.toml", "hatch_build.py", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    edit(source)
    result = python("-m", "hatchling", "build", "-t", "wheel", folder=source)
    [wheel] = (source / "dist").iterdir()
    return wheel, result.stderr


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="the C library is for Linux")
def test_a_wheel_is_tagged_for_its_platform_and_runs_without_numba(tmp_path):
    built = os.environ.get("BLPORDER_TEST_WHEEL")  # `make test` has one already.
    wheel = Path(built) if built else build_wheel(tmp_path)[0]
    [tag] = parse_wheel_filename(wheel.name)[3]
    assert tag in set(sys_tags())
    assert tag.platform.startswith(("manylinux_", "musllinux_"))
    zipfile.ZipFile(wheel).extractall(tmp_path)
    no_numba = "import sys; sys.modules['numba'] = None\n"
    result = python("-c", no_numba + ORDER, folder=tmp_path)
    assert (result.stdout.splitlines(), result.stderr) == (expected_lines(), "")
    assert "nothing to do" in python("-m", "blporder", "warmup", folder=tmp_path).stderr
    assert (
        "stand_in/shipped/libblporder-"
        in python("-m", "blporder", "run", "--print-env", folder=tmp_path).stdout
    )


@pytest.mark.slow
def test_a_build_that_cannot_compile_gives_a_pure_wheel_for_plain_njit(tmp_path, monkeypatch):
    # LLVM's optimiser and the garbage collector are not under test, and both take time.
    monkeypatch.setenv("NUMBA_OPT", "0")

    def lose_the_hooks(source):
        (source / "blporder/_kernel/compiler/pipeline.py").write_text("from numba import gone")
        (source / "blporder/stand_in/c/call.c").write_text("#error")
        (source / "blporder/_warmup.py").write_text("raise SystemExit(1)")  # As it would, later.

    wheel, _ = build_wheel(tmp_path, lose_the_hooks)
    assert wheel.name.endswith("-py3-none-any.whl")
    zipfile.ZipFile(wheel).extractall(tmp_path)
    result = python("-c", "import gc; gc.disable()" + ORDER, folder=tmp_path)
    assert result.stdout.splitlines() == expected_lines()
    [notice] = result.stderr.splitlines()
    assert "its build could not compile" in notice


ONE_BAD_KERNEL = """
from blporder._kernel import kernel

@kernel
def good(x):
    return x + 1

@kernel
def bad(x):
    return abs(complex(x, 1.0))
"""
WARM_UP_TWO_KERNELS = """
from blporder.graph.two import bad, good
warm_up = warm_up_without_separators = lambda: (bad(1.0), good(1.0))
"""


def test_a_kernel_that_cannot_be_shipped_costs_only_itself_and_its_cause_is_named(tmp_path):
    def keep_two_kernels(source):
        (source / "blporder/graph/two.py").write_text(ONE_BAD_KERNEL)
        with open(source / "blporder/_warmup.py", "a") as file:
            file.write(WARM_UP_TWO_KERNELS)

    wheel, said = build_wheel(tmp_path, keep_two_kernels)
    [shipped] = [name for name in zipfile.ZipFile(wheel).namelist() if name.endswith(".kernel")]
    assert "/shipped/good-" in shipped
    assert re.search(r"compile bad anew: .*needs _?hypot", said)


@pytest.mark.parametrize(
    ("supported", "machine", "library", "expected"),
    [
        ([*mac_platforms((14, 4), "arm64")], "arm64", b"", "macosx_11_0_arm64"),
        ([*mac_platforms((14, 4), "x86_64")], "x86_64", b"", "macosx_10_9_x86_64"),
        (MANYLINUX, "x86_64", b"", "manylinux_2_17_x86_64"),
        (MANYLINUX, "x86_64", b"GLIBC_2.2.5 GLIBC_2.34 GLIBC_2.9", "manylinux_2_34_x86_64"),
        (["musllinux_1_2_aarch64", "linux_aarch64"], "aarch64", b"", "musllinux_1_2_aarch64"),
        (["win_amd64"], "AMD64", b"", "win_amd64"),
    ],
)
def test_the_tag_is_one_that_pip_takes_and_true_of_the_code(supported, machine, library, expected):
    assert platform_tag(supported, machine, library) == expected
