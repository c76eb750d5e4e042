"""``blporder compare``."""

from __future__ import annotations

import os
import shlex
from typing import TYPE_CHECKING, Any

import click

import blporder
from blporder._progress import progress_callback
from blporder._text import table_text
from blporder.cli import console, options
from blporder.cli.endings import ExitCode, report
from blporder.cli.inputs import Input, Reading, check_paths, matrix_files, split_perm_options
from blporder.cli.pictures import prepare_picture, save_picture, use_no_display

if TYPE_CHECKING:
    from blporder.comparison.table import Comparison


@click.command(
    epilog=options.examples(
        "blporder compare A.mtx --factorize",
        "blporder compare A.mtx -o report.html",
        "blporder compare A.mtx --perm mine=perm.txt --plot bars.png",
        "blporder compare A.mtx --methods metis,blporder-fast,blporder-strong",
        "blporder compare matrices/ -o results.csv --plot profile.svg",
    )
)
@click.argument("files", nargs=-1, required=True)
@click.option("--factorize", is_flag=True, help="Add CHOLMOD's time and memory.")
@options.orderings
@options.permutation_form
@options.json
@click.option("--csv", "as_csv", is_flag=True, help="Print the result as CSV.")
@options.file("-o", "--output", help="Write a page as .html, or .csv, .json or text.")
@options.file(
    "--plot",
    help="Draw bars, or for several matrices a performance profile, as .png, .svg or .pdf.",
)
@options.effort
@options.product
@options.reading
def compare(
    files: tuple[str, ...],
    factorize: bool,
    methods: list[str] | None,
    perms: tuple[str, ...],
    as_json: bool,
    as_csv: bool,
    output: str | None,
    plot: str | None,
    preset: str,
    seed: int,
    workers: int | None,
    **how: Any,
) -> None:
    """Compare fill and time with AMD, METIS and other orderings.

    FILES are matrices, or folders of them. A bad one is reported and passed over.
    """
    reading, own = Reading(**how), split_perm_options(perms)
    if methods == [] and not own:
        raise click.UsageError("--methods names nothing to compare")
    form = _form(as_json, as_csv, output)
    paths = matrix_files(files, any_name=reading.format is not None)
    check_paths([*paths, reading.weights, *own.values()], [output, plot])
    if plot is not None:
        prepare_picture(plot)
    if form == "html":
        use_no_display()
    settings = {
        "methods": methods,
        "factorize": factorize,
        "preset": preset,
        "seed": seed,
        "workers": workers,
    }

    prints_tables = form == "text" or output not in (None, "-")
    tables: list[Comparison] = []
    code, sections = ExitCode.OK, []
    for number, path in enumerate(paths, 1):
        try:
            table = _compare_one(Input(path, reading), own, f"{number}/{len(paths)}", settings)
        except (OSError, ValueError, MemoryError) as error:
            code = report(error, about=None if path == "-" else path)
            continue
        if prints_tables:
            print("\n" * bool(tables) + str(table), flush=True)
        else:
            for note in table.notes:
                console.say(f"{table.name}: {note}")
        if form == "html":
            sections.append(table._section())
        table._problem = None  # A folder's patterns need not all fit in memory.
        tables.append(table)

    if tables:
        if prints_tables and (summary := _summary(tables)):
            print(f"\n{summary}")
        if form != "text" or output not in (None, "-"):
            _write(output or "-", form, tables, sections)
        if plot is not None:
            drawn = (
                blporder.plot.profile(tables) if len(tables) > 1 else blporder.plot.bars(*tables)
            )
            save_picture(plot, drawn)
    raise click.exceptions.Exit(code)


def _form(as_json: bool, as_csv: bool, output: str | None) -> str:
    if as_json and as_csv:
        raise click.UsageError("give --json or --csv, and not both")
    suffix = os.path.splitext(output or "")[1].lower()
    by_name = {".json": "json", ".csv": "csv"}.get(suffix)
    by_flag = "json" if as_json else "csv" if as_csv else None
    if by_name and by_flag and by_name != by_flag:
        raise click.UsageError(f"--{by_flag} does not go with the name {output}")
    return by_flag or by_name or ("html" if suffix in (".html", ".htm") else "text")


def _compare_one(
    given: Input, own: dict[str, str], place: str, settings: dict[str, Any]
) -> Comparison:
    perms = {name: given.permutation(path) for name, path in own.items()}
    with progress_callback(True, f"matrix {place}") as progress:
        return blporder.compare(
            given.matrix,
            perms=perms,
            name=given.name,
            progress=progress,
            **settings,
            **given.structure,
        )


def _summary(tables: list[Comparison]) -> str | None:
    from blporder.comparison.table import summary

    if not (found := summary(tables)):
        return None
    title, cells, note = found
    return f"{title}\n{table_text(cells)}\n{note}"


def _write(path: str, form: str, tables: list[Comparison], sections: list[str]) -> None:
    from blporder.comparison.table import csv_text, summary
    from blporder.io import atomic_write

    if form == "csv":
        text = csv_text(tables)
    elif form == "html":
        from blporder.comparison.page import page

        command = shlex.join(["blporder", *click.get_current_context().obj])
        text = page([table.name for table in tables], summary(tables), sections, command)
    elif form == "json":
        text = console.json_text([record for t in tables for record in t.to_records()]) + "\n"
    else:
        text = "\n\n".join(filter(None, [*map(str, tables), _summary(tables)])) + "\n"
    with atomic_write(path) as stream:
        stream.write(text.encode())
