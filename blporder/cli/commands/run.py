"""``blporder run``."""

import os
import shlex
import shutil
import sys
from typing import Any

import click

from blporder.cli import console, options
from blporder.cli.endings import ExitCode

LIBRARIES = ("metis", "scotch", "pord", "amd")


def _check_libraries(context: click.Context, option: click.Parameter, text: str) -> list[str]:
    names = [name.strip().lower() for name in text.split(",")]
    if unknown := [name for name in names if name not in LIBRARIES]:
        raise click.BadParameter(f"{unknown[0]!r} is none of {', '.join(LIBRARIES)}")
    return names


@click.command(
    context_settings={"allow_interspersed_args": False},
    epilog=options.examples(
        "blporder run -- ./my_solver input",
        "mpirun -n 8 blporder run --balanced -- ./my_solver input",
        'eval "$(blporder run --print-env)"',
    ),
)
@click.argument("command", nargs=-1, type=click.UNPROCESSED, metavar="-- PROGRAM [ARG ...]")
@options.effort
@options.balanced
@click.option(
    "--min-rows",
    type=click.IntRange(0, 2**63 - 1),
    metavar="N",
    help="Answer for every graph of this many rows, and no other.  [default: wherever it pays]",
)
@click.option(
    "--in-place-of",
    default=",".join(LIBRARIES),
    callback=_check_libraries,
    metavar="LIST",
    help="The libraries to answer for.",
    show_default=True,
)
@click.option("--quiet", is_flag=True, help="Report only the calls that could not be served.")
@options.verbose
@click.option("--print-env", is_flag=True, help="Print the settings for a shell, and run nothing.")
def run(command: tuple[str, ...], print_env: bool, **settings: Any) -> None:
    """Run a program, and answer its calls to METIS, Scotch, PORD and AMD.

    The program needs no change and no rebuild, but must load them as shared libraries. Its
    streams, signals and exit code are its own. For Linux only.
    """
    if sys.platform != "linux":
        raise OSError(f"'run' works on Linux only, and this is {sys.platform}")
    if print_env == bool(command):
        raise click.UsageError("give either a program after --, or --print-env")
    if settings["quiet"] and settings["verbose"]:
        raise click.UsageError("give either --quiet or --verbose")
    from blporder.stand_in.launching import is_static, replace_by, variables

    if print_env:
        lines = (f"export {name}={shlex.quote(v)}\n" for name, v in variables(**settings).items())
        sys.stdout.buffer.write(os.fsencode("".join(lines)))
        return
    environment = variables(**settings)
    if not settings["quiet"] and is_static(shutil.which(command[0]) or ""):
        console.say(f"{command[0]} is linked statically, so its own calls cannot be answered")
    try:
        replace_by(list(command), environment, gives_notice=not settings["quiet"])
    except OSError as error:
        console.say(f"error: cannot run {command[0]}: {error.strerror}")
        is_missing = isinstance(error, FileNotFoundError)
        code = ExitCode.PROGRAM_NOT_FOUND if is_missing else ExitCode.PROGRAM_NOT_RUNNABLE
        raise click.exceptions.Exit(code) from None
