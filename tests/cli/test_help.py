import re
import shlex
from pathlib import Path

import click
import pytest

import blporder
from blporder.cli import options, program
from blporder.io import FORMATS
from blporder.policy.presets import PRESETS
from tests.support.cli import run

MANUAL = (Path(__file__).parents[2] / "docs" / "command-line.md").read_text("utf-8")
PAGES = ["", *program.commands]


def assert_examples_parse(text):
    examples = re.findall(r"(?m)(?:^ *(?:\$ |RUN |\w+=\S+ )?|\| )blporder ([a-z][^|&#>\n]*)", text)
    assert examples
    for name, *arguments in map(shlex.split, examples):
        if "--help" not in arguments:
            program.commands[name].make_context(name, arguments)


@pytest.mark.parametrize("page", PAGES)
def test_help_has_examples_that_parse(page):
    code, text, messages = run(f"{page} --help")
    assert (code, messages) == (0, "")
    assert text.isascii()
    assert_examples_parse(text.partition("Examples:")[2])


def test_the_manuals_examples_parse():
    assert_examples_parse("".join(MANUAL.split("```")[1::2]))


def test_the_manual_has_every_option():
    parameters = [one for command in program.commands.values() for one in command.params]
    flags = {one.opts[0] for one in parameters if isinstance(one, click.Option)}
    assert {flag for flag in flags if not re.search(f"`{flag}[ `]", MANUAL)} == set()


def test_no_arguments_is_a_call_for_help():
    assert run("") == run("--help")


def test_version():
    assert run("--version") == (0, f"blporder {blporder.__version__}\n", "")


def test_the_choices_are_the_librarys():
    assert set(options.FORMATS) == set(FORMATS)
    assert set(options.PRESETS) == set(PRESETS)


def test_no_command_drops_a_repeated_option_that_names_a_file():
    options = [
        (name, each) for name, command in program.commands.items() for each in command.params
    ]
    with_files = [(name, each) for name, each in options if "FILE" in (each.metavar or "")]
    assert len(with_files) > 10
    assert all(each.multiple for _, each in with_files)
    assert "takes one file" in run("compare a.mtx -o a.html -o a.csv").error(2)
