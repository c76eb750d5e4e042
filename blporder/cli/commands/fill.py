"""``blporder fill``."""

from dataclasses import asdict
from typing import Any

import click

import blporder
from blporder._text import show_bytes, table_text
from blporder.cli import console, options
from blporder.cli.inputs import Input, Reading, check_paths


@click.command(
    epilog=options.examples(
        "blporder fill A.mtx perm.txt",
        "blporder fill mesh.graph mesh.graph.iperm --json",
        "blporder order A.mtx | blporder fill A.mtx -",
    )
)
@click.argument("file")
@click.argument("perm", required=False)
@options.permutation_form
@options.json
@options.product
@options.reading
def fill(file: str, perm: str | None, as_json: bool, **how: Any) -> None:
    """Count the Cholesky factor under a given permutation.

    PERM is any permutation that 'order' writes, given the same flags. Without it, the natural
    order is counted. The counts are exact, and the factor is never formed.
    """
    reading = Reading(**how)
    check_paths([file, perm, reading.weights])
    given = Input(file, reading)
    order = None if perm is None else given.permutation(perm)
    stats = blporder.fill_stats(given.matrix, order, **given.structure)
    if as_json:
        print(console.json_text({"matrix": given.name} | asdict(stats)))
        return
    figures = {
        "n": f"{stats.n:,}",
        "nnz(L)": f"{stats.nnz:,}",
        "flops": f"{stats.flops:,}",
        "fill ratio": f"{stats.fill_ratio:,.2f}",
        "tree height": f"{stats.height:,}",
        "largest column": f"{stats.largest_column:,}",
        "critical flops": f"{stats.critical_flops:,}",
        "memory": show_bytes(stats.factor_bytes),
    }
    print(table_text(figures.items()))
