"""``blporder order``."""

import contextlib
import logging
import time
import warnings
from collections.abc import Iterator
from concurrent.futures import Executor
from dataclasses import asdict
from typing import Any

import click
from click.core import ParameterSource

import blporder
from blporder._text import show_bytes
from blporder.cli import console, options
from blporder.cli.inputs import Input, Reading, check_paths

CONNECT_SECONDS = 10


@click.command(
    epilog=options.examples(
        "blporder order A.mtx -o perm.txt",
        "blporder order A.mtx --preset strong -o perm.npy -o reordered.mtx",
        "blporder order mesh.graph -o mesh.graph.iperm",
        "blporder order tall.mtx --mode ata --inverse --base 1",
        "zcat A.mtx.gz | blporder order - --json",
    )
)
@click.argument("file")
@click.option(
    "-o",
    "--output",
    "outputs",
    metavar="FILE",
    multiple=True,
    help="Text, or by its suffix .npy, METIS's .iperm, or the reordered matrix as .mtx."
    " May be repeated.  [default: standard output]",
)
@click.option("--matrix", is_flag=True, help="Write the reordered matrix, whatever the suffix.")
@options.permutation_form
@options.json
@options.effort
@click.option(
    "--factorizations",
    type=click.IntRange(min=1),
    metavar="K",
    help="In place of --preset: choose the effort for K factorisations.",
)
@options.balanced
@click.option("--no-hybrid", is_flag=True, help="Dissect only; never choose a greedy ordering.")
@options.file(
    "--last",
    metavar="FILE|I,J,...",
    help="Keep these rows at the end. They are numbered as in the output.",
)
@options.file("--stages", help="One integer a row. Rows of a lower stage come first.")
@options.product
@options.reading
@click.option("--scheduler", metavar="ADDRESS", help="Send subtrees to this Dask scheduler.")
@options.verbose
def order(
    file: str,
    outputs: tuple[str, ...],
    matrix: bool,
    as_json: bool,
    preset: str | None,
    factorizations: int | None,
    seed: int,
    workers: int | None,
    balanced: bool,
    no_hybrid: bool,
    last: str | None,
    stages: str | None,
    scheduler: str | None,
    verbose: bool,
    **how: Any,
) -> None:
    """Find a fill-reducing permutation.

    Writes p, one index a line, such that A[p][:, p] is the reordered matrix. For an edge list it
    writes the ids. With --json it prints the factor's statistics, and p too unless -o is given.
    FILE may be - for standard input.
    """
    from blporder.ordering.api import order_matrix

    reading = Reading(**how)
    if factorizations is not None:
        if click.get_current_context().get_parameter_source("preset") != ParameterSource.DEFAULT:
            raise click.UsageError("--factorizations chooses the effort, so leave out --preset")
        preset = None
    if not outputs and (matrix or not as_json):
        outputs = ("-",)
    _check_forms(outputs, matrix, as_json, reading)
    check_paths([file, reading.weights, last, stages], outputs)
    given = Input(file, reading)
    settings: dict[str, Any] = {
        "preset": preset,
        "factorizations": factorizations,
        "seed": seed,
        "workers": workers,
        "balanced": balanced,
        "hybrid": False if no_hybrid else None,
        "last": None if last is None else given.rows(last),
        "stages": None if stages is None else given.values(stages),
    }
    with executor_at(scheduler) as executor, console.decisions(verbose):
        started = time.perf_counter()
        settings |= given.structure | {"executor": executor, "progress": True}
        result = order_matrix(given.matrix, keeps_pattern=False, **settings)
        seconds = time.perf_counter() - started

    for path in outputs:
        _write(path, given, result.perm, matrix)
    if as_json:
        stats = blporder.fill_stats(given.matrix, result.perm, **given.structure)
        about = {"matrix": given.name, "preset": preset, "seed": seed, "method": result.method}
        listing = {} if outputs else {"perm": _as_listed(given, result)}
        print(console.json_text(about | {"seconds": seconds} | asdict(stats) | listing))
    elif "-" not in outputs and console.stderr_is_terminal():
        stats = blporder.fill_stats(given.matrix, result.perm, **given.structure)
        console.say(
            f"ordered {given.n:,} rows in {seconds:.2f} s: nnz(L) {stats.nnz:,}, "
            f"{stats.flops:.2e} flops, a factor of {show_bytes(stats.factor_bytes)}; "
            f"wrote {', '.join(outputs)}"
        )


def _suffix(path: str) -> str:
    from blporder.io.names import plain_suffix

    return plain_suffix(path)


def _gets_matrix(path: str, always: bool) -> bool:
    return always or _suffix(path) == ".mtx"


def _check_forms(outputs: tuple[str, ...], matrix: bool, as_json: bool, reading: Reading) -> None:
    suffixes = set(map(_suffix, outputs))
    if as_json and "-" in outputs:
        raise click.UsageError("--json takes standard output, so -o must name a file")
    if reading.base and ".iperm" in suffixes:
        raise click.UsageError("an .iperm file counts from 0, so it cannot have --base 1")
    if matrix and suffixes & {".npy", ".iperm"}:
        raise click.UsageError("--matrix writes Matrix Market, and not .npy or .iperm")
    if reading.inverse and outputs and all(_gets_matrix(path, matrix) for path in outputs):
        raise click.UsageError("--inverse is for a permutation, and not for the reordered matrix")


def _write(path: str, given: Input, perm: Any, matrix: bool) -> None:
    from blporder.io import write_matrix

    if _gets_matrix(path, matrix):
        write_matrix(path, given.file, perm, mode=given.reading.mode)
    else:
        if (suffix := _suffix(path)) in (".npz", ".mm"):
            message = f"{path}: it gets the permutation as text, whatever {suffix} promises"
            warnings.warn(f"{message}; use .npy, or .mtx for the matrix", stacklevel=1)
        blporder.write_permutation(path, perm, **given.form)


def _as_listed(given: Input, result: Any) -> Any:
    """What a text file would hold."""
    import numpy as np

    if given.ids is None:
        return (result.inverse if given.reading.inverse else result.perm) + given.base
    if given.reading.inverse:
        return np.column_stack([given.ids, result.inverse])
    return given.ids[result.perm]


@contextlib.contextmanager
def executor_at(address: str | None) -> Iterator[Executor | None]:
    """The workers of the Dask scheduler at an address. No address means no executor."""
    if address is None:
        yield None
        return
    if not address.strip():
        raise click.BadParameter("the address is empty", param_hint="--scheduler")
    try:
        import distributed
    except ImportError as error:
        raise ImportError("--scheduler needs Dask: pip install distributed") from error

    # We report a lost job in one line, where Dask would print a traceback.
    for name in "distributed", "distributed.client", "tornado", "concurrent.futures":
        logging.getLogger(name).setLevel(logging.CRITICAL)
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ConnectionError(f"no Dask scheduler at {address}: {error}") from error
    with client:
        if not client.nthreads():
            console.say(f"the scheduler at {address} has no workers yet; the work waits for one")
        yield client.get_executor(pure=False)
