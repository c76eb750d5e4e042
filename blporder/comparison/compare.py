"""Order one matrix in several ways, and count what each way costs."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from numpy.typing import ArrayLike

from blporder._options import check_choice, check_switch
from blporder._progress import Callback, progress_callback
from blporder.comparison.factors import Factorizer, is_unsymmetric
from blporder.comparison.peers import PEERS, PeerFailedError, missing_notes
from blporder.comparison.problem import (
    Problem,
    check_methods,
    check_perms,
    is_installed,
    order_by,
)
from blporder.comparison.row import Row
from blporder.comparison.table import Comparison
from blporder.graph.checks import check_seed, check_workers
from blporder.policy.presets import PRESETS
from blporder.solve.libraries import HOW_TO_INSTALL, has_cholmod

UNSYMMETRIC = (
    "The matrix is not symmetric, so the table counts the Cholesky factor of A + A', and not an "
    "LU. To solve with it, see blporder.linalg."
)


def compare(
    A: Any,
    methods: Iterable[str] | None = None,
    *,
    perms: Mapping[str, ArrayLike] | None = None,
    factorize: bool = False,
    mode: str | None = None,
    weights: ArrayLike | None = None,
    preset: str = "default",
    seed: int = 0,
    workers: int | None = None,
    name: str | None = None,
    progress: bool | Callback | None = None,
) -> Comparison:
    """Compare the fill and the time of several orderings of A.

    A peer that is not installed is left out, and a note names the command that installs it.

    Parameters
    ----------
    A : sparse matrix, array_like, (xadj, adjncy) or NetworkX graph
        The matrix. Its values matter only with `factorize`.
    methods : list of str, optional
        The default is "natural", "rcm", "amd", "metis", "nesdis" and "blporder". Presets can
        stand side by side, as "blporder-fast", "blporder-strong" and so on, and so can
        "blporder-balanced".
    perms : dict, optional
        Your own permutations, by the names that they shall have in the table.
    factorize : bool
        Also measure CHOLMOD's time and memory under each ordering. A matrix that is not
        positive definite gets stand-in values. A factor that would not fit in memory, or would
        take far longer than the others, is skipped. The notes tell of both.
    mode : {None, "ata", "aat"}
        Compare orderings of AᵀA or of AAᵀ.
    weights : array_like of int, optional
        Block sizes, where A is a graph of blocks.
    preset, seed, workers
        For "blporder", as in `nested_dissection`.
    name : str, optional
        What to call the matrix in tables, records and plots.
    progress : bool or callable, optional
        True shows a bar. A ``callback(done, total)`` counts orderings and factorisations.

    Returns
    -------
    Comparison
        It prints as a table with a verdict, and maps each name to a `Row` of figures.

    Notes
    -----
    Times are wall-clock, and hold no import or compilation. The peers run on one thread, so pass
    ``workers=1`` to compare CPU for CPU. Each factorisation runs in a process of its own.

    Examples
    --------
    >>> from blporder import compare, gallery
    >>> table = compare(gallery.laplacian(30, 30), perms={"backwards": range(899, -1, -1)})
    >>> table["backwards"].nnz
    27029
    >>> table["blporder"].flops < table["rcm"].flops < table["natural"].flops
    True
    """
    wanted = check_methods(methods)
    check_choice(preset, PRESETS, "preset")
    check_switch(factorize, "factorize")
    if not isinstance(name, str | None):
        raise TypeError(f"name must be a string, not {type(name).__name__}")
    options = {"preset": preset, "seed": check_seed(seed), "workers": check_workers(workers)}
    problem = Problem(A, mode, weights)
    own = check_perms({} if perms is None else perms, problem.n)
    methods = [method for method in wanted if is_installed(method)]
    if taken := own.keys() & methods:
        raise ValueError(f"{min(taken)!r} is a method's name: call your permutation something else")

    notes = missing_notes(wanted)
    if mode is None and is_unsymmetric(A):
        notes.append(UNSYMMETRIC)
    if factorize and not has_cholmod():
        notes.append(f"Nothing was factorised. {HOW_TO_INSTALL}")
        factorize = False
    with progress_callback(progress, "comparing") as report:
        total, done = (len(methods) + len(own)) * (2 if factorize else 1), itertools.count(1)
        rows = []
        for method in [*methods, *own]:
            try:
                rows.append(_row(method, problem, own.get(method), options))
            except PeerFailedError as error:
                notes.append(f"Left out: {method}. {error}.")
                total -= factorize
            report(next(done), total)
        if set(methods) & set(PEERS):
            notes += problem.peer_notes()
        if factorize:
            factorizer = Factorizer(A, problem)
            rows = factorizer.measure(rows, lambda: report(next(done), total))
            notes += factorizer.notes
        else:
            rows = [replace(row, factor_bytes=row.predicted_bytes) for row in rows]
    table = Comparison(_with_ratios(rows), n=problem.n, name=name, notes=notes)
    table._problem = problem
    stated = {"factorize": factorize, "mode": mode, **options}
    arguments = ["A", repr(wanted), *(f"{key}={value!r}" for key, value in stated.items())]
    arguments += [
        f"{key}=..." for key, x in {"perms": perms, "weights": weights}.items() if x is not None
    ]
    table._call = f"blporder.compare({', '.join(arguments)})"
    return table


def _row(method: str, problem: Problem, given: Any, options: dict[str, Any]) -> Row:
    perm, time = order_by(method, problem, **options) if given is None else (given, None)
    stats = problem.stats(perm)
    row = Row(method, perm, stats.nnz, stats.flops)
    return replace(
        row,
        order_seconds=time.seconds if time else None,
        order_spread=time.spread if time else None,
        critical_flops=stats.critical_flops,
        predicted_bytes=stats.factor_bytes,
    )


def _with_ratios(rows: list[Row]) -> list[Row]:
    metis = next((row for row in rows if row.method == "metis" and row.nnz), None)
    if metis is None:
        return rows
    return [
        replace(row, nnz_ratio=row.nnz / metis.nnz, flops_ratio=row.flops / metis.flops)
        for row in rows
    ]
