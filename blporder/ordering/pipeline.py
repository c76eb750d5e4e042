"""Order a checked graph: reduce it, dissect it, challenge that, and polish the winner."""

import logging
from functools import partial
from typing import NamedTuple

import numpy as np

from blporder._kernel import Ints
from blporder._kernel.random import derive_seed
from blporder._memory import release_freed
from blporder._progress import WorkDone
from blporder._scheduler import Job, Sender, Task
from blporder.graph.extraction import extract_all
from blporder.graph.graph import Graph, has_uneven_degrees, search_depth
from blporder.graph.region import has_clique_vertices, whole_region
from blporder.ordering.candidates import UNCOUNTED, Candidate, cheapest, greedy_candidate
from blporder.ordering.dissection.driver import Context, dissect_core, work_in
from blporder.ordering.dissection.ordering import Ordering, has_children, small_subtrees
from blporder.ordering.options import paying_effort
from blporder.ordering.polishing import order_tiny, polished
from blporder.ordering.reductions.rules import (
    Reduced,
    Step,
    expand,
    merge_twins,
    peel_in_rounds,
    renumber_large,
    set_dense_rows_aside,
)
from blporder.ordering.reductions.simplicial import perfect_order
from blporder.ordering.result import Dissection
from blporder.ordering.rivals import challenge, run_min_degree
from blporder.ordering.tree.blocks import Tree, block_stops, tree_over
from blporder.ordering.tree.counting import count_in_pieces, grow_tree, in_postorder
from blporder.ordering.trials import long_rows_to_cut_first, suited_to
from blporder.policy import limits
from blporder.policy.presets import GREEDY, MIN_DEGREE, SHALLOW
from blporder.policy.settings import Settings
from blporder.symbolic.trees import elimination_tree

log = logging.getLogger("blporder")


class Runtime(NamedTuple):
    """Who follows the progress, and where jobs can be sent. Neither changes the result."""

    done: WorkDone
    send: Sender | None


def order_graph(
    graph: Graph, sizes: Ints, late: Ints, settings: Settings, runtime: Runtime
) -> Job[Dissection]:
    """Order a graph whose vertices stand for `sizes` rows, ending with the `late` ones."""
    if not len(late) and (tiny := _as_tiny(graph, sizes, settings)):
        return tiny
    rows = int(np.count_nonzero(sizes))
    # Merging twins changes no fill, so all candidates are compared on this *exact* graph.
    exact = yield from merge_twins(Reduced(graph, sizes, late))
    del graph, sizes
    best = _without_fill(exact) if settings.has_chordal_test else None
    if best is None:
        exact = yield from renumber_large(exact)
        choose = _at_paying_effort if settings.factorizations else _best_candidate
        best = yield from choose(exact._replace(steps=()), settings, runtime)
    return _as_result(exact, best, best.method if settings.hybrid else "dissection", rows, late)


def _best_candidate(
    exact: Reduced, settings: Settings, runtime: Runtime, min_degree: Candidate | None = None
) -> Task[Candidate]:
    """One effort's result. Minimum degree may have run already."""
    if not settings.strategy:
        return greedy_candidate(exact, MIN_DEGREE)
    dissecting = _dissection(exact, settings, runtime)
    # Among hubs no trial is likely to stop minimum degree, so it may as well run at once.
    if not min_degree and settings.rivalry.rules and has_uneven_degrees(exact.graph):
        best, min_degree = yield [dissecting, partial(run_min_degree, exact, settings.rivalry)]
    else:
        [best] = yield [dissecting]
    rivals = yield from challenge(exact, best, min_degree, settings.rivalry)
    best = cheapest([best, *rivals], settings.balanced)
    if settings.polish:
        best = yield from polished(exact, best, settings.polish, settings.seed)
    return best


def _dissection(exact: Reduced, settings: Settings, runtime: Runtime) -> Job[Candidate]:
    """Reduce the graph to its core, suit the strategy to that, and dissect it."""
    assert settings.strategy
    reduced = (yield from peel_in_rounds(exact)) if settings.has_peeling else exact
    reduced = set_dense_rows_aside(reduced)
    core = whole_region(reduced.graph, reduced.sizes)._replace(carriers=reduced.carriers)
    vertices = reduced.free()
    if len(reduced.late):
        [core] = extract_all(core, [vertices])
    strategy = suited_to(core, settings.strategy)
    first = long_rows_to_cut_first(core, strategy, settings.seed)
    advance = partial(runtime.done.advance, work_in(len(vertices)))
    context = Context(strategy, len(vertices), advance, runtime.send)
    # Returning the next task frees this one's variables, so the core is freed once it is cut.
    job = dissect_core(core, first, settings.seed, context)
    return _counted_on(exact, job, vertices, reduced.steps)


def _counted_on(
    exact: Reduced, dissecting: Job[Ordering], vertices: Ints, steps: tuple[Step, ...]
) -> Task[Candidate]:
    """Run a dissection of the core's `vertices`, undo the `steps`, and count the columns."""
    [ordering] = yield [dissecting]
    job_size = max(limits.ETREE_JOB_SHARE * len(vertices), limits.ETREE_JOB_VERTICES)
    order, marks = expand(steps, vertices.take(ordering.order), small_subtrees(ordering, job_size))
    growing = grow_tree(exact.graph, order, marks.reshape(-1, 2).tolist())
    parent, _ = yield [growing, partial(release_freed, len(vertices))]
    columns = yield from count_in_pieces(exact.graph, exact.sizes, order, parent)
    log.info("The dissection has %.4g flops.", columns.total)
    method = "dissection" if ordering.widths[has_children(ordering)].any() else "greedy"
    return Candidate("the dissection", method, order).with_columns(columns)


def _at_paying_effort(exact: Reduced, settings: Settings, runtime: Runtime) -> Task[Candidate]:
    """Begin at the effort that a guess suggests, and go on while a costlier one would pay."""
    graph, sizes, guess = exact.graph, exact.sizes, _guess_flops(exact)
    effort = paying_effort(settings, graph, sizes, guess, basis=GREEDY)
    log.info("The first effort is %s.", effort.name)
    best = yield from _best_candidate(exact, effort, runtime)
    min_degree = None if effort.strategy else best
    error = max(best.flops, guess) / max(min(best.flops, guess), 1)
    if effort.name == SHALLOW.name and error > limits.MAX_GUESS_ERROR_FACTOR:
        # That effort has no rivals, and was trusted because of the guess. The guess was far off.
        min_degree = greedy_candidate(exact, MIN_DEGREE).counted(graph, sizes)
        best = cheapest([best, min_degree])
    passes = min_degree.work if min_degree else 0.0
    choose = partial(paying_effort, settings, graph, sizes, has_run=True, passes=passes)
    while (costlier := choose(best.flops, basis=effort)) != effort:
        log.info("At %.3g flops, the effort %s should pay back.", best.flops, costlier.name)
        before = best.counted(graph, sizes)._replace(name=f"the result of {effort.name}")
        effort = costlier
        found = yield from _best_candidate(exact, effort, runtime, min_degree)
        found = found._replace(name=f"the result of {effort.name}")
        best = cheapest([found, before], settings.balanced)
        if best.flops > (1 - limits.MIN_ROUND_GAIN) * before.flops:
            break
    return best


def _guess_flops(exact: Reduced) -> float:
    """Minimum degree's flops within a factor of about four, or 0 unless it is a bulky mesh."""
    n = len(exact.sizes)
    if n < limits.MIN_BULKY_VERTICES or has_uneven_degrees(exact.graph):
        return 0.0
    depth = search_depth(exact.graph)
    if depth < n.bit_length() or depth * depth > limits.MAX_BULKY_DEPTH_OVER_WIDTH * n:
        return 0.0
    # Vertices along chains, as on roads, widen no separator. Only independent cycles do.
    cycles_per_vertex = len(exact.graph.neighbors) / 2 / n - 1
    width = int(exact.sizes.sum()) / depth * min(max(cycles_per_vertex, 0), 1)
    return limits.FLOPS_PER_CUBED_WIDTH * width * width * width


def _as_tiny(graph: Graph, sizes: Ints, settings: Settings) -> Dissection | None:
    tiny = settings.tiny
    if not (tiny and 0 < len(sizes) <= tiny.max_vertices) or has_clique_vertices(sizes):
        return None
    if not len(perm := order_tiny(graph, sizes, tiny, derive_seed(settings.seed, 0))):
        return None
    log.info("The factor is tiny, so greedy rules alone order it.")
    block = np.array([0, len(perm), -1], np.intp)
    return Dissection(perm.astype(np.intp), Tree(block[:1], block[1:2], block[2:]), "greedy")


def _without_fill(exact: Reduced) -> Candidate | None:
    if len(exact.late) or has_clique_vertices(exact.sizes):
        return None
    if not len(order := perfect_order(exact.graph)):
        return None
    log.info("The graph is chordal, so it has an order without fill.")
    return Candidate("the order without fill", "greedy", order)


def _as_result(exact: Reduced, best: Candidate, method: str, rows: int, late: Ints) -> Dissection:
    """Turn vertices into rows, and put the late ones in a block above all."""
    order, parent = best.columns.order, best.columns.parent
    if best.columns is UNCOUNTED:  # Nothing was compared with it, so only its tree is needed.
        order, parent = in_postorder(best.order, elimination_tree(exact.graph, best.order))
    stops = np.array([len(order)]) if method == "greedy" else block_stops(parent)
    perm, ends = expand(exact.steps, order, stops.astype(np.int32))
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
