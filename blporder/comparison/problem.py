"""One matrix with its mode and block sizes, the methods that can order it, and their checks."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from blporder._kernel import Ints
from blporder.comparison.peers import (
    PEERS,
    Peer,
    TimedPerm,
    block_of_row,
    expand_blocks,
    expanded_entries,
    find_peer,
)
from blporder.comparison.timing import Timing, timed
from blporder.graph.checks import check_block_sizes, check_permutation
from blporder.graph.convert import adjacency, as_graph
from blporder.graph.product import form_what_fits, members_of, read_cliques, star_graph
from blporder.ordering.api import nested_dissection
from blporder.ordering.tree.blocks import Tree, tree_of
from blporder.policy.presets import PRESETS
from blporder.symbolic.stats import FillStats, fill_stats
from blporder.symbolic.trees import elimination_tree

# The peers take no block sizes, so they order the rows themselves, up to this many entries.
MOST_EXPANDED_ENTRIES = 10**8
# They need a product formed, and get this much room for it. Rows that don't fit have their columns
# ordered last, which costs no fill for one row, and can cost much for many.
SPARE_ROOM, ROOM_PER_ENTRY = 2**25, 32
# From this many rows, loading the kernels on a small matrix is cheaper than running twice.
LARGE = 20_000
NO_TIME = Timing(0.0, 0.0)

DEFAULT_METHODS = ("natural", *PEERS, "blporder")
METHODS = (*DEFAULT_METHODS, *(f"blporder-{preset}" for preset in PRESETS), "blporder-balanced")


class _PeerInput(NamedTuple):
    pattern: sp.csr_array
    vertex_of_row: NDArray[Any]
    last: Ints  # The vertices that are left out of the pattern, since a dense clique holds them.
    time: Timing  # To form AᵀA or AAᵀ.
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

    def order_by_blporder(self, **options: Any) -> TimedPerm:
        if self.n >= LARGE:
            nested_dissection(_small_mesh(), **options)
        options.update(mode=self.mode, weights=self.weights)
        return timed(lambda: nested_dissection(self.pattern, **options))

    def order_by_peer(self, peer: Peer) -> TimedPerm:
        given = self._peer_input
        rows, time = np.arange(given.pattern.shape[0]), NO_TIME
        if given.pattern.nnz:
            rows, time = peer(given.pattern)
        vertices = given.vertex_of_row[rows]
        # A block goes where its first row went: its other rows then cause no further fill.
        _, first_places = np.unique(vertices, return_index=True)
        time = Timing(time.seconds + given.time.seconds, time.spread + given.time.spread)
        return np.append(vertices[np.sort(first_places)], given.last), time

    def peer_notes(self) -> list[str]:
        return self._peer_input.notes

    @cached_property
    def _peer_input(self) -> _PeerInput:
        pattern, last, time, notes = self.pattern, np.empty(0, np.int32), NO_TIME, []
        if self.mode is not None:
            room = SPARE_ROOM + ROOM_PER_ENTRY * pattern.nnz
            (graph, unformed), time = timed(lambda: form_what_fits(self.pattern, room))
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
        return _PeerInput(pattern, vertices, last, time, notes)


def _small_mesh() -> sp.csr_array:
    path = sp.eye_array(14, k=1)
    return sp.kronsum(sp.kronsum(path, path), path)


def check_methods(methods: Iterable[str] | None) -> list[str]:
    """Known names, each once. None stands for `DEFAULT_METHODS`."""
    if methods is None:
        return list(DEFAULT_METHODS)
    names = [methods] if isinstance(methods, str) else methods
    if not isinstance(names, Iterable) or isinstance(names, Mapping):
        raise TypeError(f"methods must be a list of names, not {type(methods).__name__}")
    checked = []
    for name in names:
        if not isinstance(name, str):
            raise TypeError("methods must be names: give your own permutations as perms={name: p}")
        if name.lower() not in METHODS:
            raise ValueError(f"there is no method {name!r}; choose from {', '.join(METHODS)}")
        checked.append(name.lower())
    return list(dict.fromkeys(checked))


def check_perms(perms: Any, n: int) -> dict[str, NDArray[np.intp]]:
    """The caller's own permutations by name. One that is None is the natural order."""
    if not isinstance(perms, Mapping):
        raise TypeError(f"perms must map names to permutations, not be a {type(perms).__name__}")
    checked = {}
    for name, perm in perms.items():
        if not isinstance(name, str):
            raise TypeError(f"the names in perms must be strings, not {name!r}")
        try:
            order = np.arange(n) if perm is None else check_permutation(perm, n)
        except (TypeError, ValueError) as error:
            raise type(error)(f"{name!r}: {error}") from None
        checked[name] = order.astype(np.intp)
    return checked


def is_installed(method: str) -> bool:
    return method not in PEERS or find_peer(method) is not None


def order_by(
    method: str, problem: Problem, **options: Any
) -> tuple[NDArray[np.intp], Timing | None]:
    """The permutation of an installed method, and its time. The options are blporder's."""
    if method == "natural":
        return np.arange(problem.n, dtype=np.intp), None
    if method in PEERS and (peer := find_peer(method)):
        perm, time = problem.order_by_peer(peer)
    else:
        perm, time = problem.order_by_blporder(**options | _options_of(method))
    return perm.astype(np.intp), time


def _options_of(method: str) -> dict[str, Any]:
    """The options of `nested_dissection` that a name such as "blporder-fast" stands for."""
    variant = method.partition("-")[2]
    return {"balanced": True} if variant == "balanced" else {"preset": variant} if variant else {}
