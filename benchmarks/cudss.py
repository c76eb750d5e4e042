"""cuDSS under the ordering of recipes/with_cudss.py, beside its own. It needs an NVIDIA GPU.

    pip install cupy-cuda13x "nvmath-python[cu13]==1.0.1"    # with cuDSS 0.8
    python benchmarks/cudss.py [--threading-layer libcudss_mtlayer_gomp.so]

Without a threading layer, cuDSS orders on one thread. Each time is the least of the runs, which
take turns. The analysis includes the ordering. Keep the machine idle.
"""

import runpy
from pathlib import Path

import cupy
import numpy as np
import scipy.sparse as sp
from nvmath.bindings import cudss
from suite import clocked, print_table, script_parser

from blporder import gallery

RECIPE = Path(__file__).parent.parent / "recipes" / "with_cudss.py"
MATRICES = {
    "2D grid": lambda: gallery.laplacian(1000, 1000),
    "2D mesh": lambda: gallery.fem_mesh(500_000).matrix,
    "3D grid": lambda: gallery.laplacian(80, 80, 80),
    "3D elasticity": lambda: gallery.elasticity(40, 40, 40),
    "network": lambda: gallery.scale_free(20_000),
    "small 3D grid": lambda: gallery.laplacian(20, 20, 20),
}
HEADING = ["", "rows", "cuDSS's analysis, s", "its factorisation, ms"]
HEADING += ["analysis", "factorisation", "nnz(L)"]
INDEX, REAL = cudss.DataType.R_32I, cudss.DataType.R_64F
FORM = cudss.MatrixType.SPD, cudss.MatrixViewType.UPPER, cudss.IndexBase.ZERO
NO_ROW_ENDS = 0  # A null pointer: each row ends where the next one starts.
MAX_RESIDUAL = 1e-10


def solve(A, set_ordering, threading_layer):
    """The seconds to analyse and to factorise, and the factor's entries."""
    n, upper = A.shape[0], sp.triu(A, format="csr").sorted_indices()
    starts, columns = cupy.asarray(upper.indptr, np.int32), cupy.asarray(upper.indices, np.int32)
    values, x, b = cupy.asarray(upper.data), cupy.zeros(n), cupy.asarray(A @ np.cos(np.arange(n)))
    handle, config = cudss.create(), cudss.config_create()
    if threading_layer:
        cudss.set_threading_layer(handle, threading_layer)
    data = cudss.data_create(handle)
    pointers = starts.data.ptr, NO_ROW_ENDS, columns.data.ptr, values.data.ptr
    system = [
        cudss.matrix_create_csr(n, n, upper.nnz, *pointers, INDEX, INDEX, REAL, *FORM),
        cudss.matrix_create_dn(n, 1, n, x.data.ptr, REAL, cudss.Layout.COL_MAJOR),
        cudss.matrix_create_dn(n, 1, n, b.data.ptr, REAL, cudss.Layout.COL_MAJOR),
    ]

    def execute(phase):
        cudss.execute(handle, phase, config, data, *system)
        cupy.cuda.Device().synchronize()

    ordering = clocked(set_ordering, handle, config, data, A)[1] if set_ordering else 0.0
    analysis = clocked(execute, cudss.Phase.ANALYSIS)[1]
    factorization = clocked(execute, cudss.Phase.FACTORIZATION)[1]
    execute(cudss.Phase.SOLVE)
    nnz, written = np.zeros((2, 1), np.int64)
    cudss.data_get(handle, data, cudss.DataParam.LU_NNZ, nnz.ctypes.data, 8, written.ctypes.data)
    for matrix in system:
        cudss.matrix_destroy(matrix)
    cudss.data_destroy(handle, data)
    cudss.config_destroy(config)
    cudss.destroy(handle)
    x, b = x.get(), b.get()
    if not np.linalg.norm(A @ x - b) <= MAX_RESIDUAL * np.linalg.norm(b):
        raise RuntimeError("cuDSS gave a wrong solution")
    return ordering + analysis, factorization, nnz[0]


def main():
    parser = script_parser(__doc__)
    parser.add_argument("--threading-layer", help="the path of cuDSS's library for OpenMP")
    parser.add_argument("--runs", type=int, default=3)
    args = parser.parse_args()
    orderings, rows = (None, runpy.run_path(str(RECIPE))["set_ordering"]), []
    for name, make in MATRICES.items():
        A = sp.csr_array(make())
        runs = [
            [solve(A, way, args.threading_layer) for way in orderings] for _ in range(args.runs)
        ]
        own, ours = np.min(runs, axis=0)
        rows.append([name, f"{A.shape[0]:,}", own[0], 1000 * own[1], *ours / own])
    print_table(HEADING, rows)


if __name__ == "__main__":
    main()
