"""The one place where the caller's options become settings, and `factorizations` an effort."""

import math
from dataclasses import replace
from functools import lru_cache
from typing import Any

from blporder._kernel import Ints
from blporder._options import check_choice, check_switch
from blporder.graph.checks import check_integer, check_seed
from blporder.graph.graph import Graph
from blporder.graph.region import pass_size, whole_region
from blporder.policy import limits, presets
from blporder.policy.presets import EFFORTS, FAST, GREEDY, PRESETS, SHALLOW, STRONG
from blporder.policy.settings import Settings, Strategy
from blporder.symbolic.supernodes import solver_seconds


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


def with_separator(settings: Settings, separator: Any, executor: Any, previous: Any) -> Settings:
    """Check `separator=` against the other options."""
    if not callable(separator):
        raise TypeError(f"separator must be a function, not {type(separator).__name__}")
    for option, value, reason in (
        ("factorizations", settings.factorizations, "which may choose not to dissect"),
        ("executor", executor, "since the function runs in this process"),
        ("previous", previous, "which keeps and mends the earlier separators"),
    ):
        if value is not None:
            raise ValueError(f"separator= cannot be combined with {option}=, {reason}")
    assert settings.strategy
    return replace(settings, tiny=None, strategy=replace(settings.strategy, separator=separator))


def short_tree_settings(leaf_size: int) -> Settings:
    """Even cuts down to leaves of this size, so that no path in the tree is long."""
    settings = settings_for("fast", hybrid=False, balanced=True)
    assert settings.strategy
    small = settings.strategy.small._replace(leaf_size=leaf_size)
    return replace(settings, strategy=replace(settings.strategy, small=small))


def paying_effort(
    settings: Settings,
    graph: Graph,
    sizes: Ints,
    flops: float,
    basis: Settings = FAST,
    has_run: bool = False,
    passes: float = 0.0,
) -> Settings:
    """The effort with the least predicted time to order and then factorise. It needs no clock.

    `flops` are those of the effort `basis`, which costs nothing more if it `has_run`. `passes` are
    the work that minimum degree took, if that is known.
    """
    if not settings.factorizations:
        return settings
    entries = limits.ENTRIES_OVER_ROOT * math.sqrt(flops * int(sizes.sum()))
    # No ordering changes the rows, so their time is left out.
    factorizing = min(settings.factorizations, 2**64) * solver_seconds(flops, entries, rows=0)
    slowness = min(max(passes / limits.MESH_PASSES, 1), limits.MAX_PRICE_FACTOR)
    work = slowness * pass_size(whole_region(graph, sizes))

    def seconds(effort: Settings) -> float:
        ordering = 0.0 if has_run and effort.name == basis.name else effort.price.seconds * work
        return ordering + factorizing * effort.price.flops / basis.price.flops

    def is_eligible(effort: Settings) -> bool:
        if effort.name == SHALLOW.name != basis.name:
            is_guess = flops > 0 and basis is GREEDY and not has_run
            return is_guess and len(sizes) >= limits.MIN_SHALLOW_VERTICES
        # Minimum degree's flops can be ten times a dissection's, too rough for so long a run.
        return effort.name != STRONG.name or basis.strategy is not None

    return min(filter(is_eligible, settings.efforts), key=seconds)


# Building settings would take as long as ordering a tiny matrix.
@lru_cache
def _by_name(name: str, hybrid: bool | None, balanced: bool, seed: int) -> Settings:
    return _adapted(PRESETS[name], hybrid, balanced, seed)


@lru_cache
def _by_count(count: int, hybrid: bool | None, balanced: bool, seed: int) -> Settings:
    ladder = EFFORTS[EFFORTS.index(FAST) :] if balanced or hybrid is False else EFFORTS
    efforts = tuple(_adapted(each, hybrid, balanced, seed) for each in ladder)
    tiny = efforts[0].tiny
    if tiny and count >= presets.MIN_FACTORIZATIONS_FOR_TINY:
        tiny = presets.TINY
    elif tiny and not tiny.pivots:  # Beyond these flops, a dissection may pay back.
        tiny = tiny._replace(max_flops=tiny.max_flops / count)
    return replace(efforts[0], tiny=tiny, factorizations=count, efforts=efforts)


def _adapted(preset: Settings, hybrid: bool | None, balanced: bool, seed: int) -> Settings:
    hybrid = preset.hybrid if hybrid is None else hybrid
    settings = replace(preset, hybrid=hybrid, balanced=balanced, seed=seed)
    strategy, rivalry = preset.strategy, preset.rivalry
    if not strategy or (hybrid and not balanced):
        return settings
    if balanced:
        strategy, rivalry = _evenly(strategy), rivalry._replace(trials=presets.BALANCED_TRIALS)
    # These steps order rows greedily that a dissection would have cut, which makes a tree tall.
    return replace(
        settings,
        tiny=None,
        has_chordal_test=False,
        has_peeling=False,
        strategy=replace(strategy, max_multisected_vertices=0),
        rivalry=rivalry if hybrid else rivalry._replace(rules=()),
        polish=None,
    )


def _evenly(strategy: Strategy) -> Strategy:
    factor, most = presets.BALANCED_SEARCH_FACTOR, presets.MAX_BALANCED_SEARCHES
    tiers = (
        tier._replace(
            searches=(factor * tier.searches)[:most],
            balance=presets.EVENEST,
            min_share=presets.BALANCED_TIER_SHARE_FACTOR * tier.min_share,
        )
        for tier in strategy.tiers
    )
    leaf_size = min(strategy.small.leaf_size, presets.BALANCED_LEAF_VERTICES)
    return replace(
        strategy,
        tiers=tuple(tiers),
        small=strategy.small._replace(balance=presets.EVENEST, leaf_size=leaf_size),
        light_share=presets.BALANCED_LIGHT_SHARE_FACTOR * strategy.light_share,
        leaf_share=0.0,
    )
