import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from blporder.io.formats.clean_lines import are_clean

INDEX, INTEGER, REAL = r"[0-9]+", r"-?[0-9]+", r"-?([0-9]+\.?|\.)[0-9]*([eE][+-]?[0-9]+)?"


def grammar(indices, integers, reals):
    words = [INDEX] * indices + [INTEGER] * integers + [REAL] * reals
    return r"[ \t]*(" + r"[ \t]+".join(words) + r"[ \t]*)?"


@pytest.mark.parametrize("columns", [(2, 0, 0), (2, 1, 0), (2, 0, 1), (2, 0, 2), (0, 0, 1)])
@settings(max_examples=30)
@given(data=st.data())
def test_agrees_with_a_regular_expression(columns, data):
    line = st.from_regex(grammar(*columns), fullmatch=True).filter(lambda text: len(text) < 64)
    text = "".join(f"{text}\n" for text in data.draw(st.lists(line, min_size=1, max_size=4)))
    assert are_clean(text.encode(), *columns)
    for at in range(len(text)):
        flawed = text[:at] + ".-e+ 7,\n"[(at + len(text)) % 8] + text[at:]
        expected = all(re.fullmatch(grammar(*columns), line) for line in flawed.split("\n"))
        assert are_clean(flawed.encode(), *columns) == expected


@pytest.mark.parametrize("padding", range(0, 200, 7))
def test_long_runs_hide_nothing(padding):
    assert not are_clean(b"1 1 " + b"7" * padding + b"x\n", 2, 0, 1)
    assert not are_clean(b"1 1 1" + b" " * padding + b" 1\n", 2, 0, 1)
