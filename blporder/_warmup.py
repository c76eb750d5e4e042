"""Call every kernel once. The package's build ships what this compiles."""

from collections import Counter
from typing import Any

import numpy as np
import scipy.sparse as sp

import blporder
from blporder import bilinear, gallery
from blporder._kernel import origins
from blporder._kernel.compiled import why_unstored
from blporder._scheduler import run_here
from blporder.graph.convert import as_graph, copy_in_pieces
from blporder.graph.extraction import extract_in_pieces, renumber
from blporder.graph.graph import Graph
from blporder.graph.region import whole_region
from blporder.ordering.dissection.driver import is_connected
from blporder.ordering.tree.blocks import binary_tree
from blporder.policy.presets import PRESETS, STEADY
from blporder.separator.coarsening.clustering import cluster_size
from blporder.separator.partition import UNIT_EDGES, WeightedGraph
from blporder.separator.searches import clustered
from blporder.symbolic.binning import bin_factor


def warm_up() -> Counter[str]:
    """Make all kernels ready, and count where they came from."""
    before = origins.copy()
    for matrix in _samples():
        _exercise(matrix)
    warm_up_without_separators()
    blporder.nested_dissection(np.ones((2, 500)), mode="ata")
    blporder.nested_dissection(gallery.laplacian(40, 40), stages=np.arange(1600).clip(0, 200) // 20)
    blporder.nested_dissection(gallery.laplacian(150, 150), factorizations=1000)
    blporder.nested_dissection(gallery.elasticity(70, 70), balanced=True)
    _update(hybrid=False)
    coarsest = bilinear.coarsen(gallery.laplacian(10, 10))[-1]
    program = bilinear.Program(coarsest.graph, bounds=[[0, 50]] * 2)
    program.round(*program.climb(*np.zeros((2, len(coarsest.costs)))))
    return origins - before


def warm_up_without_separators() -> None:
    """Compile the kernels that need no separator. A build runs this beside `warm_up`."""
    for matrix in _samples():
        for mode in (None, "ata"):
            blporder.fill_stats(matrix, mode=mode)
    grid = sp.csr_array(gallery.laplacian(10, 10))
    bin_factor(grid, np.arange(100), 10, is_product=False)
    for dtype in float, complex:
        blporder.factorize(grid.astype(dtype))
        blporder.factorize(grid.astype(dtype), kind="lu")
    for matrix in gallery.kkt(5, 5), grid[np.roll(np.arange(100), 33)]:
        blporder.factorize(matrix, kind="lu")
    _treat_as_large(as_graph(grid))
    binary_tree(np.array([1, -1], np.int32), 2)
    _update(factorizations=1)


def describe_unstored() -> list[str]:
    """A line for each cause that has kept kernels from being stored."""
    by_cause: dict[str, list[str]] = {}
    for name, cause in why_unstored.items():
        by_cause.setdefault(cause, []).append(name)
    return [
        f"every process must compile {', '.join(names)} anew: {cause}"
        for cause, names in by_cause.items()
    ]


def _samples() -> list[Any]:
    """Between them they have twins, rows to peel off, a dense row, and no fill at all."""
    parts = [gallery.elasticity(20, 20), gallery.scale_free(500), gallery.laplacian(9, 9, 9)]
    arrow = sp.block_diag(parts, format="lil")
    arrow[0, :] = 1
    return [*parts, arrow, gallery.laplacian(50)]


def _exercise(matrix: Any) -> None:
    for preset in PRESETS:
        blporder.nested_dissection(matrix, preset=preset)
        blporder.nested_dissection(matrix, preset=preset, hybrid=False, last=[1])
    labels = blporder.vertex_separator(matrix).labels
    blporder.refine_separator(matrix, labels)
    blporder.nested_dissection(matrix, mode="ata")


def _update(**options: Any) -> None:
    grid = sp.csr_array(gallery.laplacian(40, 40))
    changed = grid + sp.coo_array(([1], ([0], [1599])), grid.shape)
    blporder.dissect(changed, previous=blporder.dissect(grid, **options), **options)


def _treat_as_large(graph: Graph) -> None:
    """Call what only a large matrix would reach."""
    run_here(renumber(graph))
    run_here(copy_in_pieces(graph, 0))
    ones = np.ones(len(graph.offsets) - 1)
    region = whole_region(graph, ones.astype(np.int32))
    run_here(is_connected(region))
    run_here(extract_in_pieces(region, np.zeros(1, np.int32), np.zeros(len(ones), np.uint8)))
    weighted = WeightedGraph(*graph, UNIT_EDGES, ones, ones)
    cluster_size(weighted, STEADY)
    run_here(clustered(weighted, STEADY.cluster, seed=0))
