"""All that decides a permutation besides the pattern and the limits, as one value."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, is_dataclass, replace
from typing import Any, NamedTuple

from blporder.policy import limits
from blporder.policy.searches import Search


class Rule(NamedTuple):
    """How greedy elimination scores a supervariable. The lowest score is the next pivot."""

    by_fill: bool = True  # By the fill that it would cause, or else by its degree.
    size_roots: int = 3  # score = fill / size ** (size_roots / 4), for a size in rows.
    postpones: bool = True  # Whether the update of long lists is put off: see pivoting.py.
    # The rows of a mass elimination may have fewer neighbours than the pivot, so it saves flops to
    # put them first, as AMD does. The flops that are counted are then only an upper bound.
    pivot_last: bool = False
    # AMD finds twins only as it goes, so they count in each other's first degrees.
    counts_twins: bool = False
    # A row with a longer list, which must not be in the order, counts only in the first degrees, as
    # a dense row does in AMD. The flops leave it out.
    longest_list: float = math.inf

    def __str__(self) -> str:
        return f"minimum fill over size^{self.size_roots / 4}" if self.by_fill else "minimum degree"


class Balance(NamedTuple):
    """How a separator's shores are weighed."""

    largest_shore: float  # As a share of the weight.
    evenness: int  # As in Goal.
    halo_evenness: int  # The same, where the halo has weight.
    halo_weight: float  # As a multiple of the region's own.
    # If a part keeps more than this share of its parent's vertices, its next cut ignores the halo's
    # weight. Otherwise a long bar would be cut one slice at a time, and the tree would be a chain.
    largest_part: float = 0.98


class Tier(NamedTuple):
    """What is spent on a region that has a share of the core's vertices, or a number of them."""

    searches: tuple[Search, ...]  # For its separator. The best wins.
    balance: Balance
    min_share: float = math.inf
    min_vertices: float = math.inf
    multisection_depths: tuple[int, ...] = ()
    # Multisection makes narrow supernodes and a tall tree, so it must save flops by this factor.
    multisection_gain: float = 1.0
    # Where the degrees are uneven, a tier with such starts also coarsens in two ways.
    hub_starts: int = 0


class Recipe(NamedTuple):
    """What is spent on each region below the tiers."""

    search: Search
    light_search: Search
    balance: Balance
    leaf_size: int  # In vertices.
    rule: Rule  # For the leaves and the separators.
    light_below: int = 0  # A region with fewer vertices gets the light search.


@dataclass(frozen=True, kw_only=True)
class Strategy:
    """How a core is dissected."""

    tiers: tuple[Tier, ...]  # A region gets the first that it is large enough for,
    min_tier_vertices: int = 3000  # unless it is as small as this.
    small: Recipe
    # The lowest levels hold few of the flops. So a region under `light_share` of the core gets the
    # light search, and one under `leaf_share` is a leaf. The first share grows in a large core.
    light_share: float = 0.0
    leaf_share: float = 1 / 2000
    fewest_leaves: int = 1  # A small core gets smaller leaves, so that it has about this many.
    max_multisected_vertices: float = 150_000  # Multisection keeps the whole region in memory.
    has_trials: bool = True  # Whether samples of the core may change the searches and the rule.
    separator: Callable[..., Any] | None = None  # The caller's own, in place of every search.

    def for_core(self, vertices: int) -> Strategy:
        """With the shares turned into sizes."""
        largest_leaf = max(vertices // self.fewest_leaves, limits.MIN_LEAF_VERTICES)
        light_share = self.light_share * max(1, vertices / limits.LARGE_CORE_VERTICES)
        small = self.small._replace(
            leaf_size=max(min(self.small.leaf_size, largest_leaf), int(self.leaf_share * vertices)),
            light_below=int(light_share * vertices),
        )
        return replace(self, small=small)

    def tier(self, vertices: int, core_vertices: int) -> Tier | None:
        """What a region gets, or None if one kernel is to order its whole subtree."""
        is_small = vertices <= self.min_tier_vertices
        for tier in () if is_small else self.tiers:
            if vertices >= min(tier.min_share * core_vertices, tier.min_vertices):
                return tier
        largest = max(limits.MAX_SUBTREE_VERTICES, limits.MAX_SUBTREE_SHARE * core_vertices)
        # A kernel could not call the caller's function.
        if (is_small or vertices <= largest) and self.separator is None:
            return None
        small = self.small
        search = small.light_search if vertices < small.light_below else small.search
        return Tier((search,), small.balance)

    def with_searches(self, change: Callable[[Search], Search]) -> Strategy:
        """With the same change to every search."""
        tiers = (each._replace(searches=tuple(map(change, each.searches))) for each in self.tiers)
        small = self.small._replace(
            search=change(self.small.search), light_search=change(self.small.light_search)
        )
        return replace(self, tiers=tuple(tiers), small=small)


class Rivalry(NamedTuple):
    """The greedy rules that challenge the dissection."""

    rules: tuple[Rule, ...]  # The first is minimum degree.
    # Each trial's share of the vertices, and the ratio of flops up to which a rule goes on.
    trials: tuple[tuple[float, float], ...]
    # A further rule orders the whole graph only if its forecast is within this ratio.
    close: float
    # In passes, for all runs on the whole graph together. A mesh takes about 2 for each.
    work: float


class Polish(NamedTuple):
    """How the winner is reordered, window by window."""

    rounds: tuple[int, ...]  # The most vertices in a window, for each round.
    tries: int  # For each window.
    work: float  # In passes, for each round.
    # Wide fronts are slow to reorder and gain little. So the flops may be at most these passes.
    max_flops: float
    # Polishing ends where a round saves, or a sample of its windows promises, less than this share.
    min_saving: float = 0.0
    # A small graph gets up to this many times the rounds and the tries, as they cost it little.
    repeats: int = 1


class Tiny(NamedTuple):
    """The graphs that one kernel orders."""

    max_vertices: int
    max_flops: float  # Under minimum degree. With more, a dissection may do far better.
    pivots: int  # Exact minimum fill is repeated until it has eliminated this many in all.


class Price(NamedTuple):
    """What `factorizations=` expects of an effort."""

    seconds: float  # Of ordering, for each list entry of a pass.
    flops: float  # Over those of "fast".


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The fields are in the order in which their steps run. None leaves a step out."""

    name: str
    tiny: Tiny | None = None
    has_chordal_test: bool = True
    has_peeling: bool = True
    strategy: Strategy | None  # With None, minimum degree alone orders the graph.
    rivalry: Rivalry
    polish: Polish | None = None
    price: Price
    # A graph with fewer vertices and entries is ordered before threads would have paid off.
    min_threaded_size: int = 20_000

    hybrid: bool = True
    balanced: bool = False
    seed: int = 0
    factorizations: int | None = None
    efforts: tuple[Settings, ...] = ()  # What `factorizations` chooses from, the cheapest first.

    def __str__(self) -> str:
        """Every value, as an indented list."""
        return "\n".join(_lines("settings", self, ""))


def _lines(name: object, value: Any, indent: str) -> Iterator[str]:
    """A value takes one line, unless it holds records."""
    parts: dict[Any, Any] = vars(value) if is_dataclass(value) else {}
    if isinstance(value, tuple):
        parts = value._asdict() if hasattr(value, "_asdict") else dict(enumerate(value))
    if not any(is_dataclass(part) or hasattr(part, "_fields") for part in parts.values()):
        yield f"{indent}{name}: {value!r}"
        return
    yield f"{indent}{name}:"
    for key, part in parts.items():
        yield from _lines(key, part, indent + "  ")
