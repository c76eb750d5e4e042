"""Tables of numbers with no banner, and their titles: the reader under the short text formats."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from blporder._errors import FormatError
from blporder.io.input.source import BYTES_PER_ENTRY, Source, check_memory
from blporder.io.input.text import DATA_LINE, Text, is_heading
from blporder.io.input.words import CommaCheck, Words, is_name, shown, split_rows, split_words

# pandas and R leave the title of their column of row labels empty.
_NO_FIRST_TITLE = re.compile(rb'(?:""| *)[,;\t].*')
_LABEL = re.compile(rb'^ *+(?:"[^"\n]*+"|[^,;\t\n]*+)[,;\t]', re.MULTILINE)
_COMMENT_LINE = re.compile(rb"^[^\S\n]*+([#%])[#%]*+(.*)", re.MULTILINE)
_SNAP_SIZES = re.compile(rb"\s*nodes: *\d+\s+edges: *\d+", re.IGNORECASE)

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


class Table:
    """A text at its first line of numbers.

    `tidy` may rewrite each block, line for line. `choose` may pick columns by their titles.
    """

    def __init__(
        self,
        source: Source,
        tidy: Callable[[bytes], bytes] = lambda block: block,
        choose: Callable[[Titles], list[int] | None] = lambda titles: None,
    ) -> None:
        self.text, self._tidy = Text(source, guards_thousands=True), tidy
        self._comments = _first_comments(self.text.peek())
        first = self.text.find() or b""
        # A tab at the start of every line is an indent.
        second = self.text.peek().partition(b"\n")[2].partition(b"\n")[0]
        self.has_labels = _titles_all_but_one(first) and not _NO_FIRST_TITLE.fullmatch(second)
        heading = self.text.next_line() if self.has_labels else self.text.skip_heading()
        row = self._without_labels(self.text.find() or b"")
        self.titles = Titles.of(self._without_labels(heading or b""), row)
        if heading is None:
            self.titles = self._titles_in_comments(row) or self.titles
        self._chosen = choose(self.titles)
        if self._chosen == list(range(len(self.titles.names))):
            self._chosen = None

    def has_comment_of_edge_lists(self) -> bool:
        """Whether it starts with ``#``, which by itself tells no more than two columns."""
        return bool(self._comments) and self._comments[0][0] == b"#"

    def counts_nodes_and_edges(self) -> bool:
        return any(mark == b"#" and _SNAP_SIZES.match(text) for mark, text in self._comments)

    def first(self) -> Words:
        """The words of the next line, which stays unread."""
        line = self._tidied(self.text.find() or b"", self.text.line + 1)
        return split_words(line, self.text.line + 1, commas_separate=True)

    def take_first(self) -> tuple[Words, bytes, int]:
        """Read a line that may be a header: its words, its text, and the width of the next."""
        first, line = self.first(), self.text.next_line() or b""
        return first, line, len(self.first()) or len(first)

    def blocks(self) -> Iterator[tuple[int, bytes]]:
        return ((line, self._tidied(block, line)) for line, block in self.text.blocks())

    def columns(self, kinds: str, layout: str, what: str = "entries") -> list[NDArray[Any]]:
        return read_columns(self.text, self.blocks(), kinds, layout, what)

    def _tidied(self, block: bytes, first_line: int) -> bytes:
        block = self._without_labels(block)
        if self._chosen:
            block = self.titles.keep(self._chosen, block, first_line)
        return self._tidy(block)

    def _without_labels(self, block: bytes) -> bytes:
        return _LABEL.sub(b"", block) if self.has_labels else block

    def _titles_in_comments(self, row: bytes) -> Titles | None:
        """NumPy's ``savetxt`` and SNAP both put the titles in a comment."""
        for mark, text in reversed(self._comments):
            if is_heading(words := text.rpartition(b":")[2].strip()):
                titles = Titles.of(words, row)
                if titles.entry_columns() or titles.start_with_indices():
                    return titles
                if mark == b"#" and titles.mark_edges():
                    return titles
        return None


def _first_comments(block: bytes) -> list[tuple[bytes, bytes]]:
    """The mark and the text of each comment before the first line of data."""
    data = DATA_LINE.search(block)
    return _COMMENT_LINE.findall(block, 0, data.start() if data else len(block))


def _titles_all_but_one(line: bytes) -> bool:
    """Titles are names, or rising whole numbers. Other numbers follow a cell that was lost."""
    titles = WORD.findall(line)
    if not (titles and _NO_FIRST_TITLE.fullmatch(line)):
        return False
    numbers = [int(title) for title in titles if title.isdigit() and len(title) < 20]
    return all(map(is_name, titles)) or (
        len(titles) == len(numbers) and numbers == sorted({*numbers})
    )


def read_columns(
    text: Text, blocks: Iterable[tuple[int, bytes]], kinds: str, layout: str, what: str = "entries"
) -> list[NDArray[Any]]:
    """Each column is of a kind: "i" for integers, "r" for reals, or "-" to pass it over.

    Returns a two-dimensional array for each run of one kind, and last the line of each row.
    """
    runs = [(run[0][0], slice(*run.span())) for run in re.finditer("i+|r+", kinds)]
    parts: list[list[NDArray[Any]]]
    parts = [[np.empty((0, len(kinds[places])), int if k == "i" else float)] for k, places in runs]
    lines, commas, count = [np.empty(0, np.int64)], CommaCheck(), 0
    for first_line, block in blocks:
        rows = split_rows(block, first_line, len(kinds), layout)
        for (kind, places), found in zip(runs, parts, strict=True):
            words = Words(rows.texts[:, places].ravel(), rows.lines[:, places].ravel())
            if kind == "r":
                commas.add(words)
            numbers = words.integers() if kind == "i" else words.reals()
            found.append(numbers.reshape(-1, found[0].shape[1]))
        lines.append(rows.lines[:, 0].copy())
        count += len(rows)
        text.allow(rows.texts.size)
        numbers_read = count * (len(kinds) - kinds.count("-"))
        check_memory(BYTES_PER_ENTRY * numbers_read, f"a list of over {count:,} {what}")
    commas.finish()
    return [*map(np.concatenate, parts), np.concatenate(lines)]


def _fields(line: bytes, delimiter: str | None) -> list[bytes]:
    text = line.decode("latin-1") if delimiter else " ".join(line.decode("latin-1").split())
    try:
        fields = next(csv.reader([text], delimiter=delimiter or " ", skipinitialspace=True), [])
    except csv.Error:  # A field of over 128 kB, or a stray line end.
        return [line]
    return [field.encode("latin-1").strip() for field in fields]
