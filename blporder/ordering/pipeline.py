"""Order a checked graph: reduce it, dissect it, challenge that, and improve the winner."""

import logging
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from blporder._kernel import Ints
from blporder._kernel.random import derive_seed
from blporder._progress import WorkDone
from blporder._scheduler import Job, Sender, Task
from blporder.graph.extraction import extract_all
from blporder.graph.graph import Graph
from blporder.graph.region import has_clique_vertices, whole_region
from blporder.ordering.candidates.cheapest import Candidate, cheapest
from blporder.ordering.candidates.dissections import as_candidate, dissect_core
from blporder.ordering.candidates.greedy import Outcome, counted
from blporder.ordering.candidates.polishing import polished
from blporder.ordering.candidates.rivals import challenge, run_safeguard, will_need_safeguard
from blporder.ordering.candidates.sweeps import sweep
from blporder.ordering.candidates.tiny import order_tiny
from blporder.ordering.candidates.trials import (
    hedge_on_uneven_degrees,
    try_coarsening,
    try_leaf_rule,
    try_long_rows,
)
from blporder.ordering.dissection.driver import Context, work_in
from blporder.ordering.greedy.elimination import MIN_DEGREE
from blporder.ordering.policy.payback import choose_effort
from blporder.ordering.policy.settings import Settings
from blporder.ordering.reductions.chordal import perfect_order
from blporder.ordering.reductions.reduced import Reduced, Step, expand
from blporder.ordering.reductions.rules import reduce
from blporder.ordering.refinement.rounds import anneal_tree
from blporder.ordering.result import Dissection
from blporder.ordering.tree.blocks import Tree, block_stops, tree_over
from blporder.ordering.tree.counting import count, in_postorder
from blporder.symbolic.etree import elimination_tree

log = logging.getLogger("blporder")


class Runtime(NamedTuple):
    """Who follows the progress, and where jobs can be sent. Neither changes the result."""

    done: WorkDone
    send: Sender | None


class Winner(NamedTuple):
    """An order of the exact graph, in a postorder of its elimination tree."""

    order: Ints
    parent: Ints
    method: str  # As in a Dissection.


def order_graph(
    graph: Graph, sizes: Ints, late: Ints, settings: Settings, runtime: Runtime
) -> Job[Dissection]:
    """Order a graph whose vertices stand for `sizes` rows, ending with the `late` ones."""
    if not len(late) and (tiny := _as_tiny(graph, sizes, settings)):
        return tiny
    # The *exact* graph has the fill of the given one under every order, so candidates meet on it.
    exact = yield from reduce(Reduced(graph, sizes, late), settings.among("twins"))
    rows = int(np.count_nonzero(sizes))
    del graph, sizes
    best = _without_fill(exact) if settings.among("chordal test") else None
    if best is None:
        exact = yield from reduce(exact, settings.among("renumbering"))
        best = yield from _at_chosen_effort(exact._replace(steps=()), settings, runtime)
    if not settings.hybrid:
        best = best._replace(method="dissection")
    return _as_result(best, exact.steps, rows, late)


def _as_tiny(graph: Graph, sizes: Ints, settings: Settings) -> Dissection | None:
    if not 0 < len(sizes) <= settings.tiny.most_vertices or "tiny" not in settings.parts:
        return None
    if has_clique_vertices(sizes):
        return None
    perm = order_tiny(graph, sizes, settings.tiny, derive_seed(settings.seed, 0))
    if not len(perm):
        return None
    log.info("the factor is tiny, so greedy rules alone order it")
    block = np.array([0, len(perm), -1], np.intp)
    return Dissection(perm.astype(np.intp), Tree(block[:1], block[1:2], block[2:]), "greedy")


def _without_fill(exact: Reduced) -> Winner | None:
    if len(exact.late) or has_clique_vertices(exact.sizes):
        return None
    if not len(order := perfect_order(exact.graph)):
        return None
    log.info("the graph is chordal, so it has an order without fill")
    return _unopposed(exact, order)


def _unopposed(exact: Reduced, order: Ints) -> Winner:
    """A greedy order that nothing is compared with, so that its columns need no counts."""
    return Winner(*in_postorder(order, elimination_tree(exact.graph, order)), "greedy")


def _at_chosen_effort(exact: Reduced, settings: Settings, runtime: Runtime) -> Task[Winner]:
    early = None
    if settings.upgrades:
        settings, run = yield from choose_effort(exact, settings)
        if run and not settings.strategy:
            return _unopposed(exact, run.order)
        early = counted(exact, MIN_DEGREE, run) if run else None
    best = yield from _best_candidate(exact, early, settings, runtime)
    return Winner(best.columns.order, best.columns.parent, best.method)


def _best_candidate(
    exact: Reduced, early: Outcome | None, settings: Settings, runtime: Runtime
) -> Task[Candidate]:
    jobs: list[object] = [partial(_dissection, exact, settings, runtime)]
    has_rivals = bool(settings.among("rivals")) and len(exact.late) < len(exact.sizes)
    if has_rivals and not early and will_need_safeguard(exact, settings.rivalry):
        dissection, early = yield [*jobs, partial(run_safeguard, exact, settings.rivalry)]
    else:
        [dissection] = yield jobs
    log.info("dissection: %.4g flops", dissection.flops)
    candidates = [dissection]
    if has_rivals:
        may_sweep = "sweeps" in settings.parts and not settings.sweeps
        candidates = yield from challenge(exact, dissection, early, settings.rivalry, may_sweep)
    winner = cheapest(candidates, exact.sizes, settings.balanced)
    return (yield from _improved(exact, winner, settings))


def _dissection(exact: Reduced, settings: Settings, runtime: Runtime) -> Job[Candidate]:
    """Reduce the graph to its core, suit the strategy to that, and dissect it.

    This hands over to another task, so that the core leaves memory as soon as it is split.
    """
    assert settings.strategy
    reduced = yield from reduce(exact, settings.among("near twins", "peeling", "dense rows"))
    core, vertices = whole_region(reduced.graph, reduced.sizes), reduced.free()
    if settings.among("carriers first"):
        core = core._replace(carriers=reduced.carriers)
    if len(reduced.late):
        [core] = extract_all(core, [vertices])
    strategy = settings.strategy.for_core(len(vertices))
    if has_clique_vertices(core.sizes):  # The light search would add up to 5% to the flops.
        strategy = replace(strategy, small=strategy.small._replace(light_below=0))
    if settings.among("coarsening trial"):
        strategy = try_coarsening(core, strategy)
    if settings.among("pairs"):
        strategy = hedge_on_uneven_degrees(core, strategy)
    if settings.among("leaf trial"):
        strategy = try_leaf_rule(core, strategy)
    aside = try_long_rows(core, strategy, settings.seed) if settings.among("long rows") else None
    advance = partial(runtime.done.advance, work_in(len(vertices)))
    context = Context(strategy, len(vertices), advance, runtime.send)
    job = dissect_core(core, aside, settings.seed, context)
    return as_candidate(job, vertices, reduced.steps, exact)


def _improved(exact: Reduced, best: Candidate, settings: Settings) -> Task[Candidate]:
    n, (rules, _, work) = len(best.columns.order), settings.rivalry
    for share in settings.sweeps if settings.among("sweeps") and n else ():
        best = yield from sweep(exact, best, int(share * n), rules[:2], work)
    if settings.annealing and settings.among("annealing") and n:
        order = yield from anneal_tree(exact, best.columns.order, settings.annealing, settings.seed)
        best = best._replace(columns=count(exact.graph, exact.sizes, order))
        log.info("annealing: %.4g flops", best.flops)
    if settings.polish and settings.among("windows"):
        best = yield from polished(exact, best, settings.polish, settings.seed)
    return best


def _as_result(best: Winner, steps: tuple[Step, ...], rows: int, late: Ints) -> Dissection:
    """Turn vertices into rows, and put the late ones in a block above all."""
    order, parent, method = best
    stops = np.array([len(order)]) if method == "greedy" else block_stops(parent)
    perm, ends = expand(steps, order, stops.astype(np.int32))
    row_stops = ends.astype(np.intp)
    if len(perm) + len(late) > rows:  # The clique vertices are no rows.
        perm, row_stops = perm[perm < rows], np.append(0, np.cumsum(perm < rows))[ends]
    has_rows = np.diff(row_stops, prepend=0) > 0
    stops, row_stops = stops[has_rows], row_stops[has_rows]
    stops[-1:] = len(order)
    above = tree_over(stops, parent).parent if len(stops) > 1 else np.full(len(stops), -1)
    if len(late):
        above = np.append(np.where(above < 0, len(above), above), -1)
        row_stops = np.append(row_stops, rows)
    tree = Tree(np.append(0, row_stops)[:-1], row_stops, above)
    return Dissection(np.concatenate([perm, late], dtype=np.intp), tree, method)
