"""What each part of a preset is worth: the flops and the time without it, over those with it.

    python benchmarks/ablations.py FOLDER ... [--preset strong] [--names NAME ...]

Each class of matrix gets a geometric mean. The presets run by turns, on one worker unless told
otherwise. Keep the machine idle.
"""

import argparse
import math
from collections import defaultdict
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from types import SimpleNamespace
from unittest import mock

import blporder
from blporder import gallery
from blporder.ordering.api import order_matrix
from blporder.ordering.options import settings_for
from blporder.policy import limits
from blporder.policy.presets import MIN_DEGREE, SHRINKING
from blporder.policy.searches import NO_PROGRAM


def in_strategy(**changes):
    return lambda old: replace(old, strategy=replace(old.strategy, **changes))


def in_tiers(**changes):
    def changed(old):
        return in_strategy(tiers=tuple(t._replace(**changes) for t in old.strategy.tiers))(old)

    return changed


def in_searches(**changes):
    def changed(old):
        return replace(old, strategy=old.strategy.with_searches(lambda s: s._replace(**changes)))

    return changed


def in_balances(change, of_small=True):
    def changed(old):
        tiers, small = old.strategy.tiers, old.strategy.small
        return in_strategy(
            tiers=tuple(each._replace(balance=change(each.balance)) for each in tiers),
            small=small._replace(balance=change(small.balance)) if of_small else small,
        )(old)

    return changed


def in_rivalry(**changes):
    return lambda old: replace(old, rivalry=old.rivalry._replace(**changes))


def in_leaves(change):
    def changed(old):
        small = old.strategy.small
        return in_strategy(small=small._replace(rule=change(small.rule)))(old)

    return changed


def without_postponing(old):
    def prompt(rule):
        return rule._replace(postpones=False)

    return in_leaves(prompt)(in_rivalry(rules=tuple(map(prompt, old.rivalry.rules)))(old))


# A part is taken out by a change to the settings, or by limits that no graph meets.
ABLATIONS = {
    "twins and peeling": {"MIN_REDUCTION_SHARE": math.inf},
    "the chordal test": partial(replace, has_chordal_test=False),
    "renumbering": {"MIN_RENUMBERED_VERTICES": math.inf},
    "peeling": partial(replace, has_peeling=False),
    "dense rows last": {"DENSE_OVER_MEAN": math.inf},
    "the trial of clusters": {"MAX_EXTRA_CLUSTER_NEIGHBORS": math.inf},
    "pairs around hubs": {"MAX_PAIRED_VERTICES": 200},
    "two ways around hubs": in_tiers(hub_starts=0),
    "the trial of long rows": {"MAX_LONG_ROW_SHARE": 0.0},
    "multisection": in_strategy(max_multisected_vertices=0),
    "rivals": in_rivalry(rules=()),
    "the rivals' trials": in_rivalry(trials=()),
    "windows": partial(replace, polish=None),
    "postponing": without_postponing,
    "the halo in the balance": in_balances(lambda old: old._replace(largest_part=0.0)),
    "the limit on slices": in_balances(lambda old: old._replace(largest_part=1.0)),
    "even large cuts": in_balances(lambda old: SHRINKING, of_small=False),
    "the light search": in_strategy(light_share=0.0),
    "the band": in_searches(band_first=False, band_rounds=0),
    "fine level sets": in_searches(fine_level_sets=0),
    "mountain climbing": in_searches(algorithm=NO_PROGRAM),
    "clusters": in_searches(cluster=0),
    "a second try": in_searches(tries=1),
    "fill in the leaves": in_leaves(lambda rule: MIN_DEGREE),
}


def order(A, preset="default", seed=0, without=None, workers=None):
    settings, change = settings_for(preset, seed=seed), ABLATIONS[without] if without else {}
    if callable(change):
        settings, change = change(settings), {}
    with mock.patch.dict(vars(limits), change):
        return order_matrix(A, keeps_pattern=False, settings=settings, workers=workers).perm


def measure(A, ablations, args):
    """The flops and the seconds without each part, over those of the whole preset."""
    from suite import clocked

    def run(seed, without=None):
        return clocked(order, A, args.preset, seed, without, args.workers)

    flops, seconds = defaultdict(list), defaultdict(list)
    for seed in range(args.seeds):
        whole_flops = blporder.fill_stats(A, run(seed)[0]).flops
        for name in ablations:
            _, whole_seconds = run(seed)  # Timed again each time, as the machine's speed drifts.
            perm, took = run(seed, name)
            flops[name].append(blporder.fill_stats(A, perm).flops / whole_flops)
            seconds[name].append(took / whole_seconds)
    return {name: (geometric_mean(flops[name]), geometric_mean(seconds[name])) for name in flops}


def main():
    from suite import matrices, print_table  # The tests import this file from outside its folder.

    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--names", nargs="*", help="default: all of the suite 'fill'")
    parser.add_argument("--preset", choices=["default", "strong"], default="default")
    parser.add_argument("--parts", nargs="+", choices=ABLATIONS, help="only these rows")
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--workers", type=int, default=1)
    args = parser.parse_args()
    ablations = args.parts or list(ABLATIONS)
    blporder.nested_dissection(gallery.fem_mesh(120_000).matrix)  # Loads the kernels.
    classes = defaultdict(list)
    for folder in args.folders:
        for _, kind, A in matrices(SimpleNamespace(folder=folder, names=args.names, suite="fill")):
            classes[kind].append(measure(A, ablations, args))

    def cell(results, name):
        flops, seconds = map(geometric_mean, zip(*(each[name] for each in results), strict=True))
        return f"{flops:.2f}, {seconds:.2f}"

    columns = {"all": [each for results in classes.values() for each in results], **classes}
    rows = [[name, *(cell(results, name) for results in columns.values())] for name in ablations]
    print_table(["flops, time", *columns], rows)


if __name__ == "__main__":
    main()
