"""A file as people save it gives the same matrix as a clean one, in every text format."""

import codecs
import re

import pytest

from blporder import FormatError
from tests.support.files import dense, mtx, read, text_samples

SAVINGS = {
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16, big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf-16, unmarked": lambda text: text.encode("utf-16-le"),
    "utf-16, big-endian and unmarked": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "code page": lambda text: re.sub("comment|title", "café…", text).encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "crlf twice": lambda text: text.replace("\n", "\r\r\n"),
    "tabs": lambda text: re.sub(" +", "\t", text),
    "no-break spaces": lambda text: text.replace(" ", "\N{NO-BREAK SPACE}"),
    "trailing spaces": lambda text: text.replace("\n", "  \n"),
    "upper case": str.upper,
    "lower case": str.lower,
    "no last newline": str.rstrip,
    "blank lines around": lambda text: f"\n\n{text}\n\n",
    "comment among the entries": lambda text: re.sub(r"\n(?=.*\n\Z)", "\n% 1 2\n", text),
    "ctrl-z": lambda text: text + "\x1a",
}


@pytest.mark.parametrize("name", text_samples())
@pytest.mark.parametrize("saving", SAVINGS)
def test_savings(tmp_path, name, saving):
    text = text_samples()[name]
    assert dense(tmp_path, SAVINGS[saving](text), name) == dense(tmp_path, text, name)


@pytest.mark.parametrize("name", ["a.mtx", "a.graph", "weighted.graph", "edges.txt"])
@pytest.mark.parametrize("saving", ["utf-16", "cr", "crlf twice", "comment among the entries"])
@pytest.mark.parametrize("block", [1, 3, 16])
def test_blocks_may_end_anywhere(tmp_path, monkeypatch, name, saving, block):
    text = text_samples()[name]
    clean = read(tmp_path, text, name)
    monkeypatch.setattr("blporder.io.input.text.BLOCK", block)
    result = dense(tmp_path, SAVINGS[saving](text), name, format=clean.format)
    assert result == clean.matrix.toarray().tolist()


@pytest.mark.parametrize("saving", ["utf-16", "cr", "crlf"])
def test_line_numbers_are_the_editors(tmp_path, saving):
    with pytest.raises(FormatError, match="line 6: 'x'"):
        read(tmp_path, SAVINGS[saving](mtx("% a\n1 1 1\n\n% b\n1 1 x\n")))
