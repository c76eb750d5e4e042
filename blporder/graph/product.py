"""The graph of AᵀA or AAᵀ, in which each row of A, or each column, is a clique.

Source: Gilbert, Li, Ng and Peyton (2001), for counts without the product.
"""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy

from blporder._kernel import Ints, step
from blporder.graph.convert import adjacency, as_graph, as_lists, sort_lists, symmetrize
from blporder.graph.extraction import inverted
from blporder.graph.graph import Graph, adjacent
from blporder.graph.pattern import Entries, as_entries, read_pattern
from blporder.policy import limits


def ordering_graph(A: Any, mode: str | None, workers: int = 1) -> tuple[Graph, int, Ints]:
    """The graph to order, how many of its vertices are the matrix's own, and those to put last.

    The others are *clique vertices*: each is joined to the members of a clique too large to form.
    """
    if mode is None:
        # A Graph has been checked already.
        graph = A if isinstance(A, Graph) else as_graph(A, workers)
        return graph, len(graph.offsets) - 1, np.empty(0, np.int32)
    cliques = read_cliques(A, mode)
    graph, rest = form_what_fits(
        cliques, limits.SPARE_PRODUCT_ENTRIES + limits.PRODUCT_ENTRIES_PER_ENTRY * cliques.nnz
    )
    n = cliques.shape[1]
    is_dense = np.diff(rest.indptr) > max(
        (limits.DENSE_CLIQUE_WORK_PER_ENTRY * cliques.nnz) ** 0.5, limits.DENSE_CLIQUE_SHARE * n
    )
    return with_clique_vertices(graph, rest[~is_dense]), n, members_of(rest[is_dense])


def with_clique_vertices(graph: Graph, cliques: scipy.sparse.csr_array) -> Graph:
    """The graph with a further vertex for each clique, joined to its members."""
    if not cliques.nnz:
        return graph
    blocks = [[adjacency(graph), cliques.T], [cliques, None]]
    return as_graph(scipy.sparse.block_array(blocks, format="csr"))


def with_clique_vertex(graph: Graph, members: Ints) -> Graph:
    lists = np.ones(len(members), np.bool_), members, [0, len(members)]
    return with_clique_vertices(graph, scipy.sparse.csr_array(lists, (1, len(graph.offsets) - 1)))


def form_what_fits(
    cliques: scipy.sparse.csr_array, room: int
) -> tuple[Graph, scipy.sparse.csr_array]:
    """The union of the smaller cliques, in this many list entries, and the other cliques."""
    sizes = np.diff(cliques.indptr)
    is_kept = sizes <= (limits.MAX_CLIQUE_ROOM_SHARE * room) ** 0.5
    while (graph := _form_product(cliques[is_kept], room)) is None:
        is_kept = sizes <= sizes[is_kept].max() // 2
    return graph, cliques[~is_kept]


def members_of(cliques: scipy.sparse.csr_array) -> Ints:
    """The vertices in any clique, each as soon as its last clique is in, as in a frontal solver."""
    by_vertex = cliques.tocsc()
    members = np.flatnonzero(np.diff(by_vertex.indptr))
    last_clique = by_vertex.indices[by_vertex.indptr[members + 1] - 1]
    return members[np.argsort(last_clique, kind="stable")].astype(np.int32)


def read_cliques(A: Any, mode: str) -> scipy.sparse.csr_array:
    """A sorted pattern without repeats whose rows are the cliques of the product."""
    if not isinstance(mode, str) or mode not in ("ata", "aat"):
        raise ValueError(f"mode must be None, 'ata' or 'aat', not {mode!r}")
    shape, rows, columns = as_entries(read_pattern(A))
    pattern = scipy.sparse.coo_array((np.ones(len(rows), np.bool_), (rows, columns)), shape=shape)
    return (pattern if mode == "ata" else pattern.T).tocsr()


def star_graph(cliques: scipy.sparse.csr_array, order: Ints) -> Graph:
    """A graph no larger than A that has the product's Cholesky factor, under this order only.

    Each clique becomes a star around its earliest member, whose elimination restores the clique.
    """
    n, position = len(order), inverted(order)
    members = cliques.indices.astype(np.int32)
    sizes = np.diff(cliques.indptr)
    earliest = np.minimum.reduceat(position[members], cliques.indptr[:-1][sizes > 0])
    return symmetrize(Entries((n, n), np.repeat(order[earliest], sizes[sizes > 0]), members))


def _form_product(cliques: scipy.sparse.csr_array, room: int) -> Graph | None:
    """The union of the cliques, or None if it takes too much room or work."""
    n = cliques.shape[1]
    work = np.square(np.diff(cliques.indptr), dtype=np.float64).sum()
    if work > limits.PRODUCT_WORK_PER_ENTRY * room:
        return None
    graph = Graph(np.zeros(n + 1, np.int64), np.empty(min(room, int(work), n * n), np.int32))
    seen_from = np.full(n, -1, np.int32)
    if not _join_cliques(as_lists(cliques), as_lists(cliques.tocsc()), graph, seen_from):
        return None
    return sort_lists(graph)


@step
def _join_cliques(members: Graph, cliques: Graph, graph: Graph, seen_from: Ints) -> bool:
    """List the other members of each vertex's cliques, or give up when the graph is full."""
    size = 0
    for v in range(len(seen_from)):
        seen_from[v] = v
        for clique in adjacent(cliques, v):
            for u in adjacent(members, clique):
                if seen_from[u] != v:
                    if size == len(graph.neighbors):
                        return False
                    seen_from[u] = v
                    graph.neighbors[size] = u
                    size += 1
        graph.offsets[v + 1] = size
    return True
