"""The public functions that find and refine vertex separators."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from blporder._errors import NoSeparatorError
from blporder._kernel import Bytes, Floats
from blporder._options import check_choice, check_switch
from blporder._scheduler import Task, run
from blporder.graph.checks import (
    check_costs,
    check_labels,
    check_seed,
    check_vertex_weights,
    check_workers,
)
from blporder.graph.convert import as_graph
from blporder.graph.graph import Graph
from blporder.policy.searches import FM_PATIENCE, MATCHINGS, PRESETS, Search
from blporder.separator.bounds import (
    as_goal,
    check_bounds,
    closer_together,
    is_within,
    refuse_impossible,
    unit_scale,
)
from blporder.separator.multilevel import FROM_SCRATCH
from blporder.separator.partition import SEPARATOR, UNIT_EDGES, Goal, WeightedGraph
from blporder.separator.searches import best_separator, fallback_search


@dataclass(frozen=True, eq=False)
class Separator:
    """A vertex separator.

    Attributes
    ----------
    labels : ndarray of int
        For each vertex, 0 or 1 for its shore, or 2 for the separator. No edge joins the shores.
    cost : float
        The sum of the costs of the separator's vertices: its size, unless costs were given.
    """

    labels: NDArray[np.intp]
    cost: float


def vertex_separator(
    A: Any,
    *,
    preset: str = "default",
    seed: int = 0,
    workers: int | None = None,
    costs: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    bounds: ArrayLike | None = None,
    matching: str | None = None,
    fm: bool | None = None,
    shortcut: bool = False,
) -> Separator:
    """Find a cheap set of vertices whose removal leaves two shores with no edge between them.

    Parameters
    ----------
    A : sparse matrix, array, ``(xadj, adjncy)`` or NetworkX graph
        The graph is the pattern of A + Aᵀ, less the diagonal.
    preset : {"default", "fast", "strong", "paper"}
        How hard to search. "paper" is the published algorithm and nothing more.
    seed : int
        The result depends on the pattern, the options and the seed alone.
    workers : int, optional
        The number of threads. By default, the CPUs that the process may use.
    costs : array_like, optional
        What each vertex costs in the separator, at least 0. By default 1.
    weights : array_like, optional
        What each vertex weighs in a shore, above 0. By default 1.
    bounds : ((la, ua), (lb, ub)), optional
        The least and the most that each shore may weigh. By default, from the lightest vertex's
        weight to 0.6 of the total.
    matching : {"heavy-edge", "random"}, optional
        How coarsening pairs vertices. By default, the preset's choice.
    fm : bool, optional
        Whether Fiduccia-Mattheyses moves come before the bilinear program on each level. By
        default they do, except under "paper".
    shortcut : bool
        Refine only on levels where the vertex count has doubled, as the paper does on huge graphs.

    Returns
    -------
    Separator
        Its ``labels`` and its ``cost``.

    Raises
    ------
    NoSeparatorError
        If none was found within the bounds.

    Notes
    -----
    The graph is coarsened by matching. Under "paper", the separator is then improved on each level
    by mountain climbing on the bilinear program of [1]_. The other presets first make
    Fiduccia-Mattheyses moves, climb wherever those leave something to gain, and end with a maximum
    flow near the separator [2]_.

    The problem is NP-hard, so the result need not be the cheapest separator.

    References
    ----------
    .. [1] W. W. Hager, J. T. Hungerford and I. Safro, "A multilevel bilinear programming
       algorithm for the vertex separator problem", arXiv:1410.4885, 2016.
    .. [2] P. Sanders and C. Schulz, "Advanced multilevel node separator algorithms",
       arXiv:1509.01190, 2016.

    Examples
    --------
    >>> import blporder
    >>> path = [[0, 1, 0], [1, 0, 1], [0, 1, 0]]
    >>> found = blporder.vertex_separator(path)
    >>> int(found.labels[1]), found.cost
    (2, 1.0)
    """
    searches = _choose_searches(preset, matching, fm, shortcut)
    return _separate(as_graph(A), None, searches, seed, workers, costs, weights, bounds)


def refine_separator(
    A: Any,
    labels: ArrayLike,
    *,
    preset: str = "default",
    seed: int = 0,
    workers: int | None = None,
    costs: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    bounds: ArrayLike | None = None,
    matching: str | None = None,
    fm: bool | None = None,
    shortcut: bool = False,
) -> Separator:
    """Improve a separator. It gets no worse, unless it must first be brought within the bounds.

    Parameters
    ----------
    A : sparse matrix, array, ``(xadj, adjncy)`` or NetworkX graph
    labels : array_like
        For each vertex, 0 or 1 for its shore, or 2 for the separator.
    preset, seed, workers, costs, weights, bounds, matching, fm, shortcut
        As for `vertex_separator`. "paper" runs the paper's refinement, MCA_GR, on the graph itself.

    Returns
    -------
    Separator

    Examples
    --------
    >>> import numpy as np, blporder
    >>> path = np.eye(5, k=1)
    >>> blporder.refine_separator(path, [0, 2, 2, 2, 1]).cost
    1.0
    """
    searches = _choose_searches(preset, matching, fm, shortcut)
    graph = as_graph(A)
    start = check_separator(graph, labels)
    return _separate(graph, start, searches, seed, workers, costs, weights, bounds)


def _choose_searches(preset: Any, matching: Any, fm: Any, shortcut: Any) -> list[Search]:
    changes: dict[str, Any] = {"shortcut": bool(check_switch(shortcut, "shortcut"))}
    if matching is not None:
        changes["heavy_edge"] = check_choice(matching, MATCHINGS, "matching")
    if check_switch(fm, "fm") is not None:
        changes["patience"] = FM_PATIENCE if fm else 0
    return [search._replace(**changes) for search in check_choice(preset, PRESETS, "preset")]


def check_separator(graph: Graph, given: Any) -> Bytes:
    """The labels of a separator of this graph."""
    labels = check_labels(given, len(graph.offsets) - 1)
    crossing = np.repeat(labels == 0, np.diff(graph.offsets)) & (labels == 1)[graph.neighbors]
    if crossing.any():
        edge = crossing.argmax()
        v = np.searchsorted(graph.offsets, edge, side="right") - 1
        raise ValueError(
            f"labels are not a separator: an edge joins vertex {v} in shore 0 "
            f"to vertex {graph.neighbors[edge]} in shore 1"
        )
    return labels


def _separate(
    graph: Graph,
    start: Bytes | None,
    searches: Sequence[Search],
    seed: Any,
    workers: Any,
    costs: Any,
    weights: Any,
    bounds: Any,
) -> Separator:
    n = len(graph.offsets) - 1
    seed, workers = check_seed(seed), check_workers(workers)
    vertex_costs, vertex_weights = check_costs(costs, n), check_vertex_weights(weights, n)
    limits = check_bounds(bounds, vertex_weights)
    refuse_impossible(graph, vertex_weights, limits)
    if n == 0:
        return Separator(np.empty(0, np.intp), 0.0)

    scale = unit_scale(vertex_weights)
    near = closer_together(vertex_costs)
    problem = WeightedGraph(*graph, UNIT_EDGES, near * unit_scale(near), vertex_weights * scale)
    goal = as_goal(limits, vertex_weights, scale)
    labels = run(_search(problem, goal, searches, seed, start), workers)
    if start is not None and is_within(goal, problem.weights, start):
        # The search judges by running totals, which huge costs or weights can round away.
        labels = start if labels is None or _costs_more(vertex_costs, labels, start) else labels
    if labels is None:
        (la, ua), (lb, ub) = limits
        raise NoSeparatorError(
            f"found no separator whose shores weigh {la:g} to {ua:g} and {lb:g} to {ub:g}: "
            "try wider bounds"
        )
    return Separator(labels.astype(np.intp), float(vertex_costs[labels == SEPARATOR].sum()))


def _costs_more(costs: Floats, labels: Bytes, other: Bytes) -> bool:
    return math.fsum([*costs[labels == SEPARATOR], *-costs[other == SEPARATOR]]) > 0


def _search(
    graph: WeightedGraph, goal: Goal, searches: Sequence[Search], seed: int, start: Bytes | None
) -> Task[Bytes | None]:
    labels = yield from best_separator(
        graph, goal, searches, seed, FROM_SCRATCH if start is None else start
    )
    if labels is None:
        labels = yield from fallback_search(graph, goal, searches[0], seed)
    return labels
