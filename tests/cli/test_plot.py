from pathlib import Path

import numpy as np
import pytest
import scipy.io

from blporder import fill_stats, gallery, nested_dissection
from tests.support.cli import run, write_lines

plot = pytest.importorskip("blporder.plot", exc_type=ImportError)


def drawn(command):
    """The picture as SVG, which has each text in a comment."""
    result = run(f"plot {command} -o out.svg")
    assert result.code == 0, result.err
    return Path("out.svg").read_text("utf-8")


@pytest.mark.parametrize(("name", "magic"), [("a.PNG", b"\x89PNG"), ("a.pdf", b"%PDF")])
def test_the_suffix_chooses_the_format(grid, name, magic):
    assert run(f"plot grid.mtx --methods natural -o {name}").code == 0
    assert Path(name).read_bytes().startswith(magic)


def test_fill_shows_each_orderings_count(grid):
    own = np.random.default_rng(0).permutation(323)
    write_lines("p.txt", own)
    picture = drawn("grid.mtx --preset paper --seed 4 --perm mine=p.txt")
    for p in (None, own, nested_dissection(grid, preset="paper", seed=4)):
        assert f"nnz(L) = {fill_stats(grid, p).nnz:,}" in picture


def test_the_tree(grid):
    assert "column of the reordered matrix" in drawn("grid.mtx --kind tree")


@pytest.mark.parametrize(
    ("name", "save"), [("xy.txt", np.savetxt), ("xy.npy", np.save), ("xy.mtx", scipy.io.mmwrite)]
)
@pytest.mark.parametrize("shape", [(17, 19), (17, 19, 1)])
def test_separators(grid, name, save, shape):
    points = gallery.grid_coordinates(*shape)
    points[:, -1] += np.sin(points[:, 0])
    save(name, points)
    picture = drawn(f"grid.mtx --coordinates {name} --levels 1")
    assert "level 1:" in picture
    assert "level 2:" not in picture


def test_the_tree_is_that_of_order_even_where_a_greedy_rule_wins(grid, monkeypatch):
    scipy.io.mmwrite("network.mtx", gallery.scale_free(3000))
    seen, draw = [], plot.tree
    monkeypatch.setattr(plot, "tree", lambda d, **more: seen.append(d) or draw(d, **more))
    assert "<!-- 2 -->" in drawn("network.mtx --kind tree")  # A second level.
    assert seen[0].method == "greedy"
    assert seen[0].perm.tolist() == run("order network.mtx").numbers.tolist()
