"""Test problems, one of each kind that an ordering meets.

Every matrix is a symmetric `scipy.sparse.csr_array` with real values. All but `kkt` are
positive definite. The same arguments give the same matrix.
"""

from __future__ import annotations

import itertools
import math
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from blporder.graph.checks import check_integer
from blporder.graph.convert import narrowed

__all__ = ["Mesh", "elasticity", "fem_mesh", "grid_coordinates", "kkt", "laplacian", "scale_free"]

# Centre and radius of each hole in the plate of `fem_mesh`, which is 2 wide and 1 high.
_HOLES = (((0.55, 0.56), 0.23), ((1.42, 0.40), 0.15))


class Mesh(NamedTuple):
    """A finite-element problem: row i of `matrix` belongs to the point ``coordinates[i]``."""

    matrix: sp.csr_array
    coordinates: NDArray[np.float64]


def laplacian(*shape: int) -> sp.csr_array:
    """The finite-difference Laplacian of a grid: 5 points in 2D, 7 in 3D.

    Parameters
    ----------
    *shape : int
        The number of points along each axis. They are numbered in C order.

    Returns
    -------
    scipy.sparse.csr_array

    Examples
    --------
    >>> from blporder import gallery
    >>> A = gallery.laplacian(10, 10, 10)
    >>> A.shape, A.nnz
    ((1000, 1000), 6400)
    """
    n = math.prod(_grid_shape(shape))
    edges = np.hstack([_grid_edges(shape, step) for step in np.eye(len(shape), dtype=int)])
    return _tidy(2 * len(shape) * sp.eye_array(n) - _adjacency(edges, n))


def grid_coordinates(*shape: int) -> NDArray[np.float64]:
    """The position of each row of ``laplacian(*shape)``.

    Parameters
    ----------
    *shape : int
        The number of points along each axis.

    Returns
    -------
    numpy.ndarray
        One row a point, one column an axis.

    Examples
    --------
    >>> from blporder import gallery
    >>> gallery.grid_coordinates(2, 2).tolist()
    [[0.0, 0.0], [0.0, 1.0], [1.0, 0.0], [1.0, 1.0]]
    """
    return np.indices(_grid_shape(shape), float).reshape(len(shape), -1).T.copy()


def fem_mesh(n: int, *, seed: int = 0) -> Mesh:
    """Linear finite elements for u - Δu on an unstructured mesh of a plate with two holes.

    Parameters
    ----------
    n : int
        The number of points, at least 3.
    seed : int
        Chooses the points.

    Returns
    -------
    Mesh
        The pair of `matrix` and `coordinates`.

    Examples
    --------
    >>> from blporder import gallery
    >>> A, xy = gallery.fem_mesh(500)
    >>> A.shape, xy.shape
    ((500, 500), (500, 2))
    """
    from scipy.spatial import Delaunay

    points = _plate_points(check_integer(n, "n", least=3), np.random.default_rng(seed))
    cells = Delaunay(points).simplices
    # Delaunay fills the holes too, and lines the plate's edge with long slivers.
    is_long = np.ptp(points[cells], axis=1).max(axis=1) > 4 / math.sqrt(n)
    outside = is_long | ~_in_plate(points[cells].mean(axis=1))
    # A mesh too coarse to show a hole covers it, or a point could be left with no triangle.
    stranded = np.bincount(cells[~outside].ravel(), minlength=n) == 0
    cells = cells[~outside | stranded[cells].any(axis=1)]

    sides = points[cells[:, [2, 0, 1]]] - points[cells[:, [1, 2, 0]]]
    area = np.abs(np.linalg.det(sides[:, :2]))[:, None, None] / 2
    stiffness = sides @ sides.transpose(0, 2, 1) / (4 * area)
    mass = area * (1 + np.eye(3)) / 12
    return Mesh(_assemble(stiffness + mass, cells, n), points)


def elasticity(*shape: int) -> sp.csr_array:
    """A lattice of springs on an elastic bed, with the block pattern of linear elasticity.

    Each node has one unknown an axis, in consecutive rows, and a full block for each of the 8
    (2D) or 26 (3D) nodes around it.

    Parameters
    ----------
    *shape : int
        The number of nodes along each axis.

    Returns
    -------
    scipy.sparse.csr_array

    Examples
    --------
    >>> from blporder import gallery
    >>> gallery.elasticity(8, 4, 4).shape
    (384, 384)
    """
    n, axes = math.prod(_grid_shape(shape)), len(shape)
    A = 0.01 * sp.eye_array(n * axes)
    for step in itertools.product((-1, 0, 1), repeat=axes):
        if step > (0,) * axes:
            # A spring resists stretching most, but shear too, which fills its block.
            spring = np.outer(step, step) / np.dot(step, step) + 0.1 * (1 + np.eye(axes))
            links = _graph_laplacian(_grid_edges(shape, np.array(step)), n)
            A = A + sp.kron(links, spring, format="csr")
    return _tidy(A)


def kkt(*shape: int) -> sp.csr_array:
    """The indefinite KKT system of an optimal control problem on a grid.

    It minimises ½‖y - target‖² + ½β‖u‖² subject to Ky = u, where K is ``laplacian(*shape)``
    and β is 0.01. The rows are the states y, the controls u, and then the multipliers, whose
    diagonal block is zero.

    Parameters
    ----------
    *shape : int
        The number of points along each axis.

    Returns
    -------
    scipy.sparse.csr_array

    Examples
    --------
    >>> from blporder import gallery
    >>> gallery.kkt(10, 10).shape
    (300, 300)
    """
    K = laplacian(*shape)
    one = sp.eye_array(K.shape[0])
    return _tidy(sp.block_array([[one, None, K], [None, 0.01 * one, -one], [K, -one, None]]))


def scale_free(n: int, links: int = 2, *, seed: int = 0) -> sp.csr_array:
    """The identity plus the Laplacian of a network grown by preferential attachment.

    Parameters
    ----------
    n : int
        The number of vertices.
    links : int
        Each new vertex picks this many older ones, in proportion to their degrees. One that is
        picked twice gets one edge.
    seed : int
        Chooses the edges.

    Returns
    -------
    scipy.sparse.csr_array

    Examples
    --------
    >>> from blporder import gallery
    >>> gallery.scale_free(1000).shape
    (1000, 1000)
    """
    n, links = check_integer(n, "n", 1), check_integer(links, "links", 1)
    # Picking by degree is picking an end of an older edge. Edge e has the ends 2e, its new
    # vertex, and 2e + 1, a copy of the end that it picked: follow the copies to a vertex.
    new = np.repeat(np.arange(n), links)
    picked = np.random.default_rng(seed).integers(np.maximum(2 * links * new, 1))
    while (copies := picked % 2 == 1).any():
        picked[copies] = picked[picked[copies] // 2]
    edges = np.array([new, new[picked // 2]])[:, links:]
    return _tidy(sp.eye_array(n) + _graph_laplacian(edges, n))


def _grid_shape(shape: tuple[int, ...]) -> list[int]:
    if not shape:
        raise TypeError("give the grid's size along each axis, as in (30, 30)")
    return [check_integer(size, "the size along each axis", 1) for size in shape]


def _grid_edges(shape: tuple[int, ...], step: NDArray[Any]) -> NDArray[Any]:
    """The pairs of grid points that are `step` apart, as two rows."""
    number = np.arange(math.prod(shape)).reshape(shape)
    part = {-1: slice(1, None), 0: slice(None), 1: slice(None, -1)}
    return np.array([number[tuple(part[s] for s in way)].ravel() for way in (step, -step)])


def _adjacency(edges: NDArray[Any], n: int) -> sp.csr_array:
    one_way = sp.coo_array((np.ones(edges.shape[1]), tuple(edges)), shape=(n, n))
    return (one_way + one_way.T).sign()


def _graph_laplacian(edges: NDArray[Any], n: int) -> sp.csr_array:
    adjacency = _adjacency(edges, n)
    return sp.diags_array(adjacency.sum(axis=1)) - adjacency


def _in_plate(points: NDArray[np.float64]) -> NDArray[np.bool_]:
    return np.all([np.hypot(*(points - centre).T) > radius for centre, radius in _HOLES], axis=0)


def _plate_points(n: int, rng: np.random.Generator) -> NDArray[np.float64]:
    """One random point in each of n cells of a grid: irregular, but with no two very close."""
    for rows in itertools.count(math.isqrt(n // 2)):
        cells = grid_coordinates(2 * rows, rows)
        points = (cells + rng.uniform(0.15, 0.85, cells.shape)) / rows
        points = points[_in_plate(points)]
        if len(points) >= n:
            break
    return points[np.sort(rng.permutation(len(points))[:n])]


def _assemble(elements: NDArray[np.float64], cells: NDArray[Any], n: int) -> sp.csr_array:
    """Add up the element matrices, so that the sum is symmetric to the last bit."""
    rows, columns = np.broadcast_arrays(cells[:, :, None], cells[:, None, :])
    A = sp.csr_array((elements.ravel(), (rows.ravel(), columns.ravel())), shape=(n, n))
    return _tidy((A + A.T) / 2)


def _tidy(A: Any) -> sp.csr_array:
    """Sorted CSR, as SciPy's own solvers take it."""
    A = sp.csr_array(A, dtype=float)
    A.sum_duplicates()
    return narrowed(A)
