"""The result of a comparison, and the forms that it takes: text, HTML, records and CSV."""

from __future__ import annotations

import csv
import html
import io
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import fields
from importlib import import_module
from typing import TYPE_CHECKING, Any

from blporder._text import printable, show_bytes, show_seconds, table_text
from blporder.comparison.row import Row
from blporder.comparison.verdict import verdict

if TYPE_CHECKING:
    from blporder.comparison.problem import Problem

# A spreadsheet takes a cell that starts with one of these for a formula.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


class Comparison(Mapping[str, Row]):
    """The orderings of one matrix: a mapping from each method's name to its `Row`.

    It prints as a table, in a terminal and in a notebook.

    Attributes
    ----------
    name : str or None
        What the caller calls the matrix.
    n : int
        The length of each permutation.
    notes : tuple of str
        What a reader must know: a missing peer, stand-in values, a skipped factorisation.
    verdict : tuple of str
        A few sentences on which ordering to use, and what it saves.
    """

    # What `compare` adds: the pattern, for the pictures; its own call; and how far our flops move
    # with the seed, where that was measured.
    _problem: Problem | None = None
    _call: str | None = None
    _spread: float | None = None

    def __init__(
        self, rows: Iterable[Row], *, n: int, name: str | None = None, notes: Iterable[str] = ()
    ) -> None:
        self._rows = {row.method: row for row in rows}
        self.n, self.name, self.notes = n, name, tuple(notes)

    def __getitem__(self, method: str) -> Row:
        return self._rows[method]

    def __iter__(self) -> Iterator[str]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)

    @property
    def verdict(self) -> tuple[str, ...]:
        return tuple(verdict(list(self.values()), self._spread))

    def to_html(self) -> str:
        """One page with the verdict, the table and pictures, which needs no other file.

        It needs Matplotlib.
        """
        report = import_module("blporder.plot.report")  # Pictures lie in a layer above this one.
        return report.page([self], [report.section(self)], self._call)

    def to_records(self) -> list[dict[str, Any]]:
        """One dict a method, ready for JSON or pandas: `matrix`, `n` and a row's figures."""
        keys = [key.name for key in fields(Row) if key.name != "perm"]
        return [
            {"matrix": self.name, "n": self.n} | {key: getattr(row, key) for key in keys}
            for row in self.values()
        ]

    def to_csv(self) -> str:
        """The records as CSV. A name that a spreadsheet would run gets a leading apostrophe."""
        return csv_text([self])

    def __repr__(self) -> str:
        lines = [self._title(), table_text(self._cells()), *map(printable, self.notes)]
        if sentences := self.verdict:
            lines += ["", *map(printable, sentences)]
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        paragraphs = "".join(tag("p", escaped(line)) for line in (*self.notes, *self.verdict))
        return html_table(self._cells(), self._title()) + paragraphs

    def _title(self) -> str:
        return f"n = {self.n:,}" if self.name is None else f"{printable(self.name)}, n = {self.n:,}"

    def _cells(self) -> list[list[str]]:
        """The headings and then each row, less the columns that have no figure at all."""
        columns = [["method", *map(printable, self)]]
        for heading, key, show in _COLUMNS:
            figures = [getattr(row, key) for row in self.values()]
            if key == "factor_bytes" and all(r.factor_seconds is None for r in self.values()):
                continue  # It would repeat the prediction.
            if any(figure is not None for figure in figures):
                columns.append([heading, *("-" if x is None else show(x) for x in figures)])
        return [list(line) for line in zip(*columns, strict=True)]


def csv_text(comparisons: Iterable[Comparison]) -> str:
    """The records of several comparisons under one heading."""
    records = [record for comparison in comparisons for record in comparison.to_records()]
    lines = [*records[:1], *(map(_as_text, record.values()) for record in records)]
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(lines)
    return text.getvalue()


_COLUMNS = (
    ("nnz(L)", "nnz", "{:,}".format),
    ("/METIS", "nnz_ratio", "{:,.2f}".format),
    ("flops", "flops", "{:.2e}".format),
    ("/METIS", "flops_ratio", "{:,.2f}".format),
    ("ordering", "order_seconds", show_seconds),
    ("factor", "factor_seconds", show_seconds),
    ("memory", "predicted_bytes", show_bytes),
    ("peak", "factor_bytes", show_bytes),
    ("critical flops", "critical_flops", "{:.2e}".format),
)


def _as_text(cell: Any) -> Any:
    if not isinstance(cell, str):
        return cell
    return "'" * cell.lstrip(" ").startswith(_FORMULA_STARTS) + printable(cell)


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
