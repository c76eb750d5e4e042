"""The default and the strong preset, with one part taken out at a time."""

from dataclasses import replace

from blporder.ordering.presets import DEGREE, PRESETS, Effort
from blporder.separator.settings import NO_PROGRAM

DEFAULT, STRONG = PRESETS["default"], PRESETS["strong"]


def in_efforts(**changes):
    return replace(DEFAULT, efforts=tuple(replace(e, **changes) for e in DEFAULT.efforts))


def in_searches(**changes):
    efforts = (replace(e, searches=(e.searches[0]._replace(**changes),)) for e in DEFAULT.efforts)
    return replace(
        DEFAULT, efforts=tuple(efforts), small_search=DEFAULT.small_search._replace(**changes)
    )


ABLATIONS = {
    "no halo in the balance": replace(
        DEFAULT,
        balance=DEFAULT.balance._replace(halo_weight=0.0, halo_evenness=DEFAULT.balance.evenness),
    ),
    "halo after slivers too": replace(DEFAULT, largest_part=1.0),
    "no multisection": in_efforts(multisection_depths=()),
    "no greedy candidate": replace(DEFAULT, core=Effort()),
    "no band": in_searches(band_rounds=0),
    "no fine level sets": in_searches(fine_sweeps=0),
    "no mountain climbing": in_searches(algorithm=NO_PROGRAM),
    "no clusters": in_searches(cluster=0),
    "one try": in_searches(tries=1),
    "leaves by degree": replace(DEFAULT, leaf_rule=DEGREE),
}
STRONG_ABLATIONS = {
    "strong, no refinement": replace(STRONG, refinement=None),
    "strong, no heat": replace(STRONG, refinement=STRONG.refinement._replace(heat=0.0)),
}
