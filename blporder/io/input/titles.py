"""The titles of a table's columns, and which columns they mark as a matrix's or a graph's."""

import csv
import re
from typing import NamedTuple

from blporder._errors import FormatError
from blporder.io.input.words import is_name, shown

_ID = re.compile(rb"source|target|from|src|dst|node|vertex|head|tail|(?:to|u|v|id)(?:\b|_|\d)")
_ROW, _COLUMN = re.compile(rb"row|i$"), re.compile(rb"col(?!ou?r)|j$")
_VALUE, _IMAGINARY = re.compile(rb"val|data$|entry$|re$|real"), re.compile(rb"im$|imag(?!e)")
_R_TITLE = re.compile(rb"v\d+")  # R calls any columns V1, V2, V3 and so on.
WORD = re.compile(rb"[^\s,;\"']+")


class Titles(NamedTuple):
    names: list[bytes]  # In lower case.
    first_row: list[bytes]
    delimiter: str | None  # None stands for spaces, or a mixture.

    @classmethod
    def of(cls, heading: bytes, first_line: bytes) -> "Titles":
        for delimiter in ";,\t":
            names, row = (_fields(line, delimiter) for line in (heading.lower(), first_line))
            if len(names) == len(row) > 1:
                return cls([name.strip(b"'") for name in names], row, delimiter)
        return cls(WORD.findall(heading.lower()), _fields(first_line, None), None)

    def start_with_indices(self) -> bool:
        return len(self.names) > 1 and all(
            _ROW.match(n) or _COLUMN.match(n) for n in self.names[:2]
        )

    def mark_edges(self) -> bool:
        return self._start_with_ids() or self.edge_columns() is not None

    def entry_columns(self) -> list[int] | None:
        """Where the row, the column, the value and any imaginary part are, if that is clear."""
        rows, columns = self._matching(_ROW), self._matching(_COLUMN)
        if not len(rows) == len(columns) == 1:
            return None
        imaginary = self._matching(_IMAGINARY)[:1]
        others = [k for k in range(len(self.names)) if k not in rows + columns + imaginary]
        numeric = [k for k in others if not self._is_text(k)]
        for values in others, self._matching(_VALUE), numeric:
            if len(values) == 1:
                return rows + columns + values + imaginary
        return None

    def edge_columns(self) -> list[int] | None:
        """The two columns of ids, where they are not the first or other columns hold text."""
        ids, has_text = self._matching(_ID), any(map(self._is_text, range(len(self.first_row))))
        if self._start_with_ids():
            return [0, 1] if ids and has_text and self.delimiter else None
        return ids if len(ids) == 2 and not self._are_from_r() else None

    def keep(self, columns: list[int], block: bytes, first_line: int) -> bytes:
        """The same lines, with only these columns."""
        lines = block.split(b"\n")
        for offset, line in enumerate(lines):
            if not line.strip(b" \t,;") or line.lstrip().startswith((b"# ", b"% ")):
                lines[offset] = b""
                continue
            fields, place = _fields(line, self.delimiter), f"line {first_line + offset}"
            if len(fields) != len(self.names):
                raise FormatError(
                    f"{place}: expected {len(self.names)} columns, but found {shown(line)}"
                )
            if empty := [self.names[k] for k in columns if not fields[k]]:
                raise FormatError(f"{place}: the column {shown(empty[0])} is empty")
            lines[offset] = b";".join(fields[k] for k in columns)
        return b"\n".join(lines)

    def _start_with_ids(self) -> bool:
        is_marked = len(self.names) > 1 and all(map(_ID.match, self.names[:2]))
        return is_marked and not self._are_from_r()

    def _are_from_r(self) -> bool:
        return len(self.names) > 2 and bool(_R_TITLE.fullmatch(self.names[-1]))

    def _matching(self, pattern: re.Pattern[bytes]) -> list[int]:
        """Titles can choose columns only if there is one for each."""
        if len(self.names) != len(self.first_row):
            return []
        return [k for k, name in enumerate(self.names) if pattern.match(name)]

    def _is_text(self, column: int) -> bool:
        return not self.first_row[column] or is_name(self.first_row[column])


def _fields(line: bytes, delimiter: str | None) -> list[bytes]:
    text = line.decode("latin-1") if delimiter else " ".join(line.decode("latin-1").split())
    try:
        fields = next(csv.reader([text], delimiter=delimiter or " ", skipinitialspace=True), [])
    except csv.Error:  # A field of over 128 kB, or a stray line end.
        return [line]
    return [field.encode("latin-1").strip() for field in fields]
