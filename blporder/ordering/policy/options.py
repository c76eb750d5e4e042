"""The one place where the caller's options become settings."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

from blporder._options import check_choice, check_switch
from blporder.graph.checks import check_integer, check_seed
from blporder.ordering.dissection.strategy import Effort, Strategy
from blporder.ordering.policy.presets import GREEDY, PRESETS, SHALLOW, TINY
from blporder.ordering.policy.searches import EVENEST
from blporder.ordering.policy.settings import Settings

# Settings pay back from this value of: factorisations × the solver's work / a pass over the graph.
PAYS_FROM = (
    (2_000_000, PRESETS["strong"]),
    (50_000, PRESETS["default"]),
    (8000, PRESETS["fast"]),
    (400, SHALLOW),
)
FEWEST_FOR_EXACT_FILL = 10  # Factorisations of a tiny matrix.
# These parts order rows greedily that a dissection would have cut.
GREEDY_PARTS = (
    "tiny",
    "chordal test",
    "near twins",
    "peeling",
    "multisection",
    "rivals",
    "sweeps",
    "windows",
)
# These make a tree tall.
TALL_PARTS = ("tiny", "chordal test", "peeling", "multisection", "sweeps", "annealing", "windows")
BALANCED_LEAF = 60
BALANCED_CLIMB = ((1 / 16, 1.0), (1 / 4, 1.0))


def settings_for(
    preset: Any = None,
    factorizations: Any = None,
    hybrid: Any = None,
    balanced: Any = False,
    seed: Any = 0,
) -> Settings:
    """Check these options of `nested_dissection`."""
    hybrid, balanced = check_switch(hybrid, "hybrid"), bool(check_switch(balanced, "balanced"))
    if factorizations is None:
        name = "default" if preset is None else preset
        check_choice(name, PRESETS, "preset")
        return _by_name(name, hybrid, balanced, check_seed(seed))
    if preset is not None:
        raise ValueError("factorizations= chooses the effort, so pass it or preset=, not both")
    count = check_integer(factorizations, "factorizations", 1)
    return _by_count(count, hybrid, balanced, check_seed(seed))


def short_tree_settings(leaf_size: int) -> Settings:
    """Even cuts down to leaves of this size, so that no path in the tree is long."""
    settings = settings_for("fast", hybrid=False, balanced=True)
    assert settings.strategy
    small = settings.strategy.small._replace(leaf_size=leaf_size)
    return replace(settings, strategy=replace(settings.strategy, small=small))


# Building settings would take as long as ordering a tiny matrix.
@lru_cache
def _by_name(name: str, hybrid: bool | None, balanced: bool, seed: int) -> Settings:
    return _adapted(PRESETS[name], hybrid, balanced, seed)


@lru_cache
def _by_count(count: int, hybrid: bool | None, balanced: bool, seed: int) -> Settings:
    cheapest, ladder = GREEDY, list(PAYS_FROM)
    if balanced or hybrid is False:
        cheapest, ladder = PRESETS["fast"], ladder[:2]
    if count >= FEWEST_FOR_EXACT_FILL:
        cheapest = replace(cheapest, tiny=TINY)
    upgrades = [(least / count, _adapted(each, hybrid, balanced, seed)) for least, each in ladder]
    adapted = _adapted(cheapest, hybrid, balanced, seed)
    return replace(adapted, factorizations=count, upgrades=tuple(upgrades))


def _adapted(preset: Settings, hybrid: bool | None, balanced: bool, seed: int) -> Settings:
    hybrid = preset.hybrid if hybrid is None else hybrid
    strategy = _evenly(preset.strategy) if balanced and preset.strategy else preset.strategy
    # A rival that merely comes close in flops has no chance of a shorter critical path.
    rivalry = preset.rivalry._replace(climb=BALANCED_CLIMB) if balanced else preset.rivalry
    settings = replace(
        preset, strategy=strategy, rivalry=rivalry, hybrid=hybrid, balanced=balanced, seed=seed
    )
    return settings.without(*(() if hybrid else GREEDY_PARTS), *(TALL_PARTS if balanced else ()))


def _evenly(strategy: Strategy) -> Strategy:
    # Even cuts make few large regions, so each of them can afford more searches.
    efforts = (
        Effort(
            min_share=effort.min_share / 2,
            min_size=effort.min_size,
            searches=(3 * effort.searches)[:8],
            balance=EVENEST,
        )
        for effort in strategy.efforts
    )
    leaf_size = min(strategy.small.leaf_size, BALANCED_LEAF)
    return replace(
        strategy,
        efforts=tuple(efforts),
        small=strategy.small._replace(balance=EVENEST, leaf_size=leaf_size),
        light_share=strategy.light_share / 8,
        leaf_share=0.0,
    )
