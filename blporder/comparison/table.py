"""The result of a comparison, the forms that it takes, and the means of several."""

from __future__ import annotations

import csv
import io
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import fields
from statistics import geometric_mean
from typing import TYPE_CHECKING, Any

from blporder._text import printable, show_bytes, show_seconds, table_text
from blporder.comparison.page import escaped, html_table, page, section, tag
from blporder.comparison.row import Row
from blporder.comparison.verdict import (
    IN_USE_TODAY,
    entries_of,
    predicted_seconds,
    quickest,
    verdict,
)
from blporder.graph.checks import check_integer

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

    # What `compare` adds: the pattern, for the pictures, and its own call.
    _problem: Problem | None = None
    _call: str | None = None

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
        return tuple(verdict(list(self.values())))

    def best(self, factorizations: int) -> str:
        """The name of the ordering with the least time to order and then factorise this often.

        Factorisation times are the measured ones if at least two rows have them, and else they are
        predicted. The natural order and your own permutations take no time to order.
        """
        count = min(check_integer(factorizations, "factorizations", 1), 2**64)
        if not self:
            raise ValueError("the table has no orderings")
        return quickest(entries_of(list(self.values())), count).row.method

    def to_html(self) -> str:
        """One page with the verdict, the table and pictures, which needs no other file.

        It needs Matplotlib.
        """
        return page([self.name], None, [self._section()], self._call)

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

    def _section(self) -> str:
        """Its part of a page."""
        rows = list(self.values()) if self.n else []
        meanings = {heading: meaning for heading, _, _, meaning in _COLUMNS}
        cells = self._cells()
        legend = "; ".join(f"{name}: {meanings[name]}" for name in dict.fromkeys(cells[0][1:]))
        notes = [f"{legend}.", *self.notes]
        return section(self._title(), self.verdict, cells, notes, rows, self._problem)

    def _title(self) -> str:
        return f"n = {self.n:,}" if self.name is None else f"{printable(self.name)}, n = {self.n:,}"

    def _cells(self) -> list[list[str]]:
        """The headings and then each row, less the columns that have no figure at all."""
        columns = [["method", *map(printable, self)]]
        for heading, key, show, _ in _COLUMNS:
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


_OVER_METIS = "the figure to its left, over METIS's"
_COLUMNS = (
    ("nnz(L)", "nnz", "{:,}".format, "the entries of the Cholesky factor"),
    ("/METIS", "nnz_ratio", "{:,.2f}".format, _OVER_METIS),
    ("flops", "flops", "{:.2e}".format, "the arithmetic of one factorisation"),
    ("/METIS", "flops_ratio", "{:,.2f}".format, _OVER_METIS),
    ("ordering", "order_seconds", show_seconds, "the time to find the ordering"),
    ("factor", "factor_seconds", show_seconds, "CHOLMOD's time for one factorisation"),
    ("memory", "predicted_bytes", show_bytes, "the factor's predicted size"),
    ("peak", "factor_bytes", show_bytes, "the most memory that factorising took"),
    ("critical flops", "critical_flops", "{:.2e}".format, "those that no number of CPUs can share"),
)


def _as_text(cell: Any) -> Any:
    if not isinstance(cell, str):
        return cell
    return "'" * cell.lstrip(" ").startswith(_FORMULA_STARTS) + printable(cell)


def summary(tables: Sequence[Comparison]) -> tuple[str, list[list[str]], str] | None:
    """A title, the cells and a note, if several tables have METIS, or else AMD, to refer to."""
    for base in IN_USE_TODAY:
        rated = [table for table in tables if base in table and table[base].nnz]
        if len(rated) > 1:
            break
    else:
        return None
    is_timed = all(table[base].factor_seconds for table in rated)
    measures: dict[str, Callable[[Row], float | None]] = {
        "nnz(L)": lambda row: row.nnz,
        "flops": lambda row: row.flops,
        "ordering": lambda row: row.order_seconds,
        "factor": (lambda row: row.factor_seconds) if is_timed else predicted_seconds,
    }
    over = base.upper()
    cells = [["method", *(f"{name}/{over}" for name in measures), "worst flops", "on"]]
    for method in dict.fromkeys(method for table in rated for method in table):
        having = [table for table in rated if method in table]
        means = [_mean([(of(t[method]), of(t[base])) for t in having]) for of in measures.values()]
        ratios = [table[method].flops / table[base].flops for table in having]
        worst = having[ratios.index(max(ratios))].name or ""
        cells.append(
            [
                printable(method),
                *means,
                f"{max(ratios):,.2f}",
                "-" if method == base else printable(worst),
            ]
        )
    note = (
        f"Ordering times were timed. Factorisation times were {'too' if is_timed else 'predicted'}."
    )
    return f"Geometric means over {len(rated)} matrices", cells, note


def _mean(pairs: list[tuple[float | None, float | None]]) -> str:
    ratios = [own / base for own, base in pairs if own and base]
    return f"{geometric_mean(ratios):,.2f}" if ratios else "-"
