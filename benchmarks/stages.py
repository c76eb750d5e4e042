"""`nested_dissection(stages=...)` against SuiteSparse's CAMD, under the same stages.

python benchmarks/stages.py
"""

import ctypes
import ctypes.util

import numpy as np
import scipy.sparse as sp
from suite import clocked, print_table

from blporder import fill_stats, gallery, nested_dissection
from blporder.graph.convert import as_graph


def order_by_camd(A, stages):
    if not (name := ctypes.util.find_library("camd")):
        raise SystemExit("this benchmark needs CAMD: apt-get install libsuitesparse-dev")
    offsets, neighbors = as_graph(A)
    ranks = np.unique(stages, return_inverse=True)[1].astype(np.int32)
    offsets, perm = offsets.astype(np.int32), np.empty(len(ranks), np.int32)
    arguments = len(ranks), offsets.ctypes, neighbors.ctypes, perm.ctypes, None, None, ranks.ctypes
    status, seconds = clocked(ctypes.CDLL(name).camd_order, *arguments)
    if status < 0:
        raise RuntimeError(f"CAMD failed with status {status}")
    return perm, seconds


def problems():
    rng = np.random.default_rng(0)
    mesh = gallery.fem_mesh(100_000)
    A, (x, y) = mesh.matrix, np.transpose(mesh.coordinates)
    rows, columns = A.nonzero()
    domain = 4 * (4 * x.argsort().argsort() // len(x)) + 4 * y.argsort().argsort() // len(y)
    yield (
        "2D mesh: interfaces last",
        A,
        np.isin(range(len(x)), rows[domain[rows] < domain[columns]]),
    )
    yield "2D mesh: 16 domains in turn", A, domain
    yield "2D mesh: 1,000 strips in turn", A, 1000 * x.argsort().argsort() // len(x)

    grid = gallery.laplacian(36, 36, 36)
    places = gallery.grid_coordinates(36, 36, 36)
    yield "3D grid: red, then black", grid, places.sum(axis=1) % 2
    yield "3D grid: one face last", grid, places[:, 0] == 0

    points, cameras = 80_000, 60 * 60
    seen_from = rng.integers(3, 57, (2, points, 1)) + rng.integers(-3, 4, (2, points, 4))
    places = np.repeat(np.arange(points), 4), points + (60 * seen_from[0] + seen_from[1]).ravel()
    survey = sp.coo_array((np.ones(4 * points), places), 2 * [points + cameras])
    yield "aerial survey: points, then cameras", survey, np.arange(points + cameras) >= points


def main():
    nested_dissection(gallery.laplacian(70, 70), stages=np.arange(4900) > 99)  # Loads the kernels.
    rows = []
    for name, A, stages in problems():
        ours, seconds = clocked(nested_dissection, A, stages=stages)
        theirs, camd_seconds = order_by_camd(A, stages)
        flops = fill_stats(A, ours).flops / fill_stats(A, theirs).flops
        rows.append([name, f"{A.shape[0]:,}", flops, seconds, camd_seconds])
    print_table(["", "rows", "flops / CAMD's", "our seconds", "CAMD's seconds"], rows)


if __name__ == "__main__":
    main()
