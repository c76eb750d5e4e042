"""Make matrices of many kinds, for the other benchmarks to run on.

    python benchmarks/generated.py FOLDER

Some are everyday problems. The others are hard cases, each in a class of its own, on which a plain
dissection or minimum degree does badly.
"""

from itertools import combinations
from pathlib import Path

import numpy as np
import scipy.sparse as sp
from scipy.spatial import ConvexHull, Delaunay

from blporder import gallery


def with_long_rows(A, rows, length):
    """A, bordered by rows that each have `length` entries in random places."""
    rng, n = np.random.default_rng(0), A.shape[0]
    places = np.repeat(np.arange(rows), length), rng.integers(n, size=rows * length)
    border = sp.coo_array((np.ones(rows * length), places), (rows, n))
    return sp.block_array([[A, None], [border, sp.eye_array(rows)]], format="csr")


def random_two_tree(n):
    """A chordal graph: each vertex joins both ends of an earlier edge."""
    rng, edges = np.random.default_rng(0), [(0, 1)]
    for v in range(2, n):
        edges += [(end, v) for end in edges[rng.integers(len(edges))]]
    return sp.csr_array((np.ones(len(edges)), tuple(np.transpose(edges))), (n, n))


def spectral_elements(elements, degree):
    """Collocation in a cube: each point is joined to its three whole lines within an element."""
    points = np.arange(elements)[:, None] * degree + np.arange(degree + 1)
    cells = sp.csr_array(
        (np.ones(points.size), points.ravel(), np.arange(elements + 1) * (degree + 1))
    )
    line = cells.T @ cells
    return sp.kronsum(sp.kronsum(line, line), line, format="csr")


def crossed_effects(levels, share):
    """Effects for each triple of five crossed factors, of whose cells this share is observed."""
    rng = np.random.default_rng(0)
    cells = rng.integers(levels, size=(int(share * levels**5), 5))
    effects = [
        k * levels**3 + cells[:, triple] @ levels ** np.arange(3)
        for k, triple in enumerate(map(list, combinations(range(5), 3)))
    ]
    effects += [
        10 * levels**3 + k * levels**2 + cells[:, pair] @ [1, levels]
        for k, pair in enumerate(map(list, combinations(range(5), 2)))
    ]
    columns = np.transpose(effects).ravel()
    design = sp.csr_array((np.ones(len(columns)), columns, 20 * np.arange(len(cells) + 1)))
    return design.T @ design


def thinned(A):
    """With half of its edges, as sparse as a road network."""
    edges = sp.triu(A, 1, format="csr")
    edges.data[:] = np.random.default_rng(0).random(edges.nnz) < 0.5
    edges.eliminate_zeros()
    return edges + edges.T


def matrices():
    """The name, the class and the matrix of each."""
    from suite import graph_of  # The tests import this file from outside its folder.

    points = np.random.default_rng(0).random((40_000, 3)) - 0.5
    sphere = ConvexHull(points / np.linalg.norm(points, axis=1, keepdims=True)).simplices
    slab = Delaunay(points[:20_000] * [4, 2, 1]).simplices
    blocks = sp.block_diag(800 * [gallery.laplacian(7, 7)])
    yield "small plate", "mesh2d", gallery.fem_mesh(12_000).matrix
    yield "plate", "mesh2d", gallery.fem_mesh(120_000).matrix
    yield "sphere", "mesh2d", graph_of(sphere, 40_000)
    yield "slab", "mesh3d", graph_of(slab, 20_000)
    yield "cube", "mesh3d", graph_of(Delaunay(points[:12_000]).simplices, 12_000)
    yield "square grid", "grid", gallery.laplacian(250, 250)
    yield "cubic grid", "grid", gallery.laplacian(35, 35, 35)
    yield "membrane", "structural", gallery.elasticity(150, 90)
    yield "beam", "structural", gallery.elasticity(30, 14, 12)
    yield "2D control", "optimization", gallery.kkt(100, 100)
    yield "3D control", "optimization", gallery.kkt(18, 18, 18)
    yield "power law", "network", gallery.scale_free(20_000)
    yield "roads", "network", thinned(gallery.fem_mesh(80_000).matrix)
    yield "dense rows", "dense rows", with_long_rows(gallery.scale_free(12_000), 10, 6000)
    yield "long rows", "long rows", with_long_rows(gallery.laplacian(30, 30, 30), 60, 200)
    yield "hubs", "hubs", with_long_rows(blocks, 20, 1500)
    yield "chordal", "chordal", random_two_tree(50_000)
    yield "bar", "bar", gallery.laplacian(2000, 5, 5)
    yield "spectral", "spectral", spectral_elements(8, 4)
    yield "crossed", "crossed", crossed_effects(10, 0.035)


def main():
    from suite import script_parser, write_folder

    parser = script_parser(__doc__)
    parser.add_argument("folder", type=Path)
    write_folder(parser.parse_args().folder, matrices())


if __name__ == "__main__":
    main()
