"""What each preset of `nested_dissection` does. docs/method.md says what each part is worth."""

import math
from dataclasses import dataclass, replace

from blporder.ordering.dissection.separation import Balance
from blporder.ordering.dissection.subtree import Recipe
from blporder.ordering.greedy.elimination import LEAF_FILL, MIN_DEGREE, MIN_MEAN_FILL, Rule
from blporder.ordering.refinement.annealing import Schedule
from blporder.separator.presets import PAPER
from blporder.separator.settings import MCA, Search

# In small regions, uneven cuts that keep close to the halo cost the fewest flops.
UNEVEN = Balance(largest_shore=0.72, evenness=2, halo_evenness=3, halo_weight=2.0)
SHRINKING = UNEVEN._replace(largest_part=0.9)  # The same, with a shallower tree.
# In a large one, even cuts shorten the critical path. They cost a few percent of the flops at most.
EVEN = Balance(largest_shore=0.65, evenness=4, halo_evenness=4, halo_weight=1.3, largest_part=0.9)
EVENEST = Balance(largest_shore=0.6, evenness=4, halo_evenness=4, halo_weight=0.45)
BY_SIZE_ALONE = Balance(largest_shore=0.6, evenness=0, halo_evenness=0, halo_weight=0.0)
BALANCED_LEAF = 60
LARGE_REGION, MEDIUM_REGION = 100_000, 25_000  # In vertices.


@dataclass(frozen=True, kw_only=True)
class Effort:
    """What is spent on a region that has a share of the core's vertices, or a number of them."""

    min_share: float = math.inf
    min_size: float = math.inf
    searches: tuple[Search, ...]  # For its separator. The best wins.
    balance: Balance = UNEVEN
    greedy_rules: tuple[Rule, ...] = ()  # Each orders the whole region, and may replace its tree.
    multisection_depths: tuple[int, ...] = ()
    # Multisection makes narrow supernodes and a tall tree, so it must save flops by this factor.
    multisection_gain: float = 1.0


@dataclass(frozen=True, kw_only=True)
class Preset:
    greedy_rules: tuple[Rule, ...] = (MIN_MEAN_FILL, MIN_DEGREE)  # Each orders the whole core.
    efforts: tuple[Effort, ...]  # A region gets the first that it is large enough for.
    # A region too small for every effort, or of this size at most, is ordered by `order_subtree`.
    small_size: int = 3000
    small: Recipe
    # The lowest levels hold few of the flops. So a region under `light_share` of the core gets the
    # light search, and one under `leaf_share` is a leaf. The first share grows in a large core.
    light_share: float = 0.0
    leaf_share: float = 1 / 2000
    hybrid: bool = True
    largest_multisected: float = 150_000  # Multisection keeps the whole region in memory.
    refinement: Schedule | None = None  # Of the finished tree as a whole.

    def balanced(self) -> "Preset":
        """For a short, even tree: greedy elimination and multisection would make it tall."""
        # Even cuts make few large regions, so each of them can afford more searches.
        efforts = (
            Effort(
                min_share=effort.min_share / 2,
                min_size=effort.min_size,
                searches=(3 * effort.searches)[:8],
                balance=EVENEST,
            )
            for effort in self.efforts
        )
        leaf_size = min(self.small.leaf_size, BALANCED_LEAF)
        return replace(
            self,
            greedy_rules=(),
            efforts=tuple(efforts),
            small=self.small._replace(balance=EVENEST, leaf_size=leaf_size),
            light_share=self.light_share / 4,
            leaf_share=0.0,
            refinement=None,
        )

    def for_core(self, total: int) -> "Preset":
        """With the shares turned into sizes, for a core of so many vertices."""
        small = self.small._replace(
            leaf_size=max(self.small.leaf_size, int(self.leaf_share * total)),
            light_below=int(self.light_share * max(1, total / LARGE_REGION) * total),
        )
        return replace(self, small=small)

    def effort(self, vertices: int, total: int) -> Effort | None:
        """What a region gets, or None for a small subtree."""
        earned = (e for e in self.efforts if vertices >= min(e.min_share * total, e.min_size))
        return next(earned, None) if vertices > self.small_size else None


STEADY = Search(
    local=True,
    group=5,
    cluster=32,
    coarsest=40,
    algorithm=MCA,
    coarse_sweeps=3,
    patience=400,
    overshoot=1.3,
    band=6,
    band_share=0.5,
    band_rounds=2,
)
CAREFUL = STEADY._replace(fine_sweeps=1, band=5, band_share=0.4, band_rounds=3)
# The band's share makes it narrow in 3D, where a layer is costly, and leaves it wide in 2D.
LARGE = STEADY._replace(tries=2, passes=4, band=8, band_share=0.12, band_rounds=3)
# It solves one band around the clusters' separator, which leaves little for FM moves to do.
LIGHT = STEADY._replace(
    cluster=16,
    fewest_clusters=20,
    coarsest=20,
    coarse_sweeps=1,
    patience_per_member=2.0,
    passes=4,
    band=5,
    band_share=0.25,
    band_first=True,
    band_rounds=0,
)
QUICK = LIGHT._replace(
    cluster=32, fewest_clusters=60, coarse_sweeps=2, patience_per_member=1.0, passes=3
)
QUICK_LARGE = QUICK._replace(
    fewest_clusters=200, coarsest=40, patience=200, band=6, band_share=0.12
)
QUICK_TOP = QUICK_LARGE._replace(fine_sweeps=1, band=4, band_share=0.3)


def _even(search: Search, min_size: int) -> Effort:
    """The effort for a large region, whose share of the critical path counts beside its flops."""
    return Effort(
        min_size=min_size,
        searches=(search,),
        balance=EVEN,
        multisection_depths=(3,),
        multisection_gain=1.025,
    )


PRESETS = {
    "fast": Preset(
        efforts=(
            _even(QUICK_LARGE._replace(fine_sweeps=1), min_size=LARGE_REGION),
            Effort(
                min_share=0.4, searches=(QUICK_TOP,), balance=SHRINKING, multisection_depths=(4,)
            ),
            _even(QUICK_LARGE, min_size=MEDIUM_REGION),
        ),
        small=Recipe(QUICK, QUICK, SHRINKING, 600, LEAF_FILL),
        leaf_share=1 / 90,
    ),
    "default": Preset(
        efforts=(
            _even(LARGE._replace(fine_sweeps=1), min_size=LARGE_REGION),
            Effort(min_share=0.4, searches=(CAREFUL._replace(tries=2),), multisection_depths=(4,)),
            _even(LARGE, min_size=MEDIUM_REGION),
            Effort(
                min_share=0.2, searches=(CAREFUL._replace(fine_sweeps=0),), multisection_depths=(4,)
            ),
        ),
        small=Recipe(STEADY, LIGHT, UNEVEN, 150, LEAF_FILL),
        light_share=1 / 30,
        leaf_share=1 / 500,
    ),
    "strong": Preset(
        greedy_rules=(MIN_MEAN_FILL, MIN_DEGREE, LEAF_FILL, Rule(size_roots=4)),
        efforts=(
            Effort(
                min_share=0.1,
                searches=6 * (CAREFUL._replace(tries=2),),
                greedy_rules=(MIN_MEAN_FILL, LEAF_FILL),
                multisection_depths=(2, 3, 5),
            ),
            Effort(
                min_share=0.02,
                searches=2 * (CAREFUL,),
                greedy_rules=(MIN_MEAN_FILL,),
                multisection_depths=(2, 4),
            ),
            Effort(
                min_share=0.0,
                searches=(CAREFUL,),
                greedy_rules=(MIN_MEAN_FILL,),
                multisection_depths=(3,),
            ),
        ),
        small_size=300,
        small=Recipe(CAREFUL, CAREFUL, UNEVEN, 80, LEAF_FILL),
        largest_multisected=math.inf,
        refinement=Schedule(rounds=5, work=15.0),
    ),
    "paper": Preset(
        efforts=(Effort(min_share=0.05, searches=(PAPER,), balance=BY_SIZE_ALONE),),
        small=Recipe(PAPER, PAPER, BY_SIZE_ALONE, 100, MIN_MEAN_FILL),
        hybrid=False,
    ),
}
