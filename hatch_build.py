"""Compile the kernels and the C library into a wheel. What fails is built on first use instead."""

import os
import platform
import re
import runpy
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from packaging.tags import platform_tags

PROGRAM = "from blporder._warmup import *; warm_up(); print(*describe_unstored(), sep='\\n')"
SIDE_PROGRAM = "from blporder._warmup import *; warm_up_without_separators()"
# Numba's optimiser would otherwise tune the code for the machine that builds it.
ANY_PROCESSOR = {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}
# The kernels would run on older systems too, but llvmlite's wheels do not.
OLDEST = {"manylinux": (2, 17), "macosx": (10, 9), "musllinux": (1, 2)}


class ShipMachineCode(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._cache = tempfile.TemporaryDirectory()
        if version == "editable":
            return
        kernels, libraries = self._kernels(), self._libraries()
        for folder, files in ("_kernel", kernels), ("stand_in", libraries):
            for file in files:
                build_data["force_include"][str(file)] = f"blporder/{folder}/shipped/{file.name}"
        if kernels or libraries:
            # The code is for one system and architecture, but calls neither Python nor Numba.
            code = b"".join(library.read_bytes() for library in libraries)
            tag = platform_tag([*platform_tags()], platform.machine(), code)
            build_data.update(pure_python=False, tag=f"py3-none-{tag}")

    def _kernels(self) -> list[Path]:
        inherited = {k: v for k, v in os.environ.items() if not k.startswith("NUMBA_")}
        variables = inherited | ANY_PROCESSOR | {"NUMBA_CACHE_DIR": self._cache.name}
        variables.pop("PYTHONSAFEPATH", None)  # It must import the source in its folder.
        options: dict[str, Any] = {"cwd": self.root, "env": variables}
        python = [sys.executable, "-Bc"]
        # Each process finds in the cache what the other has compiled.
        with subprocess.Popen([*python, SIDE_PROGRAM], stderr=subprocess.DEVNULL, **options):
            run = subprocess.run([*python, PROGRAM], capture_output=True, text=True, **options)
        causes = run.stderr.splitlines()[-1:] if run.returncode else run.stdout.strip().splitlines()
        for cause in causes:
            self.app.display_warning(f"some kernels are left to compile on first use: {cause}")
        return sorted(Path(self._cache.name).rglob("*.kernel"))

    def _libraries(self) -> list[Path]:
        if sys.platform != "linux":
            return []
        library = runpy.run_path(str(Path(self.root, "blporder/stand_in/library.py")))
        target = Path(self._cache.name, library["file_name"]())
        try:
            library["build"](target)
        except ImportError as error:
            self.app.display_warning(f"the library of 'blporder run' is left to first use: {error}")
            return []
        return [target]

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._cache.cleanup()


def platform_tag(supported: list[str], machine: str, libraries: bytes) -> str:
    """Of the tags that pip takes here, that of the oldest system which can run the code.

    A C library names the versions of glibc that it needs. A Python for two architectures compiles
    for the one that it runs on.
    """
    glibc = [(2, int(minor)) for minor in re.findall(rb"GLIBC_2\.(\d+)", libraries)]
    fitting = []
    for tag in supported:
        if parts := re.fullmatch(rf"([a-z]+)_(\d+)_(\d+)_{re.escape(machine)}", tag):
            version = int(parts[2]), int(parts[3])
            if version >= max([OLDEST.get(parts[1], version), *glibc]):
                fitting.append((version, tag))
    return min(fitting)[1] if fitting else supported[0]
