"""The bilinear program of Hager, Hungerford and Safro, one step at a time.

`Program` and `coarsen` check their arguments, and call the kernels that the ordering runs. The
numbers of equations and algorithms are those of arXiv:1410.4885.
"""

from __future__ import annotations

import math
import numbers
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike, NDArray

from blporder._errors import NoSeparatorError
from blporder._kernel.random import derive_seed, new_rng
from blporder._options import check_choice
from blporder.graph.checks import check_costs, check_seed, check_shares, check_vertex_weights
from blporder.graph.convert import as_graph, narrowed
from blporder.policy.searches import MATCHINGS, MCA, MCA_CP, MCA_GR, PAPER
from blporder.separator.api import Separator
from blporder.separator.bilinear.program import Point, point_with
from blporder.separator.bilinear.rounding import round_to_partition
from blporder.separator.bilinear.solving import climb_by
from blporder.separator.bounds import as_goal, check_bounds, is_within, unit_scale
from blporder.separator.coarsening.contraction import contract, groups_by_number
from blporder.separator.coarsening.levels import coarsening_maps
from blporder.separator.partition import SEPARATOR, UNIT_EDGES, Goal, WeightedGraph, new_partition

__all__ = ["Level", "Program", "coarsen"]

_PERTURBATIONS = {"costs": MCA_CP, "penalty": MCA_GR}
# Beyond this multiple of the largest cost, γ times a rounding error would pass for a gain.
_MAX_GAMMA_FACTOR = 1e9


class Program:
    """The continuous bilinear program (3.15) of a graph.

    With c the costs, w the weights, and H the adjacency matrix plus the identity, it is::

        maximise    f(x, y) = cᵀ(x + y) − γ xᵀHy
        subject to  0 ≤ x, y ≤ 1,   la ≤ wᵀx ≤ ua,   lb ≤ wᵀy ≤ ub

    x and y say how far each vertex is in either shore. No method changes its arguments.

    Parameters
    ----------
    A : sparse matrix, array, ``(xadj, adjncy)`` or NetworkX graph
        The graph is the pattern of A + Aᵀ, less the diagonal.
    costs, weights, bounds
        As for `blporder.vertex_separator`.

    Attributes
    ----------
    gamma : float
        The γ that the methods take by default: the largest cost, as in the paper.
    bounds : ((la, ua), (lb, ub))

    Examples
    --------
    From the ends of a path, the shores grow until one vertex is left between them.

    >>> import numpy as np
    >>> from blporder.bilinear import Program
    >>> P = Program(np.eye(5, k=1))
    >>> x, y = P.climb([1, 0, 0, 0, 0], [0, 0, 0, 0, 1])
    >>> P.value(x, y), P.round(x, y).cost
    (4.0, 1.0)
    """

    def __init__(
        self,
        A: Any,
        costs: ArrayLike | None = None,
        weights: ArrayLike | None = None,
        bounds: ArrayLike | None = None,
    ) -> None:
        graph = as_graph(A)
        n = len(graph.offsets) - 1
        self._costs, weights = check_costs(costs, n), check_vertex_weights(weights, n)
        self._limits = check_bounds(bounds, weights)
        lower, upper = self._limits[:, 0], np.minimum(self._limits[:, 1], math.fsum(weights))
        if not n or (lower > upper).any():
            raise NoSeparatorError(
                f"no point lies within the bounds {self.bounds}, "
                f"in a graph of {n} vertices that weighs {weights.sum():g}"
            )
        # The kernels' tolerances expect means near 1. Powers of two scale without any rounding.
        self._cost_scale, scale = unit_scale(self._costs), unit_scale(weights)
        self._graph = WeightedGraph(
            *graph, UNIT_EDGES, self._costs * self._cost_scale, weights * scale
        )
        self._goal = Goal(tuple((lower * scale).tolist()), tuple((upper * scale).tolist()), 0)
        self._binary_goal = as_goal(self._limits, weights, scale)

    @property
    def gamma(self) -> float:
        return float(self._costs.max())

    @property
    def bounds(self) -> tuple[tuple[float, float], tuple[float, float]]:
        (la, ua), (lb, ub) = self._limits.tolist()
        return (la, ua), (lb, ub)

    def value(self, x: ArrayLike, y: ArrayLike, gamma: float | None = None) -> float:
        """f(x, y), the objective of (3.15). At a separator, it is the cost of the two shores.

        Parameters
        ----------
        x, y : array_like
            A number from 0 to 1 for each vertex. The bounds on the weights need not hold.
        gamma : float, optional
            The penalty γ, from 0 to 10⁹ times the largest cost.
        """
        terms = self._point(x, y, gamma).terms[0]
        return float(terms["linear"] - terms["gamma"] * terms["overlap"]) / self._cost_scale

    def climb(
        self, x: ArrayLike, y: ArrayLike, gamma: float | None = None, perturb: str | None = None
    ) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """Climb to a stationary point by Algorithm 4.1, MCA, which solves for x and y by turns.

        From within the bounds, f never falls. A start outside them first steps inside.

        Parameters
        ----------
        x, y, gamma
            As for `value`.
        perturb : {None, "costs", "penalty"}
            "costs" is Algorithm 4.2, MCA_CP, which leaves saddle points by tiny changes to c.
            "penalty" is Algorithm 4.3, MCA_GR, which also leaves local maxima by lowering γ.

        Returns
        -------
        x, y : ndarray of float
        """
        algorithm = MCA if perturb is None else check_choice(perturb, _PERTURBATIONS, "perturb")
        point = self._point(x, y, gamma)
        climb_by(self._graph, point, self._goal, algorithm)
        return point.values[0::2].clip(0, 1), point.values[1::2].clip(0, 1)

    def round(self, x: ArrayLike, y: ArrayLike) -> Separator:
        """The separator near a point. Algorithm 3.2 makes it binary, and 3.1 parts the shores.

        Parameters
        ----------
        x, y : array_like
            As for `value`. They become the shores 0 and 1.

        Returns
        -------
        Separator

        Raises
        ------
        NoSeparatorError
            If the shores end outside the bounds.
        """
        partition = new_partition(len(self._costs))
        round_to_partition(self._graph, self._point(x, y, None), self._binary_goal, partition)
        labels = partition.labels
        if not is_within(self._binary_goal, self._graph.weights, labels):
            raise NoSeparatorError(
                f"this point rounds to shores outside the bounds {self.bounds}: "
                "climb from it first, or try another start"
            )
        return Separator(labels.astype(np.intp), float(self._costs[labels == SEPARATOR].sum()))

    def _point(self, x: Any, y: Any, gamma: Any) -> Point:
        n, gamma = len(self._costs), self.gamma if gamma is None else gamma
        if isinstance(gamma, bool) or not isinstance(gamma, numbers.Real):
            raise TypeError(f"gamma must be a number, not {type(gamma).__name__}")
        most = _MAX_GAMMA_FACTOR * (self.gamma or 1)
        if not 0 <= float(gamma) <= most:
            raise ValueError(f"gamma must be from 0 to {most:g}, not {gamma}")
        values = np.column_stack([check_shares(x, "x", n), check_shares(y, "y", n)])
        return point_with(self._graph, values.ravel(), float(gamma) * self._cost_scale)


class Level(NamedTuple):
    """One graph of a coarsening.

    Attributes
    ----------
    graph : scipy.sparse.csr_array
        Symmetric, with no diagonal. Each value counts the edges of A that the edge stands for.
    costs, weights : ndarray of float
        The sums over the vertices of A that each vertex stands for.
    coarse_of : ndarray of intp
        For each vertex of the level before, its vertex here. So ``x[level.coarse_of]`` carries x to
        that finer level. On the first level, each vertex is its own.
    """

    graph: sp.csr_array
    costs: NDArray[np.float64]
    weights: NDArray[np.float64]
    coarse_of: NDArray[np.intp]


def coarsen(
    A: Any,
    matching: str = "heavy-edge",
    seed: int = 0,
    *,
    costs: ArrayLike | None = None,
    weights: ArrayLike | None = None,
) -> list[Level]:
    """Merge matched vertices again and again, as in section 5 of the paper.

    Parameters
    ----------
    A : sparse matrix, array, ``(xadj, adjncy)`` or NetworkX graph
    matching : {"heavy-edge", "random"}
    seed : int
    costs, weights : array_like, optional
        As for `blporder.vertex_separator`.

    Returns
    -------
    list of Level
        The graph of A, and then ever coarser ones. The last has under 75 vertices or 10 edges,
        unless it would hardly shrink.

    Examples
    --------
    >>> from blporder import gallery
    >>> from blporder.bilinear import coarsen
    >>> levels = coarsen(gallery.laplacian(20, 20))
    >>> len(levels[0].weights), len(levels[-1].weights) < 75, float(levels[-1].weights.sum())
    (400, True, 400.0)
    """
    search = PAPER._replace(heavy_edge=check_choice(matching, MATCHINGS, "matching"))
    rng, lists = new_rng(derive_seed(check_seed(seed), 0)), as_graph(A)
    n = len(lists.offsets) - 1
    graph = WeightedGraph(
        *lists, UNIT_EDGES, check_costs(costs, n), check_vertex_weights(weights, n)
    )
    levels, maps = [_as_level(graph, np.arange(n))], coarsening_maps(graph, search, rng)
    while len(maps):
        coarse_of, maps = np.split(maps, [len(graph.costs)])
        count = int(coarse_of.max()) + 1
        graph = contract(graph, groups_by_number(coarse_of, count), 0, count)
        levels.append(_as_level(graph, coarse_of))
    return levels


def _as_level(graph: WeightedGraph, coarse_of: NDArray[Any]) -> Level:
    edges = graph.edge_weights if len(graph.edge_weights) else np.ones(len(graph.neighbors))
    shape = 2 * graph.costs.shape
    matrix = sp.csr_array((edges.astype(float), graph.neighbors, graph.offsets), shape=shape)
    matrix = narrowed(matrix.sorted_indices())
    return Level(matrix, graph.costs, graph.weights, coarse_of.astype(np.intp))
