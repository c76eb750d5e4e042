"""What each part of a preset is worth: the flops and the time without it, over those with it.

    python benchmarks/ablations.py [FOLDER ...] [--preset strong] [--hard-shapes] [--names NAME ...]

Each class of matrix gets a geometric mean. The presets run by turns, on one worker unless told
otherwise. Keep the machine idle.
"""

import argparse
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from statistics import geometric_mean
from types import SimpleNamespace
from unittest import mock

import numpy as np
import scipy.sparse as sp

import blporder
from blporder import gallery
from blporder.ordering.greedy.elimination import MIN_DEGREE
from blporder.ordering.policy.presets import PRESETS, SHRINKING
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


# Each is a context in which the preset lacks the part.
ABLATIONS = {
    "no twins": instead("ordering.reductions.core.find_twins", each_alone),
    "no chordal test": instead("ordering.pipeline.chordal_core", lambda merged: None),
    "no renumbering": instead("ordering.pipeline.renumbered", lambda merged: merged),
    "no near twins": instead("ordering.pipeline.merge_near_twins", lambda merged: merged),
    "no peeling": instead("ordering.reductions.core._peel_rounds", core._unpeeled),
    "no dense rows": instead("ordering.reductions.core._is_dense", none_dense),
    "no trial of long rows": instead("ordering.candidates.root.long_rows", lambda graph: None),
    "no postponing": default_is(without_postponing()),
    "no divided search": instead("separator.best_of.is_worth_dividing", lambda *problem: False),
    "no halo in the balance": default_is(in_balances(largest_part=0.0)),
    "halo after slices too": default_is(in_balances(largest_part=1.0)),
    "uneven large cuts": default_is(in_efforts(balance=SHRINKING)),
    "no light search": default_is(replace(DEFAULT, light_share=0.0)),
    "no multisection": default_is(in_efforts(multisection_depths=())),
    "no greedy candidate": default_is(replace(DEFAULT, greedy_rules=())),
    "no band": default_is(in_searches(band_first=False, band_rounds=0)),
    "no fine level sets": default_is(in_searches(fine_sweeps=0)),
    "no mountain climbing": default_is(in_searches(algorithm=NO_PROGRAM)),
    "no clusters": default_is(in_searches(cluster=0)),
    "one try": default_is(in_searches(tries=1)),
    "leaves by degree": default_is(in_small(rule=MIN_DEGREE)),
}
STRONG_ABLATIONS = {
    "no refinement": mock.patch.dict(PRESETS, strong=replace(STRONG, refinement=None)),
    "no heat": mock.patch.dict(
        PRESETS, strong=replace(STRONG, refinement=STRONG.refinement._replace(heat=0.0))
    ),
}


def with_long_rows(A, rows, length):
    """A, bordered by rows that each have so many entries in random places."""
    rng, n = np.random.default_rng(0), A.shape[0]
    places = np.repeat(np.arange(rows), length), rng.integers(n, size=rows * length)
    border = sp.coo_array((np.ones(rows * length), places), (rows, n))
    return sp.block_array([[A, None], [border, sp.eye_array(rows)]], format="csr")


def random_two_tree(n):
    """A chordal graph: each vertex joins both ends of an earlier edge."""
    rng, edges = np.random.default_rng(0), [(0, 1)]
    for v in range(2, n):
        edges += [(end, v) for end in edges[rng.integers(len(edges))]]
    return sp.csr_array((np.ones(len(edges)), tuple(np.transpose(edges))), (n, n))


def hard_shapes():
    """Graphs that the guards are there for, each a class of its own."""
    grid, blocks = gallery.laplacian(200, 200), sp.block_diag(800 * [gallery.laplacian(7, 7)])
    yield "dense rows", with_long_rows(gallery.scale_free(30_000), 10, 15_000)
    yield "long rows", with_long_rows(grid, 40, 250)
    yield "hubs", with_long_rows(blocks, 20, 1500)
    yield "chordal", random_two_tree(100_000)
    yield "bar", gallery.laplacian(2000, 5, 5)
    yield "grid", gallery.laplacian(40, 40, 40)


def measure(A, ablations, args):
    """The flops and the seconds without each part, over those of the whole preset."""
    from suite import clocked

    def run(seed):
        options = {"preset": args.preset, "seed": seed, "workers": args.workers}
        return clocked(blporder.nested_dissection, A, **options)

    flops, seconds = defaultdict(list), defaultdict(list)
    for seed in range(args.seeds):
        whole_flops = blporder.fill_stats(A, run(seed)[0]).flops
        for name, ablation in ablations.items():
            _, whole_seconds = run(seed)  # Timed again each time, as the machine's speed drifts.
            with ablation:
                perm, took = run(seed)
            flops[name].append(blporder.fill_stats(A, perm).flops / whole_flops)
            seconds[name].append(took / whole_seconds)
    return {name: (geometric_mean(flops[name]), geometric_mean(seconds[name])) for name in flops}


def main():
    from suite import matrices, print_table  # The tests import this file from outside its folder.

    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folders", nargs="*", type=Path)
    parser.add_argument("--names", nargs="*", help="default: all of the suite 'fill'")
    parser.add_argument("--hard-shapes", action="store_true", help="add generated hard cases")
    parser.add_argument("--preset", choices=["default", "strong"], default="default")
    parser.add_argument("--parts", nargs="+", help="only these rows, such as 'one try'")
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--workers", type=int, default=1)
    args = parser.parse_args()
    ablations = ABLATIONS if args.preset == "default" else STRONG_ABLATIONS
    if unknown := set(args.parts or ()) - set(ablations):
        parser.error(f"no such part: {sorted(unknown)}. The parts are {list(ablations)}")
    ablations = {name: ablations[name] for name in args.parts or ablations}
    blporder.nested_dissection(gallery.fem_mesh(120_000).matrix)  # Loads the kernels.
    classes = defaultdict(list)
    for folder in args.folders:
        for _, kind, A in matrices(SimpleNamespace(folder=folder, names=args.names, suite="fill")):
            classes[kind].append(measure(A, ablations, args))
    for kind, A in hard_shapes() if args.hard_shapes else ():
        classes[kind].append(measure(A, ablations, args))

    def cell(results, name):
        flops, seconds = map(geometric_mean, zip(*(each[name] for each in results), strict=True))
        return f"{flops:.2f}, {seconds:.2f}"

    columns = {"all": [each for results in classes.values() for each in results], **classes}
    rows = [[name, *(cell(results, name) for results in columns.values())] for name in ablations]
    print_table(["flops, time", *columns], rows)


if __name__ == "__main__":
    main()
