"""The default and the strong preset, with one part taken out at a time.

Each ablation is a context in which the preset of that name lacks the part.
"""

from dataclasses import replace
from unittest import mock

import numpy as np

from blporder.ordering.greedy.elimination import DEGREE
from blporder.ordering.presets import PRESETS, UNEVEN
from blporder.ordering.reductions import core
from blporder.separator.settings import NO_PROGRAM

DEFAULT, STRONG = PRESETS["default"], PRESETS["strong"]


def default_is(preset):
    return mock.patch.dict(PRESETS, default=preset)


def in_efforts(**changes):
    return replace(DEFAULT, efforts=tuple(replace(e, **changes) for e in DEFAULT.efforts))


def in_small(**changes):
    return replace(DEFAULT, small=DEFAULT.small._replace(**changes))


def in_balances(**changes):
    efforts = tuple(replace(e, balance=e.balance._replace(**changes)) for e in DEFAULT.efforts)
    return replace(in_small(balance=DEFAULT.small.balance._replace(**changes)), efforts=efforts)


def in_searches(**changes):
    efforts = (replace(e, searches=(e.searches[0]._replace(**changes),)) for e in DEFAULT.efforts)
    search, light_search = (each._replace(**changes) for each in DEFAULT.small[:2])
    return replace(in_small(search=search, light_search=light_search), efforts=tuple(efforts))


def without_postponing():
    rules = tuple(rule._replace(postpones=False) for rule in DEFAULT.greedy_rules)
    preset = in_small(rule=DEFAULT.small.rule._replace(postpones=False))
    return replace(preset, greedy_rules=rules)


def instead(name, stand_in):
    return mock.patch(f"blporder.{name}", stand_in)


def each_alone(graph, pinned):
    return np.arange(len(pinned), dtype=np.int32)


def none_dense(graph):
    return np.zeros(len(graph.offsets) - 1, bool)


ABLATIONS = {
    "no twins": instead("ordering.reductions.core.find_twins", each_alone),
    "no chordal test": instead("ordering.pipeline.chordal_core", lambda merged: None),
    "no renumbering": instead("ordering.pipeline.renumbered", lambda merged: merged),
    "no near twins": instead("ordering.pipeline.merge_near_twins", lambda merged: merged),
    "no peeling": instead("ordering.reductions.core._peel_rounds", core._unpeeled),
    "no dense rows": instead("ordering.reductions.core._is_dense", none_dense),
    "no trial of long rows": instead("ordering.root.long_rows", lambda graph: None),
    "no postponing": default_is(without_postponing()),
    "no divided search": instead("separator.best_of.is_worth_dividing", lambda *problem: False),
    "no halo in the balance": default_is(in_balances(largest_part=0.0)),
    "halo after thin slices too": default_is(in_balances(largest_part=1.0)),
    "uneven large cuts": default_is(in_efforts(balance=UNEVEN._replace(largest_part=0.9))),
    "no light search": default_is(replace(DEFAULT, light_share=0.0)),
    "no multisection": default_is(in_efforts(multisection_depths=())),
    "no greedy candidate": default_is(replace(DEFAULT, greedy_rules=())),
    "no band": default_is(in_searches(band_first=False, band_rounds=0)),
    "no unit flow for unequal costs": default_is(in_searches(cost_spread=0.0)),
    "no fine level sets": default_is(in_searches(fine_sweeps=0)),
    "no mountain climbing": default_is(in_searches(algorithm=NO_PROGRAM)),
    "no clusters": default_is(in_searches(cluster=0)),
    "one try": default_is(in_searches(tries=1)),
    "leaves by degree": default_is(in_small(rule=DEGREE)),
}
STRONG_ABLATIONS = {
    "no refinement": mock.patch.dict(PRESETS, strong=replace(STRONG, refinement=None)),
    "no heat": mock.patch.dict(
        PRESETS, strong=replace(STRONG, refinement=STRONG.refinement._replace(heat=0.0))
    ),
}
