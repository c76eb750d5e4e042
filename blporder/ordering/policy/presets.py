"""What each preset of `nested_dissection` does. docs/method.md says what each part is worth."""

import math

from blporder.ordering.candidates.polishing import Polish
from blporder.ordering.candidates.rivals import Rivalry
from blporder.ordering.candidates.tiny import Tiny
from blporder.ordering.dissection.strategy import LARGE_REGION, Effort, Strategy
from blporder.ordering.dissection.subtree import Recipe
from blporder.ordering.greedy.elimination import LEAF_FILL, MIN_DEGREE, MIN_MEAN_FILL, Rule
from blporder.ordering.policy.searches import (
    BY_SIZE_ALONE,
    CAREFUL,
    EVEN,
    LARGE,
    LIGHT,
    QUICK,
    QUICK_LARGE,
    QUICK_TOP,
    ROUGH,
    SHRINKING,
    STEADY,
    UNEVEN,
)
from blporder.ordering.policy.settings import Settings
from blporder.ordering.refinement.annealing import Schedule
from blporder.separator.presets import PAPER
from blporder.separator.settings import Search

MEDIUM_REGION = 25_000  # In vertices.
RIVALRY = Rivalry((MIN_DEGREE, MIN_MEAN_FILL), climb=((1 / 16, 1.3), (1 / 4, 1.1)), work=25.0)
TINY = Tiny(most_vertices=500, most_flops=15_000.0, pivots=90)


def _even(search: Search, min_size: int) -> Effort:
    """The effort for a large region, whose share of the critical path counts beside its flops."""
    return Effort(
        min_size=min_size,
        searches=(search,),
        balance=EVEN,
        multisection_depths=(3,),
        multisection_gain=1.025,
    )


def _uneven(min_share: float, searches: tuple[Search, ...], *depths: int) -> Effort:
    return Effort(
        min_share=min_share, searches=searches, balance=UNEVEN, multisection_depths=depths
    )


# Only `factorizations=` chooses these two.
GREEDY = Settings(name="greedy", strategy=None, rivalry=RIVALRY, tiny=Tiny(2000, 1e6, pivots=0))
# A few cuts save most of the flops, and leave leaves that fit the cache and run side by side.
SHALLOW = Settings(
    name="shallow",
    strategy=Strategy(
        efforts=(Effort(min_share=0.0, searches=(ROUGH,), balance=EVEN),),
        small=Recipe(ROUGH, ROUGH, EVEN, 600, LEAF_FILL),
        leaf_share=0.18,
    ),
    rivalry=RIVALRY,
).without("near twins", "peeling", "coarsening trial", "leaf trial", "rivals")
PRESETS = {
    "fast": Settings(
        name="fast",
        strategy=Strategy(
            efforts=(
                _even(QUICK_LARGE._replace(fine_sweeps=1), min_size=LARGE_REGION),
                Effort(
                    min_share=0.4,
                    searches=(QUICK_TOP,),
                    balance=SHRINKING,
                    multisection_depths=(4,),
                ),
                _even(QUICK_LARGE, min_size=MEDIUM_REGION),
            ),
            small=Recipe(QUICK, QUICK, SHRINKING, 600, LEAF_FILL),
            leaf_share=1 / 90,
        ),
        rivalry=RIVALRY._replace(climb=((1 / 16, 1.2), (1 / 4, 1.0))),
        polish=Polish(rounds=(200,), tries=1, work=20.0, most_flops=15.0, least_saving=0.03),
        tiny=TINY,
    ),
    "default": Settings(
        name="default",
        strategy=Strategy(
            efforts=(
                _even(LARGE._replace(fine_sweeps=1), min_size=LARGE_REGION),
                _uneven(0.4, (CAREFUL._replace(tries=2),), 4),
                _even(LARGE, min_size=MEDIUM_REGION),
                _uneven(0.2, (CAREFUL._replace(fine_sweeps=0),), 4),
            ),
            small=Recipe(STEADY, LIGHT, UNEVEN, 150, LEAF_FILL),
            light_share=1 / 15,
            leaf_share=1 / 500,
            fewest_leaves=16,
        ),
        rivalry=RIVALRY,
        polish=Polish(rounds=(200, 60), tries=2, work=20.0, most_flops=100.0, least_saving=0.02),
        tiny=TINY,
    ),
    "strong": Settings(
        name="strong",
        strategy=Strategy(
            efforts=(
                _uneven(0.1, 6 * (CAREFUL._replace(tries=2),), 2, 3, 5),
                _uneven(0.02, 2 * (CAREFUL,), 2, 4),
                _uneven(0.0, (CAREFUL,), 3),
            ),
            small_size=300,
            small=Recipe(CAREFUL, CAREFUL, UNEVEN, 80, LEAF_FILL),
            fewest_leaves=16,
            largest_multisected=math.inf,
        ),
        rivalry=Rivalry(
            (MIN_DEGREE, MIN_MEAN_FILL, LEAF_FILL, Rule(size_roots=4)),
            climb=((1 / 4, 1.4),),
            work=150.0,
        ),
        sweeps=(1 / 2, 1 / 6, 1 / 20, 1 / 60),
        annealing=Schedule(rounds=4, work=15.0),
        polish=Polish(
            rounds=(1000, 300, 100, 25, 150, 60, 12),
            tries=4,
            work=30.0,
            most_flops=480.0,
            repeats=8,
        ),
        smallest_threaded=2000,
    ),
    "paper": Settings(
        name="paper",
        strategy=Strategy(
            efforts=(Effort(min_share=0.05, searches=(PAPER,), balance=BY_SIZE_ALONE),),
            small=Recipe(PAPER, PAPER, BY_SIZE_ALONE, 100, MIN_MEAN_FILL),
        ),
        rivalry=RIVALRY,
        hybrid=False,
    ),
}
