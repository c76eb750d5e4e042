"""One matrix with its mode and block sizes, and its ordering by each method."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from blporder._kernel import Ints
from blporder.comparison.patterns import block_of_row, expand_blocks, expanded_entries
from blporder.comparison.peers import Peer, TimedPerm
from blporder.comparison.timing import timed
from blporder.graph.checks import check_block_sizes
from blporder.graph.convert import adjacency, as_graph
from blporder.graph.product import form_what_fits, members_of, read_cliques, star_graph
from blporder.ordering.api import nested_dissection
from blporder.ordering.tree.blocks import Tree, tree_of
from blporder.symbolic.etree import elimination_tree
from blporder.symbolic.stats import FillStats, fill_stats

# The peers take no block sizes, so they order the rows themselves, up to this many entries.
MOST_EXPANDED_ENTRIES = 10**8
# They need a product formed, and get this much room for it. Rows that don't fit have their columns
# ordered last, which costs no fill for one row, and can cost much for many.
SPARE_ROOM, ROOM_PER_ENTRY = 2**25, 32
# From this many rows, loading the kernels on a small matrix is cheaper than running twice.
LARGE = 20_000


class _PeerInput(NamedTuple):
    pattern: sp.csr_array
    vertex_of_row: NDArray[Any]
    last: Ints  # The vertices that are left out of the pattern, since a dense clique holds them.
    seconds: float  # To form AᵀA or AAᵀ.
    notes: list[str]


class Problem:
    """What is to be ordered, checked once and in the form that each method takes."""

    def __init__(self, A: Any, mode: str | None, weights: Any) -> None:
        # Every method starts from a clean pattern, so that none is timed for tidying it.
        self.pattern = adjacency(as_graph(A)) if mode is None else read_cliques(A, mode)
        self.mode = None if mode is None else "ata"
        self.n: int = self.pattern.shape[1]
        self.sizes = check_block_sizes(weights, self.n)
        self.weights = None if weights is None else self.sizes

    def stats(self, perm: NDArray[Any]) -> FillStats:
        return fill_stats(self.pattern, perm, mode=self.mode, weights=self.weights)

    def tree(self, perm: NDArray[Any]) -> Tree:
        """Where the elimination tree of any permutation forks."""
        order = perm.astype(np.int32)
        graph = star_graph(self.pattern, order) if self.mode else as_graph(self.pattern)
        return tree_of(elimination_tree(graph, order))

    def flops_of_blporder(self, **options: Any) -> int:
        perm = nested_dissection(self.pattern, mode=self.mode, weights=self.weights, **options)
        return self.stats(perm).flops

    def order_by_blporder(self, **options: Any) -> TimedPerm:
        if self.n >= LARGE:
            nested_dissection(_small_mesh(), **options)
        options.update(mode=self.mode, weights=self.weights)
        return timed(lambda: nested_dissection(self.pattern, **options))

    def order_by_peer(self, peer: Peer) -> TimedPerm:
        given = self._peer_input
        rows, seconds = np.arange(given.pattern.shape[0]), 0.0
        if given.pattern.nnz:
            rows, seconds = peer(given.pattern)
        vertices = given.vertex_of_row[rows]
        # A block goes where its first row went: its other rows then cause no further fill.
        _, first_places = np.unique(vertices, return_index=True)
        return np.append(vertices[np.sort(first_places)], given.last), seconds + given.seconds

    def peer_notes(self) -> list[str]:
        return self._peer_input.notes

    @cached_property
    def _peer_input(self) -> _PeerInput:
        pattern, last, seconds, notes = self.pattern, np.empty(0, np.int32), 0.0, []
        if self.mode is not None:
            room = SPARE_ROOM + ROOM_PER_ENTRY * pattern.nnz
            (graph, unformed), seconds = timed(lambda: form_what_fits(self.pattern, room))
            pattern, last = adjacency(graph), members_of(unformed)
        vertices = np.delete(np.arange(self.n), last)
        if len(last):
            pattern = pattern[vertices][:, vertices]
            notes.append(
                f"The product is too dense to form at {len(last):,} indices, "
                "which every peer's ordering has last."
            )
        sizes = self.sizes[vertices]
        if (sizes > 1).any():
            if expanded_entries(pattern, sizes) <= MOST_EXPANDED_ENTRIES:
                pattern, vertices = expand_blocks(pattern, sizes), vertices[block_of_row(sizes)]
                notes.append("The peers take no block sizes: they ordered the expanded matrix.")
            else:
                notes.append("The peers ordered the blocks without knowing their sizes.")
        return _PeerInput(pattern, vertices, last, seconds, notes)


def _small_mesh() -> sp.csr_array:
    path = sp.eye_array(14, k=1)
    return sp.kronsum(sp.kronsum(path, path), path)
