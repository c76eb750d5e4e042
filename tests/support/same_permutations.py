"""Check that another platform orders as this one does, and compiles nothing to do so.

python -m tests.support.same_permutations write | check
"""

import platform
import sys

import numpy as np
import scipy
import scipy.sparse as sp

from blporder import dissect, gallery, nested_dissection, vertex_separator
from blporder._kernel import origins
from blporder._warmup import warm_up

MATRICES = {
    "grid": lambda: gallery.laplacian(24, 24, 24),
    "mesh": lambda: gallery.fem_mesh(6000).matrix,
    "elasticity": lambda: gallery.elasticity(12, 10, 8),
    "kkt": lambda: gallery.kkt(40, 40),
    "network": lambda: gallery.scale_free(3000),
    "large": lambda: gallery.fem_mesh(110_000).matrix,
}


def results():
    """The matrices come from files, since the gallery's depend on NumPy and Qhull."""
    for name in MATRICES:
        A = sp.load_npz(f"{name}.npz")
        rows = np.arange(A.shape[0])
        d = dissect(A)
        changed = A + sp.coo_array((np.ones(9), (rows[:9], rows[-9:])), A.shape)
        yield f"{name}, default", d.perm
        yield f"{name}, updated", nested_dissection(changed, previous=d)
        if name != "large":
            for preset in "fast", "strong", "paper":
                yield f"{name}, {preset}", nested_dissection(A, preset=preset)
            yield f"{name}, balanced", nested_dissection(A, balanced=True)
            yield f"{name}, stages", nested_dissection(A, stages=rows // 1000)
            yield f"{name}, separator", vertex_separator(A).labels


def write():
    for name, make in MATRICES.items():
        sp.save_npz(f"{name}.npz", make())
    np.savez("expected.npz", **dict(results()))


def check():
    warm_up()
    expected = np.load("expected.npz")
    different = [name for name, found in results() if not np.array_equal(found, expected[name])]
    assert not different, f"these differ: {different}"
    assert set(origins) == {"loaded"}, f"not all kernels were shipped: {origins}"
    print(
        f"{platform.system()} {platform.machine()}, Python {platform.python_version()}, "
        f"NumPy {np.__version__}, SciPy {scipy.__version__}: {origins['loaded']} kernels were "
        f"loaded, none was compiled, and all {len(expected)} results are the same"
    )


if __name__ == "__main__":
    {"write": write, "check": check}[sys.argv[1]]()
