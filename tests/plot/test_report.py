"""The report is one page that needs nothing else, and in which names stay text."""

import re
import sys
from html.parser import HTMLParser
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest
import scipy.io

import blporder
from blporder import compare, gallery
from tests.support.cli import python, run

A = gallery.laplacian(30, 30)
NASTY = '</title><script>x</script> "&amp; $a$'


class Parsed(HTMLParser):
    def __init__(self, page):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(page)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


@pytest.fixture(autouse=True)
def _in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_it_holds_everything_and_links_to_nothing():
    table, figures = compare(A, name=NASTY, perms={NASTY: np.arange(900)}), plt.get_fignums()
    page = Parsed(source := table.to_html())
    assert (page.tags.count("img"), "script" in page.tags) == (3, False)
    assert all(link.startswith("data:") for link in page.links)
    assert not re.search(r"url\(|@import|https?:", source)
    wanted = [
        *table.verdict,
        f"{table['blporder'].nnz:,}",
        f"{NASTY}, n = 900",
        "blporder.compare(A",
        "nnz(L): the entries of the Cholesky factor",
    ]
    assert all(text in page.text for text in (*wanted, f"blporder {blporder.__version__}"))
    assert plt.get_fignums() == figures


@pytest.mark.parametrize("options", [{"mode": "ata"}, {"weights": np.full(900, 2)}])
def test_products_and_blocks(options):
    assert compare(A, ["natural", "blporder"], **options).to_html().count("<img") == 3


@pytest.mark.parametrize("n", [0, 1])
def test_a_trivial_matrix(n):
    assert "Verdict" in compare(np.eye(n)).to_html()


@pytest.mark.cholmod
def test_the_command_line_writes_it_by_the_suffix():
    for name in "a.mtx", "<b> $c$.mtx":
        scipy.io.mmwrite(name, A)
    assert run("compare --methods metis,blporder -o report.HTML", ".").code == 0
    page = Parsed(Path("report.HTML").read_text("utf-8"))
    assert (page.tags.count("img"), "b" in page.tags) == (6, False)
    assert "blporder compare --methods metis,blporder -o report.HTML ." in page.text
    assert "worst flops" in page.text
    assert run("compare a.mtx -o report.other").code == 0
    assert Path("report.other").read_text("utf-8").startswith("a.mtx, n = 900")


@pytest.mark.skipif(sys.platform == "win32", reason="one platform is enough")
def test_what_would_fail_at_the_end_fails_before_the_work():
    Path("broken.mtx").write_text("no matrix")
    assert "folder does not exist" in run("compare broken.mtx -o nowhere/report.html").err
    source = "import sys; sys.modules['matplotlib'] = None; from blporder.cli import main; main()"
    assert "pip install matplotlib" in python(
        source, "compare", "broken.mtx", "-o", "r.html"
    ).error(4)
