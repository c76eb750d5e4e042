"""How much a dissection spends on each of its regions."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

from blporder.ordering.dissection.separation import Balance
from blporder.ordering.dissection.subtree import Recipe
from blporder.separator.settings import Search

LARGE_REGION = 100_000  # In vertices.
SMALLEST_LEAF = 12
# One kernel orders a subtree of up to this size or share. A larger one would keep workers idle.
SUBTREE_SIZE, SUBTREE_SHARE = 8000, 1 / 20


@dataclass(frozen=True, kw_only=True)
class Effort:
    """What is spent on a region that has a share of the core's vertices, or a number of them."""

    min_share: float = math.inf
    min_size: float = math.inf
    searches: tuple[Search, ...]  # For its separator. The best wins.
    balance: Balance
    # Further searches, for a second opinion. If their separator's score differs by `DISAGREEMENT`,
    # the region is dissected under both separators, and exact flops decide.
    second_opinion: tuple[Search, ...] = ()
    multisection_depths: tuple[int, ...] = ()
    # Multisection makes narrow supernodes and a tall tree, so it must save flops by this factor.
    multisection_gain: float = 1.0


@dataclass(frozen=True, kw_only=True)
class Strategy:
    efforts: tuple[Effort, ...]  # A region gets the first that it is large enough for.
    # A region too small for every effort, or of this size at most, is ordered by `order_subtree`.
    small_size: int = 3000
    small: Recipe
    # The lowest levels hold few of the flops. So a region under `light_share` of the core gets the
    # light search, and one under `leaf_share` is a leaf. The first share grows in a large core.
    light_share: float = 0.0
    leaf_share: float = 1 / 2000
    fewest_leaves: int = 1  # A small core gets smaller leaves, so that it has about so many.
    largest_multisected: float = 150_000  # Multisection keeps the whole region in memory.

    def for_core(self, total: int) -> "Strategy":
        """With the shares turned into sizes, for a core of so many vertices."""
        usual = min(self.small.leaf_size, max(total // self.fewest_leaves, SMALLEST_LEAF))
        small = self.small._replace(
            leaf_size=max(usual, int(self.leaf_share * total)),
            light_below=int(self.light_share * max(1, total / LARGE_REGION) * total),
        )
        return replace(self, small=small)

    def effort(self, vertices: int, total: int) -> Effort | None:
        """What a region gets, or None for a small subtree."""
        if vertices <= self.small_size:
            return None
        for effort in self.efforts:
            if vertices >= min(effort.min_share * total, effort.min_size):
                return effort
        if vertices <= max(SUBTREE_SIZE, SUBTREE_SHARE * total):
            return None
        small = self.small
        search = small.light_search if vertices < small.light_below else small.search
        return Effort(searches=(search,), balance=small.balance)

    def with_searches(self, change: Callable[[Search], Search]) -> "Strategy":
        """With the same change to every search."""
        efforts = (replace(e, searches=tuple(map(change, e.searches))) for e in self.efforts)
        small = self.small._replace(
            search=change(self.small.search), light_search=change(self.small.light_search)
        )
        return replace(self, efforts=tuple(efforts), small=small)
