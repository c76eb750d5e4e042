"""``blporder separator``."""

import sys
import time
from typing import Any

import click

import blporder
from blporder._text import table_text
from blporder.cli import console, options
from blporder.cli.inputs import Input, Reading, check_paths

PARTS = ("shore 0", "shore 1", "separator")


@click.command(
    epilog=options.examples(
        "blporder separator network.txt -o labels.txt",
        "blporder separator A.mtx --preset strong --balance 0.55 --costs costs.txt",
        "blporder separator A.mtx --refine labels.txt -o better.txt",
        "blporder separator A.mtx --preset paper --matching random --fm",
    )
)
@click.argument("file")
@options.file("-o", "--output", help="Write the labels, as text or .npy.")
@options.json
@options.file("--costs", help="One cost a vertex; their sum is minimised.")
@click.option(
    "--balance",
    type=float,
    metavar="SHARE",
    help="The most that a shore may hold of the total weight.  [default: 0.6]",
)
@click.option(
    "--bounds",
    type=float,
    nargs=4,
    metavar="LA UA LB UB",
    help="The least and the most weight of each shore.",
)
@click.option("--refine", metavar="LABELS", help="Improve this separator.")
@options.effort
@click.option("--matching", type=options.choice("random", "heavy-edge"), help="How to coarsen.")
@click.option("--fm/--no-fm", default=None, help="Make Fiduccia-Mattheyses moves first.")
@click.option("--shortcut", is_flag=True, help="Refine only where the vertex count has doubled.")
@options.reading
def separator(
    file: str,
    output: str | None,
    as_json: bool,
    costs: str | None,
    balance: float | None,
    bounds: tuple[float, ...] | None,
    refine: str | None,
    preset: str,
    seed: int,
    workers: int | None,
    matching: str | None,
    fm: bool | None,
    shortcut: bool,
    **how: Any,
) -> None:
    """Split a graph in two by removing few vertices.

    Prints the sizes. The labels are 0 or 1 for the shores and 2 for the separator, one a line;
    for an edge list each follows its id. With --json they are printed too, unless -o is given.
    """
    if balance is not None and not 0 < balance <= 1:
        raise click.UsageError(f"--balance must be above 0 and at most 1, not {balance:g}")
    if balance is not None and bounds is not None:
        raise click.UsageError("give --balance or --bounds, and not both")
    if as_json and output == "-":
        raise click.UsageError("--json takes standard output, so -o must name a file")
    reading = Reading(**how)
    check_paths([file, costs, refine, reading.weights], [output])
    given = Input(file, reading)
    settings: dict[str, Any] = {
        "preset": preset,
        "seed": seed,
        "workers": workers,
        "matching": matching,
        "fm": fm,
        "shortcut": shortcut,
        # METIS weighs the separator as it does the shores.
        "costs": given.own_weights if costs is None else given.values(costs),
        "weights": given.weights,
        "bounds": (bounds[:2], bounds[2:]) if bounds else _balanced_bounds(given, balance),
    }
    start = None if refine is None else given.values(refine, are_labels=True)

    started = time.perf_counter()
    if start is None:
        found = blporder.vertex_separator(given.matrix, **settings)
    else:
        found = blporder.refine_separator(given.matrix, start, **settings)
    about = {"matrix": given.name, "preset": preset, "seed": seed}
    result = about | {"seconds": time.perf_counter() - started} | _figures(given, found)

    if output is not None:
        _write_labels(output, given, found.labels)
    if as_json:
        listing = {"labels": found.labels} | ({} if given.ids is None else {"ids": given.ids})
        print(console.json_text(result | (listing if output is None else {})))
    else:
        print(_table(result, settings), file=sys.stderr if output == "-" else sys.stdout)


def _balanced_bounds(given: Input, share: float | None) -> Any:
    if share is None or given.n == 0:
        return None
    weights = given.weights
    lightest, total = (1, given.n) if weights is None else (weights.min(), weights.sum(dtype=float))
    return ((lightest, share * total),) * 2


def _figures(given: Input, found: Any) -> dict[str, Any]:
    import numpy as np

    return {
        "n": given.n,
        "cost": found.cost,
        "sizes": np.bincount(found.labels, minlength=len(PARTS)),
        "weights": np.bincount(found.labels, given.weights, minlength=len(PARTS)),
    }


def _write_labels(path: str, given: Input, labels: Any) -> None:
    import numpy as np

    from blporder.io import write_numbers

    write_numbers(path, labels if given.ids is None else np.column_stack([given.ids, labels]))


def _table(result: dict[str, Any], settings: dict[str, Any]) -> str:
    columns = [("", *PARTS), ("vertices", *map("{:,}".format, result["sizes"]))]
    if settings["weights"] is not None:
        columns.append(("weight", *map("{:,.12g}".format, result["weights"])))
    if settings["costs"] is not None:
        columns.append(("cost", "", "", f"{result['cost']:,.12g}"))
    return table_text(zip(*columns, strict=True))
