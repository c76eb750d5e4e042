"""Shipped and cached kernels, in new processes on a copy of the package with one tiny kernel."""

import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

import numba
import pytest

import blporder
from blporder._kernel.compiler.pipeline import NEWEST_NUMBA_TRIED

HELPER = """
from blporder._kernel import inline

@inline
def increment():
    return {}
"""
KERNELS = """
from blporder._kernel import kernel
from blporder.graph.helper import increment

@kernel
def add(x):
    return x + increment()

@kernel
def double(x):
    return 2 * x
"""
LOOP = """
@kernel
def loop(count):
    total = 2
    for i in range(count):
        total ^= total * i
    return total
"""
PROGRAM = """
from blporder._kernel import origins
from blporder.ordering.tiny import add, double
{}
print(add(1), double(0), *origins)
"""
posix = pytest.mark.skipif(os.name == "nt", reason="needs POSIX")


class Install:
    def __init__(self, root):
        self.root, self.package, self.home = root, root / "blporder", root / "home"
        source = Path(blporder.__file__).parent
        ignore = shutil.ignore_patterns("__pycache__", "shipped")
        shutil.copytree(source / "_kernel", self.package / "_kernel", ignore=ignore)
        for name in "_forks.py", "_memory.py":
            shutil.copy(source / name, self.package)
        for folder in ("", "policy/", "symbolic/", "separator/"):
            self.write(f"{folder}__init__.py", "")
        self.write("graph/helper.py", HELPER.format(1))
        self.write("ordering/tiny.py", KERNELS)

    def write(self, name, text):
        (self.package / name).parent.mkdir(exist_ok=True)
        (self.package / name).write_text(text)

    def forbid_writing(self):
        """Put a file where the cache's folder would be: permissions would not stop root."""
        self.write("_kernel/__pycache__", "")

    def start(self, first="", **variables):
        inherited = {k: v for k, v in os.environ.items() if not k.startswith("NUMBA_")}
        homes = {"HOME": str(self.home), "XDG_CACHE_HOME": str(self.home / ".cache")}
        return subprocess.Popen(
            [sys.executable, "-Bc", PROGRAM.format(first)],
            cwd=self.root,
            env=inherited | homes | variables,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )

    def run(self, first="", **variables):
        """What it prints. Its notices are kept."""
        out, err = self.start(first, **variables).communicate(timeout=300)
        self.notices = err.splitlines()
        return out.strip()

    def kernel_file(self, name="add"):
        [file] = self.package.rglob(f"{name}-*.kernel")
        return file


@pytest.fixture
def install(tmp_path):
    return Install(tmp_path)


@pytest.fixture(scope="module")
def compiled_once(tmp_path_factory):
    install = Install(tmp_path_factory.mktemp("build"))
    assert install.run() == "2 0 compiled"
    [notice] = install.notices
    assert "none were shipped" in notice
    return install.package / "_kernel" / "__pycache__"


@pytest.fixture
def cached(install, compiled_once):
    shutil.copytree(compiled_once, install.package / "_kernel" / "__pycache__")
    return install


@pytest.fixture
def shipped(install, compiled_once):
    shutil.copytree(compiled_once, install.package / "_kernel" / "shipped")
    return install


def test_shipped_code_needs_no_numba_no_writable_folder_and_no_file_times(shipped):
    shipped.forbid_writing()
    shipped.home.write_text("")
    for file in shipped.package.rglob("*"):
        os.utime(file, (1, 1))
    assert shipped.run("import sys; sys.modules['numba'] = None") == "2 0 loaded"
    assert shipped.notices == []


def test_shipped_code_is_not_used_after_a_change_to_a_helper(shipped):
    shipped.write("graph/helper.py", HELPER.format(5))
    assert shipped.run() == "6 0 compiled"
    [notice] = shipped.notices
    assert "the source differs" in notice
    assert (shipped.run(), shipped.notices) == ("6 0 loaded", [])


def test_shipped_code_is_not_used_on_another_architecture(shipped):
    first = "from blporder._kernel.machine import store; store.TARGET = 'abacus'"
    assert shipped.run(first) == "2 0 compiled"
    assert "this is abacus" in shipped.notices[0]


def test_shipped_code_is_not_used_where_bounds_are_checked(shipped):
    assert shipped.run(NUMBA_BOUNDSCHECK="1") == "2 0 compiled"
    assert "NUMBA_BOUNDSCHECK" in shipped.notices[0]


def test_damaged_shipped_code_is_named(shipped):
    shipped.kernel_file().write_bytes(b"")
    assert shipped.run() == "2 0 compiled loaded"
    assert "is damaged" in shipped.notices[0]


def flip_a_bit(install):
    content = bytearray(install.kernel_file().read_bytes())
    content[len(content) // 2] ^= 1
    return content


@pytest.mark.parametrize(
    "damage",
    [
        flip_a_bit,
        lambda install: install.kernel_file().read_bytes()[:100],
        lambda install: install.kernel_file("double").read_bytes(),
    ],
    ids=["a bit", "cut short", "another kernel's"],
)
def test_a_damaged_cache_file_is_replaced(cached, damage):
    cached.kernel_file().write_bytes(damage(cached))
    assert cached.run() == "2 0 compiled loaded"
    assert cached.run() == "2 0 loaded"


def test_the_cache_belongs_to_one_version_of_numba(cached):
    first = "from blporder._kernel.machine import store; store._compiler_versions = lambda: 'next'"
    assert cached.run(first) == "2 0 compiled"


@posix
def test_a_failed_write_never_leaves_the_old_kernel_in_use(cached):
    cached.write("graph/helper.py", HELPER.format(5))
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (200, 200))"
    assert cached.run(limit) == "6 0 unstored"
    assert not list(cached.root.rglob("*.part"))
    assert cached.run() == "6 0 compiled"


def test_code_compiled_after_an_edit_is_not_stored(install):
    edit = f"open('blporder/graph/helper.py', 'w').write({HELPER.format(5)!r})"
    assert install.run(edit) == "2 0 unstored"


def test_numba_cache_dir_is_honoured(install, tmp_path):
    folder = tmp_path / "elsewhere"
    assert install.run(NUMBA_CACHE_DIR=str(folder)) == "2 0 compiled"
    assert install.run(NUMBA_CACHE_DIR=str(folder)) == "2 0 loaded"
    assert not list(install.package.rglob("*.kernel"))


def test_a_read_only_install_caches_in_the_home_folder(install):
    install.forbid_writing()
    assert install.run() == "2 0 compiled"
    assert install.run() == "2 0 loaded"
    assert list(install.home.rglob("*.kernel"))


def test_with_no_writable_folder_it_compiles_and_works(install):
    install.forbid_writing()
    install.home.write_text("")
    assert install.run() == "2 0 unstored"


def test_several_first_runs_at_once(install):
    processes = [install.start() for _ in range(4)]
    assert {process.communicate(timeout=300)[0][:3] for process in processes} == {"2 0"}
    assert install.run() == "2 0 loaded"


@pytest.mark.parametrize(
    "change",
    [
        "import numba.np.arrayobj as module; del module.populate_array",
        "import numba.core.compiler_machinery as module; del module.register_pass",
        "import llvmlite.binding as module; del module.ObjectFileRef",
        "import blporder._kernel.compiler.intrinsics as m; m.float_bits = m.lowest_set_bit",
    ],
)
def test_a_changed_numba_leaves_plain_njit(install, change):
    imports = "import numba; numba.njit(lambda: 0)(); "
    assert install.run(imports + change) == "2 0 unstored"
    assert len(install.notices) == 1


def test_a_newer_numba_compiles_with_its_own_optimisation(install):
    first = "from blporder._kernel.compiler import pipeline; pipeline.NEWEST_NUMBA_TRIED = (0, 0)"
    assert install.run(first) == "2 0 compiled"


@pytest.mark.skipif(platform.machine() != "x86_64", reason="names processors of x86-64")
@pytest.mark.skipif(numba.version_info.short > NEWEST_NUMBA_TRIED, reason="Numba is too new")
def test_the_code_does_not_depend_on_the_processor_that_compiles_it(install, tmp_path):
    install.write("ordering/tiny.py", KERNELS.replace("x + increment()", "loop(x)") + LOOP)
    codes = set()
    for processor in "x86-64", "znver3":
        variables = {"NUMBA_CPU_NAME": processor, "NUMBA_CPU_FEATURES": ""}
        assert install.run(NUMBA_CACHE_DIR=str(tmp_path / processor), **variables) == "2 0 compiled"
        [file] = (tmp_path / processor).rglob("add-*.kernel")
        codes.add(file.read_bytes())
    assert len(codes) == 1
