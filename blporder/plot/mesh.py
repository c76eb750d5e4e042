"""The separators of a dissection, on a mesh."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike, NDArray

from blporder.comparison.peers import whole_pattern
from blporder.drawing.separator_tree import Level, level_colors, top_levels
from blporder.drawing.style import FAINT, MUTED, panels
from blporder.graph.checks import check_labels
from blporder.ordering.api import dissect
from blporder.ordering.result import Dissection
from blporder.ordering.tree.blocks import Tree
from blporder.separator.api import Separator

# A finer mesh is drawn by a sample of its points, since its edges would merge into grey anyway.
MOST_EDGES = 150_000
MOST_POINTS = 60_000
# Beyond this many marks, SVG and PDF get an image of them.
MOST_VECTOR_MARKS = 20_000
# In space, a part moves out by this many times its distance from the centre.
GAP = 1.1


def separators(
    A: Any,
    coordinates: ArrayLike,
    dissection: Any = None,
    *,
    levels: int | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw a mesh with its separators, each level in its own colour.

    In space the separators would hide each other. There the mesh is pulled apart at each of them,
    and the parts that they leave are grey.

    Parameters
    ----------
    A : sparse matrix, array_like, (xadj, adjncy) or NetworkX graph
        The matrix of the mesh.
    coordinates : array_like of shape (n, 2) or (n, 3)
        The position of each row of A.
    dissection : Dissection or Separator, optional
        The result of `blporder.dissect`, or of `blporder.vertex_separator`. The default is
        ``dissect(A, hybrid=False, balanced=True)``.
    levels : int, optional
        How many levels of separators to draw: by default 4 in a plane, and 2 in space.
    ax : matplotlib.axes.Axes, optional
        Where to draw. Points in space need ``projection="3d"``.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> from blporder import gallery, plot
    >>> A, xy = gallery.fem_mesh(2000)
    >>> ax = plot.separators(A, xy, levels=3)
    >>> len(ax.get_legend().get_texts())
    3
    """
    pattern = whole_pattern(A, None)
    n = pattern.shape[0]
    points = _check_coordinates(coordinates, n, ax)
    if levels is None:
        levels = 4 if points.shape[1] == 2 else 2
    if dissection is None:
        dissection = dissect(pattern, hybrid=False, balanced=True)
    elif isinstance(dissection, Separator):
        dissection = _one_level(check_labels(dissection.labels, n))
    found = [level for level in top_levels(dissection, levels)[:levels] if level.is_separator.any()]
    if len(dissection.perm) != n:
        raise ValueError(f"the dissection has {len(dissection.perm)} rows, but the matrix has {n}")

    ax = _new_axes(points) if ax is None else panels(ax, 1, (0, 0))[0]
    rows = [dissection.perm[_separator_columns(one, n)] for one in found]
    if points.shape[1] == 3:
        points = _pulled_apart(points, dissection.perm, top_levels(dissection, levels))
        _draw_solid(ax, np.delete(points, np.concatenate([np.empty(0, int), *rows]), axis=0))
    else:
        _draw_mesh(ax, pattern, points)
    if found:
        _draw_separators(ax, points, rows)
    ax.margins(0.02)
    ax.set_aspect("equal")
    ax.set_axis_off()
    return ax


def _one_level(labels: NDArray[Any]) -> Dissection:
    """The two shores, under their separator."""
    *shores, cut = np.bincount(labels, minlength=3)
    widths = np.array([*filter(None, shores), cut])
    parent = np.append(np.full(len(widths) - 1, len(widths) - 1), -1)
    tree = Tree(widths.cumsum() - widths, widths.cumsum(), parent)
    return Dissection(np.argsort(labels, kind="stable"), tree, "dissection")


def _check_coordinates(coordinates: ArrayLike, n: int, ax: Any) -> NDArray[np.float64]:
    points = np.asarray(coordinates, float)
    if points.shape not in ((n, 2), (n, 3)):
        raise ValueError(f"coordinates must have shape ({n}, 2) or ({n}, 3), not {points.shape}")
    if not np.isfinite(points).all():
        raise ValueError("coordinates must be finite")
    if n == 0:
        raise ValueError("the mesh has no points to draw")
    if isinstance(ax, Axes) and (ax.name == "3d") != (points.shape[1] == 3):
        raise ValueError("points in space need axes with projection='3d', and only they do")
    return points


def _pulled_apart(
    points: NDArray[np.float64], perm: NDArray[Any], levels: list[Level]
) -> NDArray[np.float64]:
    """Move each subtree away from the centre of its parent's."""
    ordered = points[perm]
    sums = np.cumsum(np.vstack([np.zeros(3), ordered]), axis=0)
    centres = [
        (sums[one.stop] - sums[one.first]) / (one.stop - one.first)[:, None] for one in levels
    ]
    for depth, level in enumerate(levels[1:]):
        shifts = GAP * (centres[depth + 1] - centres[depth][level.parent])
        for first, stop, shift in zip(level.first, level.stop, shifts, strict=True):
            ordered[first:stop] += shift
    return ordered[np.argsort(perm)]


def _new_axes(points: NDArray[np.float64]) -> Axes:
    if points.shape[1] == 3:
        return panels(None, 1, (8.0, 5.5), projection="3d")[0]
    width, height = np.ptp(points, axis=0)
    shape = np.clip(height / width, 0.3, 1.3) if width else 1
    side = min(6.6, 4.6 / shape)
    return panels(None, 1, (side + 2, side * shape + 0.1))[0]


def _sample(points: NDArray[np.float64]) -> NDArray[np.float64]:
    return points[np.random.default_rng(0).permutation(len(points))[:MOST_POINTS]]


def _draw_solid(ax: Any, points: NDArray[np.float64]) -> None:
    """Seen across the direction in which it is longest, as its first cut pulls it that way."""
    sample = _sample(points)
    x, y = np.linalg.eigh(np.cov(sample[:, :2].T, bias=True))[1][:, -1]
    ax.view_init(elev=18, azim=np.degrees(np.arctan2(y, x)) - 70)
    ax.computed_zorder = False
    style = {"color": FAINT, "edgecolors": MUTED, "linewidths": 0.2, "depthshade": False}
    _scatter(ax, sample, s=_mark_area(ax, sample), rasterized=True, **style)


def _draw_mesh(ax: Axes, pattern: Any, points: NDArray[np.float64]) -> None:
    if not 0 < pattern.nnz <= 2 * MOST_EDGES:
        _scatter(ax, _sample(points), s=4, color=MUTED, alpha=0.4, linewidths=0, rasterized=True)
        return
    rows, columns = pattern.nonzero()
    ends = np.column_stack([rows, columns, rows])[rows < columns]
    # One line, lifted after each edge, draws far faster than a line for each.
    line = points[ends]
    line[:, 2] = np.nan
    width = np.clip(30 / np.sqrt(len(ends)), 0.1, 0.7)
    rasterized = len(ends) > MOST_VECTOR_MARKS
    ax.plot(*line.reshape(-1, 2).T, color=MUTED, linewidth=width, rasterized=rasterized, zorder=1)


def _draw_separators(ax: Axes, points: NDArray[np.float64], levels: list[NDArray[Any]]) -> None:
    colors = level_colors(len(levels))
    # One set of marks, so that in space the nearer hide the farther. In a plane the top level wins.
    rows = np.concatenate(levels)[::-1]
    depth = np.repeat(range(len(levels)), [len(level) for level in levels])[::-1]
    area = _mark_area(ax, points) * 0.85**depth
    rasterized = len(rows) > MOST_VECTOR_MARKS
    _scatter(
        ax, points[rows], s=area, c=colors[depth], linewidths=0, rasterized=rasterized, zorder=2
    )
    keys = [Line2D([], [], color=color, marker="o", linestyle="") for color in colors]
    texts = [f"level {i + 1}: {len(level):,} rows" for i, level in enumerate(levels)]
    ax.legend(keys, texts, frameon=False, loc="center left", bbox_to_anchor=(1, 0.5))


def _mark_area(ax: Axes, points: NDArray[np.float64]) -> float:
    """In square points: about as wide as the mesh's spacing, so that a separator is a line."""
    n, dimensions = points.shape
    inches = ax.bbox.width / ax.figure.dpi
    spacing = 72 * inches / n ** (1 / dimensions)
    return float(np.clip(spacing * (0.8 if dimensions == 2 else 0.35), 1.5, 9) ** 2)


def _separator_columns(level: Level, n: int) -> NDArray[np.bool_]:
    steps = np.zeros(n + 1, int)
    steps[level.start[level.is_separator]] += 1
    steps[level.stop[level.is_separator]] -= 1
    return steps.cumsum()[:n] > 0


def _scatter(ax: Axes, points: NDArray[np.float64], **style: Any) -> None:
    ax.scatter(*points.T, **style)
