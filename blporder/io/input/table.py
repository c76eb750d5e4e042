"""Tables of numbers with no banner: the one reader under the short text formats."""

import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from blporder.io.input.limits import BYTES_PER_ENTRY, check_memory
from blporder.io.input.source import Source
from blporder.io.input.text import DATA_LINE, Text, is_heading
from blporder.io.input.titles import WORD, Titles
from blporder.io.input.words import CommaCheck, Words, is_name, split_rows, split_words

# pandas and R leave the title of their column of row labels empty.
_NO_FIRST_TITLE = re.compile(rb'(?:""| *)[,;\t].*')
_LABEL = re.compile(rb'^ *+(?:"[^"\n]*+"|[^,;\t\n]*+)[,;\t]', re.MULTILINE)
_COMMENT_LINE = re.compile(rb"^[^\S\n]*+([#%])[#%]*+(.*)", re.MULTILINE)
_SNAP_SIZES = re.compile(rb"\s*nodes: *\d+\s+edges: *\d+", re.IGNORECASE)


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
