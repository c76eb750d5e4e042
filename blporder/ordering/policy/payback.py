"""Choose the effort, so that the ordering's time is recovered over the factorisations to come.

The choice rests on the pattern alone, and never on a clock.
"""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

from blporder._progress import WorkDone
from blporder._scheduler import Sender, Task
from blporder.graph.region import Region, has_clique_vertices, size_of
from blporder.ordering.candidates.alternatives import greedy_candidate
from blporder.ordering.candidates.solver_time import rule_for_leaves
from blporder.ordering.dissection.blocks import Ordering, flops_of
from blporder.ordering.greedy.elimination import MIN_DEGREE, MIN_MEAN_FILL
from blporder.ordering.policy.presets import PRESETS, Preset
from blporder.ordering.reductions.kinds import SMALLEST_BULKY, is_bulky_mesh, mesh_depth

# A preset is chosen from this value of: factorisations × flops / (vertices + list entries).
PAYS_FROM = {"strong": 3e6, "default": 1e5, "fast": 3e3}
# On a bulky mesh, flops ≈ this × w³, where w is the mean width of a breadth-first level, in rows.
FLOPS_PER_CUBE = 10
# That guess may be so many times too high.
GUESS_MARGIN = 5


class Plan(NamedTuple):
    """What the caller asked for. It has a preset, or else a number of factorisations."""

    preset: Preset | None
    factorizations: int
    hybrid: bool
    balanced: bool
    seed: int
    done: WorkDone
    send: Sender | None


def choose_preset(core: Region, plan: Plan) -> Task[tuple[Preset | None, list[Ordering]]]:
    """The preset as it suits this core, and any greedy orderings that were counted to choose it.

    The preset is None where the factorisations would not recover the time of any dissection.
    """
    n, preset = size_of(core), plan.preset
    depth = mesh_depth(core) if n >= SMALLEST_BULKY else 0
    counted: list[Ordering] = []
    if preset is None:
        preset, counted = yield from _count_and_choose(core, depth, plan.factorizations)
        if plan.balanced or not plan.hybrid:
            preset, counted = preset or PRESETS["fast"], []
        if preset is None:
            return None, counted
    preset = (preset.balanced() if plan.balanced else preset).for_core(n)
    rules = () if is_bulky_mesh(n, depth) else preset.greedy_rules
    small = preset.small._replace(rule=rule_for_leaves(core, preset.small.rule))
    if has_clique_vertices(core.sizes):  # The light search would add up to 5% to the flops.
        small = small._replace(light_search=small.search)
    return replace(preset, hybrid=plan.hybrid, greedy_rules=rules, small=small), counted


def _count_and_choose(
    core: Region, depth: int, factorizations: int
) -> Task[tuple[Preset | None, list[Ordering]]]:
    """Choose by an estimate of the flops on a bulky mesh, and else by counting greedy orderings."""
    guess = FLOPS_PER_CUBE * (int(core.sizes[: size_of(core)].sum()) / depth) ** 3 if depth else 0.0
    if _preset_that_pays(core, guess / GUESS_MARGIN, factorizations):
        return _preset_that_pays(core, guess, factorizations), []
    # Minimum degree is always among them, so a wrong guess at the kind cannot lose much to AMD.
    # On a mesh it has more flops than minimum fill, but wider supernodes, and factorises as fast.
    rules = (MIN_DEGREE,) if depth else (MIN_MEAN_FILL, MIN_DEGREE)
    counted = yield [partial(greedy_candidate, core, rule) for rule in rules]
    preset = _preset_that_pays(core, min(map(flops_of, counted)), factorizations)
    if preset:
        untried = tuple(rule for rule in preset.greedy_rules if rule not in rules)
        preset = replace(preset, greedy_rules=untried)
    return preset, counted


def _preset_that_pays(core: Region, flops: float, factorizations: int) -> Preset | None:
    share = flops / (len(core.offsets) + len(core.neighbors))
    paying = (
        name for name, least in PAYS_FROM.items() if share and factorizations >= least / share
    )
    return next((PRESETS[name] for name in paying), None)
