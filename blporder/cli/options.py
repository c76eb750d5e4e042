"""The options that several commands share."""

from collections.abc import Callable
from typing import Any, TypeAlias

import click

Decorator: TypeAlias = Callable[[Callable[..., None]], Callable[..., None]]

# The library's own lists cannot be imported without NumPy. A test keeps these equal to them.
PRESETS = ("fast", "default", "strong", "paper")
FORMATS: tuple[str, ...] = ("mtx", "hb", "metis", "edges", "npz", "mat")
FORMATS += ("triplets", "octave", "dense", "abaqus", "petsc", "dimacs")


def examples(*lines: str) -> str:
    """The end of a help page. Click leaves a paragraph unwrapped after a backspace."""
    return "\b\nExamples:\n" + "\n".join(f"  {line}" for line in lines)


def choice(*names: str) -> click.Choice[Any]:
    return click.Choice(names, case_sensitive=False)


def file(*names: str, metavar: str = "FILE", **attributes: Any) -> Decorator:
    """An option that names one file. Click alone would drop all but the last of several."""

    def only_one(
        context: click.Context, option: click.Parameter, paths: tuple[str, ...]
    ) -> str | None:
        if len(paths) > 1:
            raise click.BadParameter(f"it takes one file, but is given {len(paths)} times")
        return paths[0] if paths else None

    return click.option(*names, metavar=metavar, multiple=True, callback=only_one, **attributes)


def _together(*options: Decorator) -> Decorator:
    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def _method_names(
    context: click.Context, option: click.Parameter, text: str | None
) -> list[str] | None:
    if text is None:
        return None
    from blporder.comparison.problem import check_methods

    try:
        return check_methods(text.replace(",", " ").split())
    except ValueError as error:
        raise click.BadParameter(str(error)) from None


# Its values are the fields of `inputs.Reading`, as are those of `product` and `permutation_form`.
reading = _together(
    click.option(
        "--format",
        type=choice(*FORMATS),
        metavar="NAME",
        help=f"The file's format, if its content and name do not tell: {', '.join(FORMATS)}.",
    ),
    click.option("--variable", metavar="NAME", help="Which matrix of a MATLAB or Octave file."),
    file(
        "--weights",
        help="One weight a row: its block size, or in 'separator' its share of a shore.",
    ),
    click.option("--no-weights", is_flag=True, help="Ignore a METIS file's vertex weights."),
    click.option(
        "--no-ids", is_flag=True, help="Name an edge list's vertices by row, and not by id."
    ),
)

product = click.option(
    "--mode",
    type=choice("ata", "aat"),
    help="Work on the columns (A'A) or the rows (AA') of a matrix that may be rectangular.",
)

permutation_form = _together(
    click.option(
        "--inverse", is_flag=True, help="Permutation files give the new position of each row."
    ),
    click.option(
        "--base",
        type=click.Choice([0, 1]),
        help="Number rows from this. Implies --no-ids.  [default: 0]",
    ),
)

effort = _together(
    click.option(
        "--preset",
        type=choice(*PRESETS),
        default="default",
        help="How hard to try; 'paper' is the published algorithm.",
    ),
    click.option(
        "--seed",
        type=click.IntRange(min=0),
        default=0,
        metavar="N",
        help="The same seed gives the same result.",
        show_default=True,
    ),
    click.option(
        "--workers",
        type=click.IntRange(min=1),
        metavar="N",
        help="Threads; they never change the result.",
        show_default="all CPUs",
    ),
)

verbose = click.option(
    "--verbose", is_flag=True, help="Say what was tried, and why the winner won."
)
balanced = click.option(
    "--balanced", is_flag=True, help="Aim at a short, even tree, for many CPUs."
)

orderings = _together(
    click.option(
        "--methods",
        metavar="NAMES",
        callback=_method_names,
        help="Some of natural,rcm,amd,metis,nesdis,blporder; or blporder-PRESET.",
    ),
    click.option(
        "--perm",
        "perms",
        metavar="[NAME=]FILE",
        multiple=True,
        help="Add a permutation of your own. May be repeated.",
    ),
)

json = click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
