"""`dissect(previous=...)` along patterns that change, against fresh orderings and METIS.

    python benchmarks/updates.py [--steps N] [NAME ...]

All run on one worker. Times are totals over a sequence. Keep the machine idle.
"""

from itertools import count
from statistics import geometric_mean, mean

import libmetis
import numpy as np
import scipy.sparse as sp
from scipy.spatial import Delaunay, KDTree
from suite import clocked, graph_of, print_table, script_parser

from blporder import dissect, fill_stats, nested_dissection


def circling(dimension, turns, radius=0.3):
    """A point on a circle around the centre of the unit cube."""
    angle = 2 * np.pi * turns
    return 0.5 + radius * np.array([np.cos(angle), np.sin(angle), 0][:dimension])


def contact(n, dimension, rng):
    """Two distant patches touch, and slide."""
    points = rng.random((n, dimension))
    body, nearest = graph_of(Delaunay(points).simplices, n), KDTree(points)
    for step in count():
        centres = circling(dimension, step / 90), circling(dimension, 0.4 - step / 150)
        yield body + graph_of(nearest.query(centres, n // 400)[1].T, n), None


def remeshing(n, dimension, rng):
    """A hundredth of the nodes give way to new ones around a moving point."""
    points, origin = rng.random((n, dimension)), None
    for step in count():
        yield graph_of(Delaunay(points).simplices, len(points)), origin
        distances = np.abs(points - circling(dimension, step / 70)).max(axis=1)
        half_width = 0.01 ** (1 / dimension) / 2
        new = rng.uniform(-half_width, half_width, (n // 80, dimension))
        kept = np.flatnonzero(distances > half_width)
        points = np.vstack([points[kept], new + circling(dimension, step / 70)])
        origin = np.append(kept, np.full(len(new), -1))


def fracture(n, dimension, rng):
    """A crack cuts ever more edges along a curve."""
    points = rng.random((n, dimension))
    edges = np.transpose(sp.triu(graph_of(Delaunay(points).simplices, n), 1).nonzero())
    x, y = points[edges, 0], points[edges, 1]
    is_above = y > 0.4 + 0.15 * np.sin(7 * x)
    for step in count():
        is_cut = (is_above[:, 0] != is_above[:, 1]) & (x[:, 0] < step / 50)
        yield graph_of(edges[~is_cut], n), None


def mapping(n, dimension, rng):
    """A robot walks on a lattice. Each pose is tied to the last, and to the last at its place."""
    place, visits, edges, origin = np.zeros(dimension, int), {}, [], None
    for poses in count(n, n // 200):
        for pose in range(len(edges), poses):
            place[rng.integers(dimension)] += rng.choice([-1, 1])
            place %= 70
            edges.append([max(pose - 1, 0), pose, visits.get(tuple(place), pose)])
            visits[tuple(place)] = pose
        pairs = np.array(edges)
        yield graph_of(np.vstack([pairs[:, :2], pairs[:, 1:]]), poses), origin
        origin = np.append(np.arange(poses), np.full(n // 200, -1))


SEQUENCES = {
    "contact, 2D": (contact, 100_000, 2),
    "contact, 3D": (contact, 40_000, 3),
    "remeshing, 2D": (remeshing, 100_000, 2),
    "remeshing, 3D": (remeshing, 40_000, 3),
    "fracture, 2D": (fracture, 100_000, 2),
    "mapping": (mapping, 15_000, 2),
}


def measure(patterns, steps):
    A, _ = next(patterns)
    d, flops, reused, seconds = dissect(A, workers=1), [], [], np.zeros(3)
    for _, (A, origin) in zip(range(steps), patterns, strict=False):
        d, ours = clocked(dissect, A, previous=d, origin=origin, workers=1)
        fresh, afresh = clocked(nested_dissection, A, workers=1)
        seconds += ours, afresh, libmetis.order(A)[1]
        flops.append(fill_stats(A, d.perm).flops / fill_stats(A, fresh).flops)
        reused.append(d.reused)
    return [A.shape[0], geometric_mean(flops), max(flops), *seconds[0] / seconds[1:], mean(reused)]


def main():
    parser = script_parser(__doc__)
    parser.add_argument("names", nargs="*", default=SEQUENCES)
    parser.add_argument("--steps", type=int, default=20)
    args = parser.parse_args()
    measure(contact(3000, 2, np.random.default_rng(0)), 2)  # Loads the kernels.
    rows = []
    for name in args.names:
        patterns, *size = SEQUENCES[name]
        n, *figures = measure(patterns(*size, np.random.default_rng(0)), args.steps)
        rows.append([name, f"{n:,}", *figures])
    columns = ["flops / fresh", "at the worst step", "time / fresh", "time / METIS", "reused"]
    print_table(["", "rows", *columns], rows)


if __name__ == "__main__":
    main()
