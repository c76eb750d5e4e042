"""``blporder plot``."""

from typing import Any

import click

import blporder
from blporder.cli import console, options
from blporder.cli.inputs import Input, Reading, check_paths, split_perm_options
from blporder.cli.pictures import prepare_picture, save_picture


@click.command(
    epilog=options.examples(
        "blporder plot A.mtx -o fill.png",
        "blporder plot A.mtx --methods metis,blporder --perm mine=perm.txt -o fill.pdf",
        "blporder plot A.mtx --kind tree -o tree.svg",
        "blporder plot mesh.mtx --coordinates xy.txt -o separators.png",
    )
)
@click.argument("file")
@options.file("-o", "--output", required=True, help="A .png, .svg or .pdf file.")
@click.option(
    "--kind",
    type=options.choice("fill", "tree", "separators"),
    help="What to draw.  [default: fill, or separators with --coordinates]",
)
@options.file("--coordinates", help="Two or three numbers a row: its position.")
@click.option(
    "--levels",
    type=click.IntRange(min=1),
    metavar="N",
    show_default="4, or 2 on a 3D mesh",
    help="How many levels of the tree or of the separators.",
)
@click.option(
    "--balanced/--no-balanced",
    default=None,
    help="Aim at a short, even tree, or at the fewest flops.",
    show_default="balanced for separators alone",
)
@click.option("--no-hybrid", is_flag=True, help="For the tree: dissect only, as in 'order'.")
@options.orderings
@options.permutation_form
@options.effort
@options.product
@options.reading
def plot(
    file: str,
    output: str,
    kind: str | None,
    coordinates: str | None,
    levels: int | None,
    balanced: bool | None,
    no_hybrid: bool,
    methods: list[str] | None,
    perms: tuple[str, ...],
    preset: str,
    seed: int,
    workers: int | None,
    **how: Any,
) -> None:
    """Draw the fill, the separator tree, or the separators on a mesh.

    The fill is drawn under several orderings side by side. The tree is that of the ordering
    which 'order' writes, and the separators are those of 'order --no-hybrid --balanced'.
    """
    kind = kind or ("fill" if coordinates is None else "separators")
    if (kind == "separators") != (coordinates is not None):
        raise click.UsageError("--coordinates and --kind separators go together")
    if kind != "fill" and (methods is not None or perms):
        raise click.UsageError("--methods and --perm are for --kind fill")
    reading, own = Reading(**how), split_perm_options(perms)
    if kind == "separators" and reading.mode is not None:
        raise click.UsageError("the separators of a mesh cannot be drawn with --mode")
    check_paths([file, coordinates, reading.weights, *own.values()], [output])
    prepare_picture(output)
    given = Input(file, reading)
    settings: dict[str, Any] = {
        "preset": preset,
        "seed": seed,
        "workers": workers,
        "progress": True,
    }

    if kind == "fill":
        drawn = _draw_fill(given, methods, own, settings)
    else:
        points = None if coordinates is None else _read_points(coordinates, given)
        settings["hybrid"] = False if no_hybrid or kind == "separators" else None
        settings["balanced"] = kind == "separators" if balanced is None else balanced
        result = blporder.dissect(given.matrix, **settings, **given.structure)
        if points is None:
            drawn = blporder.plot.tree(result, levels=levels or 4)
        else:
            drawn = blporder.plot.separators(given.matrix, points, result, levels=levels)
    save_picture(output, drawn)
    console.chat(f"wrote {output}")


def _draw_fill(
    given: Input, methods: list[str] | None, own: dict[str, str], settings: dict[str, Any]
) -> Any:
    from blporder.plot.fill_pattern import DEFAULT_METHODS

    table = blporder.compare(
        given.matrix,
        DEFAULT_METHODS if methods is None else methods,
        perms={name: given.permutation(path) for name, path in own.items()},
        **settings,
        **given.structure,
    )
    for note in table.notes:
        console.say(note)
    return blporder.plot.fill(given.matrix, table, **given.structure)


def _read_points(path: str, given: Input) -> Any:
    """Columns of text, .npy, or the ``_coord.mtx`` of the SuiteSparse collection."""
    from blporder.io.names import plain_suffix
    from blporder.io.number_list import read_rows

    if plain_suffix(path) != ".mtx":
        return given.one_a_row(path, read_rows(path, (2, 3)))
    points = blporder.read_matrix(path)
    if points.shape[1] not in (2, 3):
        raise ValueError(f"{path}: it has {points.shape[1]:,} columns, and not 2 or 3")
    return given.one_a_row(path, points).toarray()
