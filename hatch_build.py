"""Compile the kernels and the C library into a wheel. What fails is built on first use instead."""

import os
import platform
import runpy
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

PROGRAM = "from blporder._warmup import warm_up; raise SystemExit(warm_up()['unstored'] > 0)"
# Numba's optimiser would otherwise tune the code for the machine that builds it.
ANY_PROCESSOR = {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}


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
            build_data.update(pure_python=False, tag=f"py3-none-{_platform_tag()}")

    def _kernels(self) -> list[Path]:
        inherited = {k: v for k, v in os.environ.items() if not k.startswith("NUMBA_")}
        variables = inherited | ANY_PROCESSOR | {"NUMBA_CACHE_DIR": self._cache.name}
        variables.pop("PYTHONSAFEPATH", None)  # It must import the source in its folder.
        run = subprocess.run([sys.executable, "-Bc", PROGRAM], cwd=self.root, env=variables)
        kernels = sorted(Path(self._cache.name).rglob("*.kernel"))
        if run.returncode or not kernels:
            self.app.display_warning(
                "the kernels could not be built, and will compile on first use"
            )
            return []
        return kernels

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


def _platform_tag() -> str:
    """A Python for two architectures compiles for the one that it runs on."""
    tag = sysconfig.get_platform().replace("-", "_").replace(".", "_")
    return tag.replace("universal2", platform.machine())
