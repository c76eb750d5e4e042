"""The result of a comparison, and the forms that it takes: text, HTML, records and CSV."""

from __future__ import annotations

import csv
import html
import io
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from blporder._text import printable, table_text

# A spreadsheet takes a cell that starts with one of these for a formula.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "\n")


@dataclass(frozen=True, eq=False)
class Row:
    """What one ordering costs. A figure that was not measured is None.

    Attributes
    ----------
    method : str
        The name of the method, or of the caller's permutation.
    perm : numpy.ndarray
        The ordering.
    nnz, flops : int
        As in `fill_stats`.
    nnz_ratio, flops_ratio : float or None
        The same, over those of METIS.
    order_seconds : float or None
        The time to find the ordering.
    factor_seconds : float or None
        CHOLMOD's time to analyse and factorise the reordered matrix.
    factor_bytes : int or None
        The most memory that this took.
    skipped : str or None
        Why a factorisation that was asked for is missing.
    critical_flops : int or None
        As in `fill_stats`.
    """

    method: str
    perm: NDArray[np.intp] = field(repr=False)
    nnz: int
    flops: int
    nnz_ratio: float | None = None
    flops_ratio: float | None = None
    order_seconds: float | None = None
    factor_seconds: float | None = None
    factor_bytes: int | None = None
    skipped: str | None = None
    critical_flops: int | None = None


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
    """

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
        return "\n".join([self._title(), table_text(self._cells()), *map(printable, self.notes)])

    def _repr_html_(self) -> str:
        headings, *lines = self._cells()
        rows = [_html("tr", "".join(_html("th", _escaped(cell)) for cell in headings))]
        rows += [_html("tr", "".join(_html("td", _escaped(c)) for c in line)) for line in lines]
        table = _html("table", _html("caption", _escaped(self._title())) + "\n".join(rows))
        return table + "".join(_html("p", _escaped(note)) for note in self.notes)

    def _title(self) -> str:
        return f"n = {self.n:,}" if self.name is None else f"{printable(self.name)}, n = {self.n:,}"

    def _cells(self) -> list[list[str]]:
        """The headings and then each row, less the columns that have no figure at all."""
        columns = [["method", *map(printable, self)]]
        for heading, key, show in _COLUMNS:
            figures = [getattr(row, key) for row in self.values()]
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


def show_seconds(seconds: float) -> str:
    return f"{seconds:,.2f} s" if seconds >= 0.9995 else f"{round(seconds * 1e3, 2):.3g} ms"


def show_bytes(size: float) -> str:
    return f"{size / 1e9:,.1f} GB" if size >= 1e9 else f"{size / 1e6:.1f} MB"


_COLUMNS = (
    ("nnz(L)", "nnz", "{:,}".format),
    ("/METIS", "nnz_ratio", "{:,.2f}".format),
    ("flops", "flops", "{:.2e}".format),
    ("/METIS", "flops_ratio", "{:,.2f}".format),
    ("ordering", "order_seconds", show_seconds),
    ("factor", "factor_seconds", show_seconds),
    ("memory", "factor_bytes", show_bytes),
    ("critical flops", "critical_flops", "{:.2e}".format),
)


def _as_text(cell: Any) -> Any:
    if not isinstance(cell, str):
        return cell
    return "'" * cell.lstrip(" ").startswith(_FORMULA_STARTS) + printable(cell)


def _html(tag: str, content: str) -> str:
    return f"<{tag}>{content}</{tag}>"


def _escaped(text: str) -> str:
    """Notebooks typeset what lies between two dollar signs, unless a tag comes between."""
    return html.escape(printable(text)).replace("$", "<span>$</span>")
