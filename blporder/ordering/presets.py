"""What each preset of `nested_dissection` does."""

import math
from dataclasses import dataclass, replace

from blporder.ordering.cutting.separation import Balance
from blporder.ordering.greedy.elimination import Rule
from blporder.ordering.refinement.annealing import Schedule
from blporder.separator.presets import PAPER
from blporder.separator.settings import MCA, Search

EVEN = Balance(largest_shore=0.6, evenness=4, halo_evenness=4, halo_weight=0.45)
BALANCED_LEAF = 60


@dataclass(frozen=True, kw_only=True)
class Effort:
    """What is spent on a region that has a share of the core's vertices, or a number of them."""

    min_share: float = 0.0
    min_size: float = math.inf
    searches: tuple[Search, ...] = ()  # For its separator. The best wins.
    greedy_rules: tuple[Rule, ...] = ()  # Each orders the whole region, and may replace its tree.
    further_rules: tuple[Rule, ...] = ()  # More of them, for where a greedy candidate came close.
    multisection_depths: tuple[int, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Preset:
    core: Effort  # The greedy candidates for the whole core.
    efforts: tuple[Effort, ...] = ()  # By falling share.
    # A region below all of those, or of this size at most, is a small subtree, with one search.
    small_size: int = 3000
    small_search: Search
    # A leaf has this size, or this share of a large core, whose lowest levels hold few flops.
    leaf_size: int
    leaf_share: float = 1 / 2000
    leaf_rule: Rule  # For the leaves, the separators and multisection.
    balance: Balance = Balance()  # noqa: RUF009
    # A part with more than this share of its parent was left by a sliver. Its cut is blind to the
    # halo, since a run of slivers is a run of large searches with nothing beside them.
    largest_part: float = 0.9
    hybrid: bool = True
    # Whether a bulky mesh goes without greedy candidates, and a network without further ones.
    trusts_kinds: bool = True
    # Multisection keeps a region in memory while its subtrees are ordered.
    largest_multisected: float = 150_000
    refinement: Schedule | None = None  # Of the finished tree as a whole.

    def balanced(self) -> "Preset":
        """For a short, even tree: greedy elimination and multisection would make it tall."""
        # Its regions shrink so fast that those of any effort can afford more searches.
        efforts = (
            Effort(min_share=e.min_share / 2, min_size=e.min_size, searches=(3 * e.searches)[:8])
            for e in self.efforts
        )
        return replace(
            self,
            core=Effort(),
            efforts=tuple(efforts),
            leaf_size=min(self.leaf_size, BALANCED_LEAF),
            leaf_share=0.0,
            balance=EVEN,
            refinement=None,
        )

    def for_core(self, total: int) -> "Preset":
        return replace(self, leaf_size=max(self.leaf_size, int(self.leaf_share * total)))

    def effort(self, vertices: int, total: int) -> Effort | None:
        """What a region gets, or None for a small subtree."""
        earned = (e for e in self.efforts if vertices >= min(e.min_share * total, e.min_size))
        return next(earned, None) if vertices > self.small_size else None


MEAN_FILL = Rule(by_fill=True, size_roots=3)
LEAF_FILL = Rule(by_fill=True, size_roots=2)
DEGREE = Rule(by_fill=False)
OTHER_RULES = (DEGREE, LEAF_FILL, Rule(size_roots=4))
SHUFFLED_RULES = tuple(Rule(size_roots=2 + seed % 3, seed=seed) for seed in range(1, 7))

QUICK = Search(
    local=True,
    group=5,
    cluster=32,
    coarsest=40,
    algorithm=MCA,
    coarse_sweeps=2,
    patience=200,
    overshoot=1.3,
    band=3,
    band_share=0.3,
    band_rounds=1,
)
STEADY = QUICK._replace(coarse_sweeps=3, patience=400, band=6, band_share=0.5, band_rounds=2)
CAREFUL = STEADY._replace(fine_sweeps=1, band=5, band_share=0.4, band_rounds=3)

CORE = Effort(greedy_rules=(MEAN_FILL,), further_rules=(DEGREE,))
PRESETS = {
    "fast": Preset(
        core=CORE,
        efforts=(
            Effort(
                min_share=0.4,
                min_size=50_000,
                searches=(QUICK._replace(fine_sweeps=1),),
                multisection_depths=(4,),
            ),
        ),
        small_search=QUICK,
        leaf_size=1000,
        leaf_share=1 / 25,
        leaf_rule=LEAF_FILL,
        balance=Balance(largest_shore=0.68, shrink_rate=0.92),
    ),
    "default": Preset(
        core=CORE,
        efforts=(
            Effort(min_share=0.4, searches=(CAREFUL._replace(tries=2),), multisection_depths=(4,)),
            Effort(min_share=0.2, min_size=30_000, searches=(CAREFUL,), multisection_depths=(4,)),
        ),
        small_search=STEADY,
        leaf_size=150,
        leaf_rule=LEAF_FILL,
    ),
    "strong": Preset(
        core=Effort(greedy_rules=(MEAN_FILL, *OTHER_RULES), further_rules=SHUFFLED_RULES),
        efforts=(
            Effort(
                min_share=0.1,
                searches=6 * (CAREFUL._replace(tries=2),),
                greedy_rules=(MEAN_FILL,),
                further_rules=OTHER_RULES,
                multisection_depths=(2, 3, 5),
            ),
            Effort(
                min_share=0.02,
                searches=3 * (CAREFUL,),
                greedy_rules=(MEAN_FILL,),
                further_rules=OTHER_RULES,
                multisection_depths=(2, 4),
            ),
            Effort(searches=(CAREFUL,), greedy_rules=(MEAN_FILL,), multisection_depths=(3,)),
        ),
        small_size=300,
        small_search=CAREFUL,
        leaf_size=80,
        leaf_rule=LEAF_FILL,
        balance=Balance(shrink_rate=0.98),
        largest_part=1.0,
        trusts_kinds=False,
        largest_multisected=math.inf,
        refinement=Schedule(rounds=5, work=20.0),
    ),
    "paper": Preset(
        core=CORE,
        efforts=(Effort(min_share=0.05, searches=(PAPER,)),),
        small_search=PAPER,
        leaf_size=100,
        leaf_rule=MEAN_FILL,
        balance=Balance(largest_shore=0.6, evenness=0, halo_evenness=0, halo_weight=0.0),
        hybrid=False,
    ),
}
