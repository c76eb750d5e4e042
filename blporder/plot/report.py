"""A comparison as one HTML page, with its pictures inside."""

import base64
import html
import io
import platform
from collections.abc import Sequence
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version

from matplotlib.figure import Figure

from blporder import __version__
from blporder._text import printable
from blporder.comparison.problem import Problem
from blporder.comparison.summary import summary
from blporder.comparison.table import Comparison, escaped, html_table, tag
from blporder.comparison.verdict import is_ours
from blporder.ordering.result import Dissection
from blporder.plot.fill_pattern import fill
from blporder.plot.separator_tree import tree

PACKAGES = ("numpy", "scipy", "numba", "scikit-sparse", "cvxopt", "pymetis")
MOST_PANELS, PANELS_IN_A_ROW, DOTS_PER_INCH = 9, 3, 110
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


def page(tables: Sequence[Comparison], sections: Sequence[str], command: str | None) -> str:
    names = [table.name for table in tables if table.name]
    title = f"Orderings of {printable(names[0])}" if len(names) == 1 else "Orderings compared"
    parts = [tag("h1", "Orderings compared")]
    if found := summary(tables):
        parts += [tag("h2", found[0]), html_table(found[1]), tag("p", tag("small", found[2]))]
    made_by = tag("p", f"Made by {tag('code', escaped(command))}") if command else ""
    parts += [*sections, tag("footer", made_by + tag("p", escaped(_versions())))]
    head = '<meta charset="utf-8"><meta name="viewport" content="width=device-width">'
    head += (
        f'<link rel="icon" href="data:,">{tag("title", html.escape(title))}{tag("style", STYLE)}'
    )
    body = tag("body", "\n".join(parts))
    return f'<!DOCTYPE html>\n<html lang="en">{tag("head", head)}\n{body}</html>\n'


def section(table: Comparison) -> str:
    parts = [tag("h2", escaped(table._title()))]
    if table.verdict:
        parts.append(tag("aside", "".join(tag("p", escaped(line)) for line in table.verdict)))
    parts.append(html_table(table._cells()))
    parts += [tag("p", tag("small", escaped(note))) for note in table.notes]
    if table._problem and table.n and len(table):
        parts += [_factors(table, table._problem), _tree(table, table._problem)]
    return tag("section", "\n".join(parts))


def _factors(table: Comparison, problem: Problem) -> str:
    cheapest = sorted(table, key=lambda method: table[method].flops)[:MOST_PANELS]
    perms = {method: row.perm for method, row in table.items() if method in cheapest}
    rows = -(-len(perms) // PANELS_IN_A_ROW)
    figure = Figure(figsize=(2.7 * PANELS_IN_A_ROW, 3.1 * rows), layout="compressed")
    axes = [figure.add_subplot(rows, PANELS_IN_A_ROW, k + 1) for k in range(len(perms))]
    fill(problem.pattern, perms, mode=problem.mode, weights=problem.weights, ax=axes)
    return _picture(figure, "The reordered matrix is dark, and the fill in its factor is orange.")


def _tree(table: Comparison, problem: Problem) -> str:
    row = min(table.values(), key=lambda row: (not is_ours(row), row.flops))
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
