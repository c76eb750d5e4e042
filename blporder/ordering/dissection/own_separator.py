"""Cut a region by the function that the caller gave as `separator=`, and check its answer."""

from collections.abc import Callable
from typing import Any

import numpy as np

from blporder._errors import NoSeparatorError
from blporder._kernel import Bytes
from blporder.graph.convert import adjacency
from blporder.graph.region import Region, components, graph_in
from blporder.ordering.dissection.separation import resolve_cut_cliques
from blporder.separator.api import Separator, check_separator
from blporder.separator.partition import SEPARATOR, WeightedGraph


def ask_for_separator(
    function: Callable[..., Any], region: Region, problem: WeightedGraph
) -> Bytes | None:
    """The labels, or None if the region is to be a leaf."""
    graph = graph_in(region)
    matrix = adjacency(graph).astype(np.float64)  # A copy, which the function may change.
    matrix.sort_indices()
    try:
        answer = function(matrix, costs=problem.costs, weights=problem.weights)
    except NoSeparatorError:
        return None
    if answer is None:
        return None
    try:
        labels = check_separator(graph, answer.labels if isinstance(answer, Separator) else answer)
    except (TypeError, ValueError) as error:
        n = len(problem.costs)
        raise ValueError(f"separator= failed on a region of {n} vertices: {error}") from None
    resolve_cut_cliques(region, labels)
    parts = len(components(graph, (labels == SEPARATOR).view(np.uint8)).starts) - 1
    return labels if parts > 1 else None
