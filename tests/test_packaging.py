"""A wheel holds every kernel, and says so. Plain Numba gives the same permutations."""

import os
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

import pytest

from blporder import gallery, nested_dissection

ROOT = Path(__file__).parent.parent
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


def install_wheel(folder, edit=lambda source: None):
    """Build from a copy of the project, unpack into the folder, and return the wheel's name."""
    source = folder / "source"
    shutil.copytree(ROOT / "blporder", source / "blporder", ignore=lambda *_: ["__pycache__"])
    for name in ("pyproject.toml", "hatch_build.py", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    edit(source)
    python("-m", "hatchling", "build", "-t", "wheel", folder=source)
    [wheel] = (source / "dist").iterdir()
    zipfile.ZipFile(wheel).extractall(folder)
    return wheel.name


@pytest.mark.skipif(sys.platform != "linux", reason="the tags are spelt as on Linux")
def test_a_wheel_is_tagged_for_its_platform_and_runs_without_numba(tmp_path):
    name = install_wheel(tmp_path)
    assert name.endswith(f"-py3-none-{sysconfig.get_platform().replace('-', '_')}.whl")
    no_numba = "import sys; sys.modules['numba'] = None\n"
    result = python("-c", no_numba + ORDER, folder=tmp_path)
    assert (result.stdout.splitlines(), result.stderr) == (expected_lines(), "")
    assert "nothing to do" in python("-m", "blporder", "warmup", folder=tmp_path).stderr
    assert (
        "stand_in/shipped/libblporder-"
        in python("-m", "blporder", "run", "--print-env", folder=tmp_path).stdout
    )


def test_a_build_that_cannot_compile_gives_a_pure_wheel_that_works_with_plain_njit(tmp_path):
    def lose_the_hooks(source):
        (source / "blporder/_kernel/compiler/pipeline.py").write_text("from numba import gone")
        (source / "blporder/stand_in/c/entry.c").write_text("#error")
        (source / "blporder/_warmup.py").write_text("raise SystemExit(1)")  # As it would, later.

    assert install_wheel(tmp_path, lose_the_hooks).endswith("-py3-none-any.whl")
    result = python("-c", ORDER, folder=tmp_path)
    assert result.stdout.splitlines() == expected_lines()
    [notice] = result.stderr.splitlines()
    assert "its build could not compile" in notice
