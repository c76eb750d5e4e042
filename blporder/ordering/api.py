"""The public functions that order a matrix."""

from __future__ import annotations

import logging
from collections.abc import Callable
from concurrent.futures import Executor
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from blporder._kernel import Ints
from blporder._progress import WorkDone, progress_callback
from blporder._scheduler import Job, run, run_here
from blporder.graph.checks import (
    check_block_sizes,
    check_last,
    check_origin,
    check_permutation,
    check_stages,
    check_workers,
)
from blporder.graph.graph import Graph
from blporder.graph.product import ordering_graph, with_clique_vertex
from blporder.ordering.dissection.remote import Remote
from blporder.ordering.options import settings_for, with_separator
from blporder.ordering.pipeline import Runtime
from blporder.ordering.result import Dissection, Problem
from blporder.ordering.stages import order_afresh
from blporder.ordering.updating.update import order_with_history, update
from blporder.policy import limits
from blporder.policy.settings import Settings

log = logging.getLogger("blporder")

METHOD_NAMES = {
    "dissection": "nested dissection",
    "greedy": "greedy elimination",
    "mixed": "a mix of dissection and greedy elimination",
}


def nested_dissection(
    A: Any,
    *,
    preset: str | None = None,
    seed: int = 0,
    workers: int | None = None,
    hybrid: bool | None = None,
    mode: str | None = None,
    last: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    executor: Executor | None = None,
    progress: bool | Callable[[int, int], object] | None = None,
    factorizations: int | None = None,
    balanced: bool = False,
    stages: ArrayLike | None = None,
    previous: Dissection | None = None,
    origin: ArrayLike | None = None,
    separator: Callable[..., Any] | None = None,
) -> NDArray[np.intp]:
    """Find a permutation p under which ``A[p][:, p]`` has a small Cholesky factor.

    Parameters
    ----------
    A : sparse matrix, array, ``(xadj, adjncy)`` or NetworkX graph
        Only the pattern of A + Aᵀ counts, stored zeros included. A is never changed.
    preset : {"default", "fast", "strong", "paper"}, optional
        How much time to spend on less fill. "paper" dissects with the published separator alone.
    seed : int
        The result depends on the pattern, the options and the seed alone: not on `workers`
        or `executor`.
    workers : int, optional
        The number of threads. By default, the CPUs that the process may use.
    hybrid : bool, optional
        Whether minimum degree or fill may replace dissection wherever that gives fewer flops.
        False dissects down to the leaves. By default True, except under "paper".
    mode : {"ata", "aat"}, optional
        Order the columns of a rectangular A for AᵀA, or its rows for AAᵀ.
    last : array_like of int, optional
        Indices that end p, in the order given, as for a Schur complement.
    weights : array_like of int, optional
        The number of rows that each vertex stands for, in a graph of blocks.
    executor : concurrent.futures.Executor, optional
        Where to send independent subtrees and cuts, such as a process pool or Dask's
        ``client.get_executor()``. A job that it loses is done here, with a warning.
    progress : True or callable, optional
        True shows a bar on a terminal. A ``callback(done, total)`` is called from this thread.
    factorizations : int, optional
        In place of a preset: chooses the effort so that the ordering's time is recovered over
        this many factorisations. It ranges from minimum degree alone up to "strong".
    balanced : bool
        Aim at a short, even tree, for a solver on many CPUs, at the cost of some flops.
    stages : array_like of int or bool, optional
        One for each row. Rows of a lower stage come first, and `last` comes after all.
    previous : Dissection, optional
        What `dissect` gave for an earlier pattern. It is reused wherever the new pattern allows,
        which is several times faster if few rows have changed. It is never changed.
    origin : array_like of int, optional
        With `previous`: each row's index in the earlier matrix, or -1 for a new row. By default
        the rows are the same.
    separator : callable, optional
        Your own ``f(graph, costs=..., weights=...)``, to cut each region down to the leaves. It
        returns labels, a `Separator`, or None for a leaf. `workers` is then 1 by default.

    Returns
    -------
    ndarray of intp
        Row and column ``p[k]`` of A come k-th.

    See Also
    --------
    dissect : The same permutation, with its inverse and the separator tree.

    Notes
    -----
    Indistinguishable rows are merged, and rows of low degree are eliminated first. The rest is
    ordered by nested dissection [1]_. Each separator comes from a multilevel search. That makes
    Fiduccia-Mattheyses moves, solves a bilinear program [2]_ wherever they leave it something to
    gain, and ends with a maximum flow [3]_. Leaves are ordered by approximate minimum fill or
    degree [4]_. Where there are several candidates, exact flop counts decide. The main decisions
    go to the logger ``blporder``, at the level ``INFO``.

    The memory is linear in the entries of A. A later release may give a better permutation.

    References
    ----------
    .. [1] A. George, "Nested dissection of a regular finite element mesh", SIAM J. Numer. Anal.
       10(2), 1973.
    .. [2] W. W. Hager, J. T. Hungerford and I. Safro, "A multilevel bilinear programming
       algorithm for the vertex separator problem", arXiv:1410.4885, 2016.
    .. [3] P. Sanders and C. Schulz, "Advanced multilevel node separator algorithms",
       arXiv:1509.01190, 2016.
    .. [4] P. R. Amestoy, T. A. Davis and I. S. Duff, "An approximate minimum degree ordering
       algorithm", SIAM J. Matrix Anal. Appl. 17(4), 1996.

    Examples
    --------
    An arrow matrix fills up completely, unless its dense row comes last.

    >>> import numpy as np, blporder
    >>> A = np.eye(6)
    >>> A[0, :] = A[:, 0] = 1
    >>> p = blporder.nested_dissection(A)
    >>> blporder.fill_stats(A).nnz, blporder.fill_stats(A, p).nnz
    (21, 11)
    """
    return order_matrix(**locals(), keeps_pattern=False).perm


def dissect(
    A: Any,
    *,
    preset: str | None = None,
    seed: int = 0,
    workers: int | None = None,
    hybrid: bool | None = None,
    mode: str | None = None,
    last: ArrayLike | None = None,
    weights: ArrayLike | None = None,
    executor: Executor | None = None,
    progress: bool | Callable[[int, int], object] | None = None,
    factorizations: int | None = None,
    balanced: bool = False,
    stages: ArrayLike | None = None,
    previous: Dissection | None = None,
    origin: ArrayLike | None = None,
    separator: Callable[..., Any] | None = None,
) -> Dissection:
    """Order a matrix as `nested_dissection` does, and give the separator tree too.

    Parameters
    ----------
    A, preset, factorizations, balanced, seed, workers, hybrid, mode, last, weights
        As for `nested_dissection`.
    stages, previous, origin, separator, executor, progress
        As for `nested_dissection`.

    Returns
    -------
    Dissection
        Its ``perm``, ``inverse``, ``tree``, ``method`` and ``reused``. It keeps a copy of the
        pattern, so that it can be the next call's `previous`.

    Notes
    -----
    The tree's blocks are runs of columns, in postorder. L links a block only to itself and to its
    ancestors, so a multifrontal solver can use it as an assembly tree. If the method is "greedy",
    all rows but those of `last` are one block.

    References
    ----------
    .. [1] J. W. H. Liu, "The role of elimination trees in sparse factorization", SIAM J. Matrix
       Anal. Appl. 11(1), 1990.

    Examples
    --------
    The root of a path's tree is one vertex near its middle.

    >>> import scipy.sparse, blporder
    >>> d = blporder.dissect(scipy.sparse.eye(1001, k=1), hybrid=False)
    >>> d.method, int(d.tree.start[-1]), int(d.tree.stop[-1]), int(d.tree.parent[-1])
    ('dissection', 1000, 1001, -1)
    """
    return order_matrix(**locals(), keeps_pattern=True)


def order_matrix(
    A: Any,
    *,
    keeps_pattern: bool,
    settings: Settings | None = None,
    workers: Any = None,
    executor: Any = None,
    progress: Any = None,
    previous: Any = None,
    origin: Any = None,
    mode: Any = None,
    weights: Any = None,
    last: Any = None,
    stages: Any = None,
    separator: Any = None,
    **effort: Any,
) -> Dissection:
    """Check the options of `dissect`, and run it. Unless it is kept, the graph is freed early.

    `settings` can take the place of the options that `settings_for` takes.
    """
    settings = settings or settings_for(**effort)
    if separator is not None:
        settings = with_separator(settings, separator, executor, previous)
        workers = 1 if workers is None else workers  # The function need not be safe in threads.
    workers = check_workers(workers)
    if executor is not None and not isinstance(executor, Executor):
        raise TypeError(
            f"executor must be a concurrent.futures.Executor, not {type(executor).__name__}; "
            "a Dask client gives one with client.get_executor()"
        )
    remote = None if executor is None else Remote(executor)
    runtime = Runtime(WorkDone(), remote.send if remote else None)
    with progress_callback(progress) as report:
        problem = _read_problem(ordering_graph(A, mode, workers), weights, last, stages)
        n, entries = int(np.count_nonzero(problem.sizes)), len(problem.graph.neighbors)
        log.info("Ordering %d rows, with %d entries off the diagonal.", n, entries)
        log.debug("%s", settings)
        task = _ordering_task(problem, previous, origin, keeps_pattern, settings, runtime)
        del problem  # The task alone holds the graph, and frees it once it has a smaller one.

        def heartbeat() -> None:
            report(int(runtime.done.share * n), n)
            if remote:
                remote.check_alive()

        report(0, n)
        smallest = settings.min_threaded_size if workers > 1 else limits.MIN_WATCHED_SIZE
        # The caller's separators may make a tree that is deeper than Python's stack.
        is_brief = n + entries < smallest and not remote and separator is None
        dissection = run_here(task) if is_brief else run(task, workers, heartbeat)
        report(n, n)
    if log.isEnabledFor(logging.INFO):
        from blporder.symbolic.stats import fill_stats  # Only this line of the log needs it.

        flops = fill_stats(A, dissection.perm, mode=mode, weights=weights).flops
        log.info("The winner is %s, with %.4g flops.", METHOD_NAMES[dissection.method], flops)
    return dissection


def _read_problem(read: tuple[Graph, int, Ints], weights: Any, last: Any, stages: Any) -> Problem:
    graph, n, in_dense_rows = read
    sizes, late = np.zeros(len(graph.offsets) - 1, np.int32), check_last(last, n)
    sizes[:n] = 1 if weights is None else check_block_sizes(weights, n)  # Clique vertices have 0.
    if stages is not None:
        stages = check_stages(stages, n)
        if len(others := np.delete(stages, late)) and others.min() < others.max():
            if len(in_dense_rows):  # They come last in their own stages, and form one clique.
                graph, sizes = with_clique_vertex(graph, in_dense_rows), np.pad(sizes, (0, 1))
                stages = 2 * np.unique(stages, return_inverse=True)[1].astype(np.int64)
                stages[in_dense_rows] += 1
            return Problem(graph, sizes, late, stages)
    if len(in_dense_rows):
        late = np.concatenate([in_dense_rows[~np.isin(in_dense_rows, late)], late])
    return Problem(graph, sizes, late)


def _ordering_task(
    problem: Problem,
    previous: Any,
    origin: Any,
    keeps_pattern: bool,
    settings: Settings,
    runtime: Runtime,
) -> Job[Dissection]:
    if isinstance(previous, Dissection):
        check_permutation(previous.perm, len(previous.perm))
        origin = check_origin(origin, int(np.count_nonzero(problem.sizes)), len(previous.perm))
        return update(problem, previous, origin, settings, runtime)
    if previous is not None:
        raise TypeError(
            f"previous must be a Dissection, as dissect returns it, not {type(previous).__name__}"
        )
    if origin is not None:
        raise ValueError("origin= gives the rows' places in previous=, so pass that too")
    return (order_with_history if keeps_pattern else order_afresh)(problem, settings, runtime)
