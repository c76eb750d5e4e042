"""The command line.

Commands import the library inside their bodies, so that ``--help`` need not wait for SciPy.
"""

import gc
import sys
from collections.abc import Sequence
from typing import NoReturn

import click

from blporder import __version__
from blporder.cli import console
from blporder.cli.commands import compare, fill, order, plot, separator, warmup
from blporder.cli.commands.run import run as run_command
from blporder.cli.endings import ExitCode, report, run_until_signalled
from blporder.cli.options import examples


@click.group(
    commands=[
        order.order,
        fill.fill,
        compare.compare,
        separator.separator,
        plot.plot,
        run_command,
        warmup.warmup,
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog=examples(
        "blporder order A.mtx -o perm.txt",
        "blporder fill A.mtx perm.txt",
        "blporder compare A.mtx --factorize",
        "blporder run -- ./my_solver input",
        "blporder order --help",
    ),
)
@click.version_option(__version__, message="blporder %(version)s")
def program() -> None:
    """Reorder sparse matrices so that their Cholesky factors stay small."""


def run(arguments: Sequence[str]) -> int:
    """Carry out one command line, and return its exit code."""
    try:
        with console.one_line_warnings():
            code = _invoke(list(arguments) or ["--help"])
        sys.stdout.flush()  # A closed pipe or a full disk must show here, and not at exit.
    except Exception as error:
        return report(error)
    return code


def _invoke(arguments: list[str]) -> int:
    # Click's own main() would print errors on several lines, and give Ctrl-C the exit code 1.
    try:
        with program.make_context("blporder", [*arguments], obj=arguments) as context:
            program.invoke(context)
    except click.exceptions.Exit as early:
        return early.exit_code
    return ExitCode.OK


def main() -> NoReturn:
    """The ``blporder`` program."""
    console.prepare_streams()
    code = run_until_signalled(lambda: run(sys.argv[1:]))
    console.drop_unwritable_output()
    gc.freeze()  # Spares the interpreter a last search through all of its objects.
    sys.exit(int(code))
