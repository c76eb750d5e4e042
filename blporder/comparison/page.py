"""Comparisons as one HTML page, with its pictures inside. Only those need Matplotlib."""

from __future__ import annotations

import base64
import html
import io
import platform
from collections.abc import Sequence
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version
from typing import TYPE_CHECKING

import numpy as np

from blporder import __version__
from blporder._text import printable
from blporder.comparison.problem import Problem
from blporder.comparison.row import Row
from blporder.comparison.verdict import entries_of, is_ours, is_timed, ranges
from blporder.ordering.result import Dissection
from blporder.symbolic.binning import bin_factor

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PACKAGES = ("numpy", "scipy", "numba", "scikit-sparse", "cvxopt", "pymetis")
MOST_PANELS, PANELS_IN_A_ROW, PIXELS, DOTS_PER_INCH = 9, 3, 256, 110
STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1b2a41; background: white;
  max-width: 56em; margin: 2em auto; padding: 0 1em; overflow-wrap: anywhere }
h1 { font-size: 1.5em } h2 { font-size: 1.2em; margin-top: 1.6em; break-after: avoid }
aside { border-left: 4px solid #e8641b; padding-left: 1em; margin: 1.2em 0 }
aside p { margin: .4em 0 } aside p:first-child { font-weight: bold; font-size: 1.1em }
table { border-collapse: collapse; width: 100%; font: .9em system-ui, sans-serif }
th, td { text-align: right; padding: .25em .5em; border-bottom: 1px solid #dde2e8 }
td { white-space: nowrap; font-variant-numeric: tabular-nums } th { overflow-wrap: normal }
th:first-child, td:first-child { text-align: left; white-space: normal; min-width: 6em }
figure { margin: 1.6em 0 } figure, table { break-inside: avoid } img { max-width: 100% }
figcaption, footer, small { color: #55616f; font-size: .85em }
footer { margin-top: 2em; border-top: 1px solid #dde2e8 }
@media print { body { font-size: 10pt; max-width: none; margin: 0 }
  img { display: block; margin: auto; max-height: 11.5cm } }
"""


def page(
    all_names: Sequence[str | None],
    summary: tuple[str, list[list[str]], str] | None,
    sections: Sequence[str],
    command: str | None,
) -> str:
    """The `summary` is a title, cells and a note."""
    names = [name for name in all_names if name]
    title = f"Orderings of {printable(names[0])}" if len(names) == 1 else "Orderings compared"
    parts = [tag("h1", "Orderings compared")]
    if summary:
        heading, cells, note = summary
        parts += [tag("h2", heading), html_table(cells), tag("p", tag("small", note))]
    made_by = tag("p", f"Made by {tag('code', escaped(command))}") if command else ""
    parts += [*sections, tag("footer", made_by + tag("p", escaped(_versions())))]
    head = '<meta charset="utf-8"><meta name="viewport" content="width=device-width">'
    head += (
        f'<link rel="icon" href="data:,">{tag("title", html.escape(title))}{tag("style", STYLE)}'
    )
    body = tag("body", "\n".join(parts))
    return f'<!DOCTYPE html>\n<html lang="en">{tag("head", head)}\n{body}</html>\n'


def section(
    title: str,
    verdict: Sequence[str],
    cells: list[list[str]],
    notes: Sequence[str],
    rows: Sequence[Row],
    problem: Problem | None,
) -> str:
    parts = [tag("h2", escaped(title))]
    if verdict:
        parts.append(tag("aside", "".join(tag("p", escaped(line)) for line in verdict)))
    parts += [html_table(cells), *(tag("p", tag("small", escaped(note))) for note in notes)]
    if verdict and rows:
        parts.append(_total_times(rows))
    if problem and rows:
        parts += [_factors(rows, problem), _tree(rows, problem)]
    return tag("section", "\n".join(parts))


def _total_times(rows: Sequence[Row]) -> str:
    from blporder.drawing.style import label, method_colors, open_frame  # noqa: I001 (as below)
    from matplotlib.figure import Figure

    entries = entries_of(rows)
    counts = np.geomspace(1, max(10 * ranges(entries)[-1][0], 1000), 100)
    figure = Figure(figsize=(8.1, 3.6), layout="constrained")
    ax = figure.add_subplot(xlabel="factorisations", ylabel="seconds in all")
    names = [each.row.method for each in entries]
    lines = [
        ax.loglog(counts, [each.over(count).seconds for count in counts], color=color)[0]
        for each, color in zip(entries, method_colors(names), strict=True)
    ]
    ax.margins(x=0)
    open_frame(ax)
    figure.legend(lines, list(map(label, names)), loc="outside right upper", frameon=False)
    basis = "timed" if is_timed(rows) else "predicted"
    return _picture(figure, f"The time to order once and factorise, as {basis}. Lower is better.")


def _factors(rows: Sequence[Row], problem: Problem) -> str:
    from blporder.drawing.factor import draw_factor  # noqa: I001 (first, for its ImportError)
    from matplotlib.figure import Figure

    cheapest = {row.method for row in sorted(rows, key=lambda row: row.flops)[:MOST_PANELS]}
    lines = -(-len(cheapest) // PANELS_IN_A_ROW)
    figure = Figure(figsize=(2.7 * PANELS_IN_A_ROW, 3.1 * lines), layout="compressed")
    for k, row in enumerate((row for row in rows if row.method in cheapest), 1):
        binned = bin_factor(problem.pattern, row.perm, PIXELS, bool(problem.mode))
        ax = figure.add_subplot(lines, PANELS_IN_A_ROW, k)
        draw_factor(ax, binned, problem.n, row.method, row.nnz)
    return _picture(figure, "The reordered matrix is dark, and the fill in its factor is orange.")


def _tree(rows: Sequence[Row], problem: Problem) -> str:
    from matplotlib.figure import Figure

    from blporder.drawing.separator_tree import tree

    row = min(rows, key=lambda row: (not is_ours(row), row.flops))
    figure = Figure(figsize=(8.1, 3.2), layout="constrained")
    tree(Dissection(row.perm, problem.tree(row.perm), "dissection"), ax=figure.add_subplot())
    caption = f"The top of the tree under {row.method}. Dots are separators, bars are subtrees, "
    return _picture(figure, caption + "and the figures count rows.")


def _picture(figure: Figure, caption: str) -> str:
    figure.savefig(
        image := io.BytesIO(), format="png", dpi=DOTS_PER_INCH, metadata={"Software": None}
    )
    source = f"data:image/png;base64,{base64.b64encode(image.getvalue()).decode()}"
    picture = f'<img alt="{html.escape(printable(caption))}" src="{source}">'
    return tag("figure", picture + tag("figcaption", escaped(caption)))


def _versions() -> str:
    found = [f"blporder {__version__}", f"Python {platform.python_version()}"]
    for name in PACKAGES:
        with suppress(PackageNotFoundError):
            found.append(f"{name} {version(name)}")
    return f"{', '.join(found)}, on {platform.system()} {platform.machine()}"


def html_table(cells: list[list[str]], caption: str | None = None) -> str:
    """The first line has the headings."""
    rows = [
        tag("tr", "".join(tag("td" if k else "th", escaped(cell)) for cell in line))
        for k, line in enumerate(cells)
    ]
    return tag("table", (tag("caption", escaped(caption)) if caption else "") + "\n".join(rows))


def tag(name: str, content: str) -> str:
    return f"<{name}>{content}</{name}>"


def escaped(text: str) -> str:
    """Notebooks typeset what lies between two dollar signs, unless a tag comes between."""
    return html.escape(printable(text)).replace("$", "<span>$</span>")
