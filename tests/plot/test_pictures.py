import io
import sys
from types import SimpleNamespace

import numpy as np
import pytest
import scipy.sparse as sp
from matplotlib.colors import to_rgb

import blporder
from blporder import compare, gallery, plot
from blporder.comparison import peers
from blporder.comparison.table import Comparison, Row
from blporder.drawing.style import FILL, INK

pytestmark = pytest.mark.filterwarnings("error")

GRID = gallery.laplacian(9, 9)
PATH = gallery.laplacian(7)
LINE = np.column_stack([np.arange(7), np.zeros(7)])
# The path of seven, cut at 3 and then at 1. The part beyond 3 stays whole.
CUTS = SimpleNamespace(
    perm=np.array([0, 2, 1, 4, 5, 6, 3]),
    tree=SimpleNamespace(
        start=np.array([0, 1, 2, 3, 6]),
        stop=np.array([1, 2, 3, 6, 7]),
        parent=np.array([2, 2, 4, 4, -1]),
    ),
)


def table(**flops):
    return Comparison([Row(name, None, value, value) for name, value in flops.items()], n=1)


def saved(ax, format="png"):
    picture = io.BytesIO()
    np.ravel(ax)[0].figure.savefig(picture, format=format)
    return picture.getvalue()


def test_fill_has_its_own_colour_below_the_diagonal():
    ax = plot.fill(np.array([[1, 1, 1], [1, 1, 0], [1, 0, 1]]), [0, 1, 2])
    ink, fill, white = to_rgb(INK), to_rgb(FILL), (1, 1, 1)
    expected = [[ink, ink, ink], [ink, ink, white], [ink, fill, ink]]
    np.testing.assert_allclose(ax.images[0].get_array(), expected)
    assert ax.get_title() == "nnz(L) = 6"


@pytest.mark.parametrize("options", [{}, {"mode": "ata"}, {"weights": np.arange(1, 82)}])
def test_fill_titles_agree_with_the_table(options):
    result = compare(GRID, ["natural", "rcm"], **options)
    titles = [f"{method}\nnnz(L) = {row.nnz:,}" for method, row in result.items()]
    for perms in (result, ["natural", "rcm"], {"natural": None, "rcm": result["rcm"].perm}):
        assert [ax.get_title() for ax in plot.fill(GRID, perms, **options)] == titles


def test_fill_draws_the_peers_that_it_has_and_names_those_that_it_lacks(monkeypatch):
    for module in ("sksparse.cholmod", "cvxopt.amd", "pymetis"):
        monkeypatch.setitem(sys.modules, module, None)
    assert [ax.get_title().split()[0] for ax in plot.fill(GRID)] == ["natural", "blporder"]
    with pytest.raises(ImportError, match="pip install"):
        plot.fill(GRID, ["amd"])


def test_bars_are_to_scale_except_for_a_hatched_outlier():
    drawn = plot.bars(table(a=100, b=250, c=10**30))[1].patches
    assert [bar.get_width() for bar in drawn] == [100, 250, 300]
    assert [bool(bar.get_hatch()) for bar in drawn] == [False, False, True]


def test_profile_counts_the_matrices_within_each_factor():
    ax = plot.profile([table(a=10, b=20), table(a=30, b=10), table(a=5, b=5), table(a=1)])
    a, b = (dict(line.get_xydata().tolist()) for line in ax.lines)
    assert (a[1], a[3]) == (0.75, 1)
    assert (b[1], b[2], max(b.values())) == (0.5, 0.75, 0.75)


def test_separators_mark_their_own_points_level_by_level():
    ax = plot.separators(PATH, LINE, CUTS)
    (marks,) = ax.collections
    assert marks.get_offsets().tolist() == [[1, 0], [3, 0]]
    keys = [key.get_color() for key in ax.get_legend().legend_handles]
    assert np.array_equal(marks.get_facecolors(), keys[::-1])
    (marks,) = plot.separators(PATH, LINE, CUTS, levels=1).collections
    assert marks.get_offsets().tolist() == [[3, 0]]


@pytest.mark.parametrize("dimensions", [2, 3])
@pytest.mark.parametrize("labels", [[0, 0, 2, 1, 1, 2, 0], [2, 1, 1, 2, 1, 1, 1], 7 * [0]])
def test_separators_take_one_separator(labels, dimensions):
    points = np.pad(LINE, [(0, 0), (0, dimensions - 2)]) + np.sin(np.arange(7))[:, None]
    ax = plot.separators(PATH, points, blporder.Separator(np.array(labels), 0.0))
    marked = np.asarray(ax.collections[-1].get_offsets()) if 2 in labels else np.empty((0, 2))
    assert len(marked) == labels.count(2)
    if dimensions == 2:
        assert marked[::-1].tolist() == points[np.equal(labels, 2)].tolist()
    assert saved(ax).startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("levels", "spans"), [(1, [(0, 3), (3, 3)]), (4, [(3, 3), (0, 1), (1, 1)])]
)
def test_tree_puts_each_whole_part_over_its_columns(levels, spans):
    ax = plot.tree(CUTS, levels=levels)
    assert [(bar.get_x(), bar.get_width()) for bar in ax.patches] == spans


def test_each_picture_uses_the_axes_that_it_is_given(plt):
    figure, axes = plt.subplots(1, 6)
    assert plot.fill(GRID, ["rcm"], ax=axes[0]) is axes[0]
    assert list(plot.bars(table(a=1), ax=axes[1:3])) == list(axes[1:3])
    assert plot.profile([table(a=1)], ax=axes[3]) is axes[3]
    assert plot.separators(PATH, LINE, CUTS, ax=axes[4]) is axes[4]
    assert plot.tree(CUTS, ax=axes[5]) is axes[5]
    assert all(ax.has_data() for ax in axes)
    assert plt.get_fignums() == [figure.number]


def test_names_stay_text(plt):
    name = r"_$\nonsense^$ <b>"
    result = compare(GRID, [], perms={name: None}, name=name)
    plt.rc("svg", fonttype="none")
    for ax in (plot.fill(GRID, result), plot.bars(result), plot.profile([result])):
        assert rb"_$\nonsense^$ &lt;b&gt;" in saved(ax, "svg")


SHAPES = {
    "empty": sp.csr_array((0, 0)),
    "one": sp.eye_array(1),
    "diagonal": sp.eye_array(3000),
    "clique": np.ones((8, 8)),
    "grid": gallery.laplacian(30, 30),
}


@pytest.mark.parametrize("A", SHAPES.values(), ids=SHAPES)
def test_any_shape_of_matrix_can_be_drawn(A):
    n = A.shape[0]
    result, dissection = compare(A, ["rcm", "blporder"]), blporder.dissect(A, hybrid=False)
    drawn = [plot.fill(A, result), plot.bars(result), plot.profile([result]), plot.tree(dissection)]
    if n:
        points = np.random.default_rng(0).random((n, 3))
        drawn += [plot.separators(A, points), plot.separators(A, points[:, :2])]
    assert all(saved(ax).startswith(b"\x89PNG") for ax in drawn)


@pytest.mark.parametrize(
    ("draw", "error", "message"),
    [
        (lambda: plot.fill(GRID, [0, 1]), ValueError, "perm has 2 entries"),
        (lambda: plot.fill(GRID, {}), ValueError, "no ordering"),
        (lambda: plot.fill(GRID, ["rcm"], pixels=0), ValueError, "pixels must be at least 1"),
        (lambda: plot.fill(GRID, ["rcm"], ax=[]), ValueError, "needs 1 axes"),
        (lambda: plot.bars(GRID), TypeError, "result of compare"),
        (lambda: plot.bars(table(a=1), ax="left"), TypeError, "Matplotlib axes"),
        (lambda: plot.profile(table(a=1)), TypeError, "a list"),
        (lambda: plot.profile([table(a=1)], "speed"), ValueError, "measure must be"),
        (lambda: plot.profile([table(a=1)], "factor_bytes"), ValueError, "no comparison has"),
        (lambda: plot.separators(PATH, LINE.T, CUTS), ValueError, r"shape \(7, 2\)"),
        (lambda: plot.separators(PATH, LINE * np.nan, CUTS), ValueError, "finite"),
        (lambda: plot.separators(np.eye(2), np.eye(2), CUTS), ValueError, "has 7 rows"),
        (lambda: plot.tree(CUTS.perm), TypeError, "result of dissect"),
        (lambda: plot.tree(CUTS, levels=0), ValueError, "levels must be at least 1"),
    ],
)
def test_bad_arguments_are_named_and_leave_no_figure(draw, error, message, plt):
    with pytest.raises(error, match=message):
        draw()
    assert plt.get_fignums() == []


def test_a_generator_of_methods_loses_none():
    assert len(plot.fill(gallery.laplacian(5, 5), (name for name in ("natural", "rcm")))) == 2


@pytest.mark.cholmod
def test_a_peer_that_fails_is_left_out_of_the_default_picture(monkeypatch):
    assert peers.find_peer("metis")
    monkeypatch.setattr(peers, "_fell_back", lambda *_: True)
    with pytest.warns(RuntimeWarning, match="Left out: metis"):
        axes = plot.fill(GRID)
    assert [ax.get_title().split()[0] for ax in axes] == ["natural", "amd", "blporder"]
