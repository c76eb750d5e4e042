"""What each preset of `nested_dissection` does. docs/method.md says what each part is worth."""

import math
from functools import partial

from blporder.policy.searches import MCA, PAPER, Search
from blporder.policy.settings import (
    Balance,
    Polish,
    Price,
    Recipe,
    Rivalry,
    Rule,
    Settings,
    Strategy,
    Tier,
    Tiny,
)

MIN_DEGREE = Rule(by_fill=False)
MIN_MEAN_FILL = Rule(by_fill=True, size_roots=3)  # Near the mean fill for each row.
LEAF_FILL = Rule(by_fill=True, size_roots=2)  # The variant that does best in the mean.

# In small regions, uneven cuts that keep close to the halo cost the fewest flops.
UNEVEN = Balance(largest_shore=0.72, evenness=2, halo_evenness=3, halo_weight=2.0)
SHRINKING = UNEVEN._replace(largest_part=0.9)  # The same, with a shallower tree.
# In a large one, even cuts shorten the critical path. They cost a few percent of the flops at most.
EVEN = Balance(largest_shore=0.65, evenness=4, halo_evenness=4, halo_weight=1.3, largest_part=0.9)
EVENEST = Balance(largest_shore=0.6, evenness=4, halo_evenness=4, halo_weight=0.45)
BY_SIZE_ALONE = Balance(largest_shore=0.6, evenness=0, halo_evenness=0, halo_weight=0.0)

# There are two kinds of search. A *full* one moves vertices on every level, and then solves bands.
# A *light* one solves one band around the coarse separator, which leaves few moves to make.
# A band's share makes it narrow in 3D, where a layer is costly, and leaves it wide in 2D.
_search = partial(
    Search, local=True, group=5, algorithm=MCA, patience=400, pass_gain=0.002, overshoot=1.2
)
# Smaller clusters hide fewer separators. Larger ones save time and memory, in a large region.
_full = partial(_search, cluster=32, coarsest=40, coarse_level_sets=3, band_gain=0.004)
_light = partial(_search, band_first=True)
_quick = partial(_light, cluster=32, coarse_level_sets=2, patience_per_member=1.0)

STEADY = _full(cluster=16, fewest_clusters=40, band=5, band_share=0.5, band_rounds=2)
CAREFUL = _full(cluster=8, fine_level_sets=1, band=5, band_share=0.4, band_rounds=3)
TWICE = CAREFUL._replace(tries=2)
LARGE = _full(tries=2, passes=4, band=8, band_share=0.12, band_rounds=3, band_gain=0.01)
LIGHT = _light(
    largest_in_pairs=60,
    cluster=16,
    fewest_clusters=20,
    coarsest=20,
    coarse_level_sets=1,
    patience_per_member=2.0,
    passes=4,
    overshoot=1.15,
    band=5,
    band_share=0.25,
)
QUICK = _quick(fewest_clusters=60, coarsest=20, passes=3, band=5, band_share=0.25)
QUICK_LARGE = _quick(coarsest=40, patience=200, passes=3, band=6, band_share=0.12)
QUICK_TOP = _quick(coarsest=40, fine_level_sets=1, patience=200, passes=3, band=4, band_share=0.3)
ROUGH = _quick(coarsest=40, patience=200, passes=2, band=3, band_share=0.12)

# A large region's share of the critical path counts beside its flops, so it is cut evenly.
_large = partial(Tier, balance=EVEN, multisection_depths=(3,), multisection_gain=1.025)
RIVALRY = Rivalry(
    (MIN_DEGREE, LEAF_FILL), trials=((1 / 16, 1.3), (1 / 4, 1.1)), close=1.1, work=16.0
)
TINY = Tiny(max_vertices=500, max_flops=15_000.0, pivots=90)

# A light search seldom mends a poor start, so this preset takes the most starts from hubs.
FAST = Settings(
    name="fast",
    tiny=TINY,
    strategy=Strategy(
        tiers=(
            _large((QUICK_LARGE._replace(fine_level_sets=1),), min_vertices=100_000, hub_starts=4),
            Tier((QUICK_TOP,), SHRINKING, min_share=0.4, multisection_depths=(4,), hub_starts=4),
            _large((QUICK_LARGE,), min_vertices=25_000),
        ),
        small=Recipe(QUICK, QUICK, SHRINKING, 600, LEAF_FILL),
        leaf_share=1 / 90,
    ),
    rivalry=RIVALRY._replace(trials=((1 / 16, 1.2), (1 / 4, 1.0))),
    polish=Polish(rounds=(200,), tries=1, work=20.0, max_flops=15.0, min_saving=0.03),
    price=Price(seconds=70e-9, flops=1.0),
)
DEFAULT = Settings(
    name="default",
    tiny=TINY,
    strategy=Strategy(
        tiers=(
            _large((LARGE._replace(fine_level_sets=1),), min_vertices=100_000, hub_starts=3),
            Tier((TWICE,), UNEVEN, min_share=0.4, multisection_depths=(2, 4), hub_starts=3),
            _large((LARGE,), min_vertices=25_000),
            Tier(
                (CAREFUL._replace(fine_level_sets=0),),
                UNEVEN,
                min_share=0.2,
                multisection_depths=(4,),
            ),
        ),
        small=Recipe(STEADY, LIGHT, UNEVEN, 150, LEAF_FILL),
        light_share=1 / 15,
        leaf_share=1 / 350,
        fewest_leaves=9,
    ),
    rivalry=RIVALRY,
    polish=Polish(rounds=(200, 60), tries=2, work=20.0, max_flops=100.0, min_saving=0.01),
    price=Price(seconds=110e-9, flops=0.92),
)
STRONG = Settings(
    name="strong",
    strategy=Strategy(
        tiers=(
            Tier(6 * (TWICE,), UNEVEN, 0.1, multisection_depths=(2, 3, 5), hub_starts=2),
            Tier(2 * (CAREFUL,), UNEVEN, 0.02, multisection_depths=(2, 4), hub_starts=2),
            Tier((CAREFUL,), UNEVEN, 0.0, multisection_depths=(3,)),
        ),
        min_tier_vertices=120,
        small=Recipe(CAREFUL, CAREFUL, UNEVEN, 50, LEAF_FILL),
        fewest_leaves=16,
        max_multisected_vertices=math.inf,
    ),
    rivalry=Rivalry(
        (MIN_DEGREE, LEAF_FILL, MIN_MEAN_FILL, Rule(size_roots=4)),
        trials=((1 / 4, 1.4),),
        close=1.4,
        work=150.0,
    ),
    polish=Polish(
        rounds=(1000, 300, 100, 25, 150, 60, 12), tries=4, work=30.0, max_flops=480.0, repeats=8
    ),
    # About four times its true time, as a factor that is worth it is made on many cores.
    price=Price(seconds=1500e-9, flops=0.86),
    min_threaded_size=2000,
)
PAPERS_OWN = Settings(
    name="paper",
    strategy=Strategy(
        tiers=(Tier((PAPER,), BY_SIZE_ALONE, min_share=0.05),),
        small=Recipe(PAPER, PAPER, BY_SIZE_ALONE, 100, MIN_MEAN_FILL),
        has_trials=False,
    ),
    rivalry=RIVALRY,
    price=Price(seconds=math.inf, flops=1.6),
    hybrid=False,
)
PRESETS = {each.name: each for each in (FAST, DEFAULT, STRONG, PAPERS_OWN)}

# Only `factorizations=` chooses these two.
GREEDY = Settings(
    name="greedy",
    tiny=Tiny(max_vertices=10_000, max_flops=3e8, pivots=0),
    strategy=None,
    rivalry=RIVALRY,
    price=Price(seconds=30e-9, flops=1.7),
)
# A few cuts save most of the flops, and leave leaves that fit the cache and run side by side.
SHALLOW = Settings(
    name="shallow",
    has_peeling=False,
    strategy=Strategy(
        tiers=(Tier((ROUGH,), EVEN, min_share=0.0),),
        small=Recipe(ROUGH, ROUGH, EVEN, 600, LEAF_FILL),
        leaf_share=0.18,
        has_trials=False,
    ),
    rivalry=RIVALRY._replace(rules=()),
    price=Price(seconds=35e-9, flops=1.25),
)
EFFORTS = (GREEDY, SHALLOW, FAST, DEFAULT, STRONG)
MIN_FACTORIZATIONS_FOR_TINY = 10  # From this many, a tiny graph gets exact minimum fill too.

# What `balanced=True` changes. Even cuts make few large regions, so each can afford more searches.
BALANCED_SEARCH_FACTOR, MAX_BALANCED_SEARCHES = 3, 8
BALANCED_TIER_SHARE_FACTOR, BALANCED_LIGHT_SHARE_FACTOR = 1 / 2, 1 / 8
BALANCED_LEAF_VERTICES = 60
# A rival that merely comes close in flops has no chance of a shorter critical path.
BALANCED_TRIALS = ((1 / 16, 1.0), (1 / 4, 1.0))
