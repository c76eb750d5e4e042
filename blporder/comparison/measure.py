"""CHOLMOD's time and memory for one matrix, measured in a process of its own.

Only a fresh process has a peak of memory that earlier work has not blurred. And if the factor
exhausts the memory after all, or the user presses Ctrl-C, the caller's process survives it.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from blporder.comparison.peers import lower_triangle
from blporder.comparison.timing import timed
from blporder.solve.libraries import Factor, best_library


class Cost(NamedTuple):
    seconds: float
    spread: float
    peak_bytes: int | None


class FactorizationFailedError(RuntimeError):
    """The process that was to factorise gave no result."""


def measure_factorization(A: Any) -> Cost:
    """The cost to analyse and factorise A as it is ordered, or else `LinAlgError`."""
    with tempfile.TemporaryDirectory(prefix="blporder-") as folder:
        path = Path(folder, "matrix.npz")
        sp.save_npz(path, lower_triangle(A), compressed=False)
        finished = subprocess.run(
            [sys.executable, "-P", "-m", __name__, path],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
        )
        if finished.returncode != 0:
            last_words = finished.stderr.strip().rpartition("\n")[2]
            raise FactorizationFailedError(
                last_words or f"CHOLMOD's process ended with status {finished.returncode}"
            )
        outcome = json.loads(path.with_suffix(".json").read_text())
    if "indefinite" in outcome:
        raise np.linalg.LinAlgError(outcome["indefinite"])
    return Cost(**outcome)


def _measure_here(lower: sp.csc_array) -> Cost:
    library, peaks = best_library(), []

    def factorize(matrix: sp.csc_array) -> Factor:
        factor = library(matrix)
        factor.factorize(matrix)
        peaks.append(_peak_bytes())
        return factor

    # The libraries load, and the BLAS starts its threads, on a matrix that doesn't count.
    factorize(lower_triangle(np.eye(200, dtype=lower.dtype) + 1))
    factor, time = timed(lambda: factorize(lower))
    factor.check_pivots()
    return Cost(*time, peaks[1] - peaks[0] if peaks[0] else None)


def _peak_bytes() -> int:
    """The most memory that this process has held, or 0 where the system doesn't say."""
    if sys.platform == "linux":
        # Linux's getrusage starts from the peak of the parent.
        status = Path("/proc/self/status")
        after_key = status.read_text().partition("VmHWM:")[2] if status.exists() else ""
        return 1024 * int(after_key.split()[0]) if after_key else 0
    if sys.platform == "darwin":
        import resource

        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return 0


def _main(path: str) -> None:
    outcome: dict[str, Any]
    try:
        outcome = _measure_here(sp.csc_array(sp.load_npz(path)))._asdict()
    except np.linalg.LinAlgError as error:
        outcome = {"indefinite": str(error)}
    Path(path).with_suffix(".json").write_text(json.dumps(outcome))


if __name__ == "__main__":
    _main(*sys.argv[1:])
