"""Read METIS graph files: a header, and then one line of neighbours for each vertex."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from blporder._errors import FormatError
from blporder.io.input.source import Source, check_size
from blporder.io.input.text import COMMENT, Text
from blporder.io.input.words import header_integers, shown, split_words
from blporder.io.matrix_file import MatrixFile, check_from_one, from_entries

Integers = NDArray[np.integer[Any]]

_COMMENT_LINE = re.compile(rb"^[^\S\n]*+" + COMMENT, re.MULTILINE)


@dataclass(frozen=True)
class _Header:
    vertices: int
    edges: int
    sizes: int  # How many numbers open each line, for communication volumes that we don't use.
    weights: int  # How many vertex weights follow them.
    stride: int  # 2 where each neighbour comes with an edge weight.


def read_metis(source: Source) -> MatrixFile:
    text = Text(source)
    header = _read_header(text)
    n = header.vertices
    parts, vertices, listed = [_parse(b"", 0, 0, header)[1]], 0, 0
    for first_line, block in text.blocks():
        count, part = _parse(block, first_line, vertices, header)
        vertices, listed = vertices + count, listed + len(part[0])
        parts.append(part)
        if listed > 2 * header.edges:
            raise FormatError(f"the lines list more edges than the {header.edges:,} of the header")
    rows, columns, lines, values, weights = map(np.concatenate, zip(*parts, strict=True))

    # Editors drop blank lines at the end, so the last isolated vertices may have no line.
    is_complete = listed >= 2 * header.edges - np.count_nonzero(rows == columns)
    if vertices < n and (header.sizes or header.weights or not is_complete):
        raise FormatError(f"the header promises {n:,} vertices, but the file has {vertices:,}")
    _check_both_ends(rows, columns, values, lines, n)
    if not is_complete:
        raise FormatError(
            f"the header promises {header.edges:,} edges, but the lines list {listed // 2:,}"
        )
    if header.weights > 1:
        source.warn(f"each vertex has {header.weights} weights, and only the first is used")
    is_pattern = header.stride == 1
    matrix = from_entries((n, n), rows, columns, None if is_pattern else values)
    return MatrixFile(
        matrix, "metis", "symmetric", is_pattern, weights=weights if header.weights else None
    )


def _read_header(text: Text) -> _Header:
    line = text.next_line() or b""
    numbers = header_integers(line, text.line)
    vertices, edges, code, weights = [*numbers, 0, 0, 0, 0][:4]
    if not 2 <= len(numbers) <= 4 or not re.fullmatch("[01]{3}", f"{code:03}"):
        raise FormatError(
            f"line {text.line}: expected a METIS header, 'vertices edges [fmt [ncon]]' with fmt"
            f" made of 0s and 1s, but found {shown(line)}"
        )
    has_sizes, has_weights, has_edge_weights = map(int, f"{code:03}")
    if weights > 1 and not has_weights:
        raise FormatError(f"line {text.line}: ncon is {weights}, but fmt has no vertex weights")
    weights = max(weights, 1) * has_weights
    header = _Header(vertices, edges, has_sizes, weights, 1 + has_edge_weights)
    promised = 2 * edges * header.stride + vertices * (has_sizes + weights)
    text.expect(promised // 2, f"{vertices:,} vertices and {edges:,} edges")
    check_size((vertices, vertices), promised)
    text.allow(promised // 2 + vertices)
    return header


def _parse(
    block: bytes, first_line: int, first_vertex: int, header: _Header
) -> tuple[int, list[NDArray[Any]]]:
    """The number of vertex lines; and rows, columns, lines, edge weights and vertex weights."""
    words = split_words(block, first_line)
    numbers = words.integers()
    vertex_lines = first_line + np.flatnonzero(~_is_comment(block))
    owners = np.searchsorted(vertex_lines, words.lines)
    remaining = max(header.vertices - first_vertex, 0)
    if (is_extra := owners >= remaining).any():
        raise FormatError(
            f"line {words.lines[is_extra.argmax()]}: more vertices than the {header.vertices:,} of"
            " the header (a blank line is a vertex too)"
        )
    counts = np.bincount(owners, minlength=min(len(vertex_lines), remaining))
    lead = header.sizes + header.weights
    if (is_wrong := (counts < lead) | ((counts - lead) % header.stride != 0)).any():
        raise FormatError(
            f"line {vertex_lines[is_wrong.argmax()]}: a weight that the header's fmt promises is"
            " missing (a blank line is a vertex too)"
        )
    starts = np.cumsum(counts) - counts
    places = np.arange(len(numbers)) - starts[owners] - lead
    edges = np.flatnonzero((places >= 0) & (places % header.stride == 0))
    check_from_one(numbers[edges], header.vertices, "neighbour", words.lines[edges])
    rows, columns = first_vertex + owners[edges], numbers[edges] - 1
    values = numbers[edges + 1 if header.stride == 2 else edges[:0]]
    weights = numbers[starts + header.sizes if header.weights else starts[:0]]
    indices = rows.astype(np.int32), columns.astype(np.int32)
    return len(counts), [*indices, words.lines[edges], values, weights]


def _is_comment(block: bytes) -> NDArray[np.bool_]:
    """For each line, whether it is a comment."""
    if b"%" in block or b"#" in block:
        block = _COMMENT_LINE.sub(b"%", block)
    text = np.frombuffer(b"\n" + block, np.uint8)
    return text[np.flatnonzero(text == ord("\n"))[:-1] + 1] == ord("%")


def _check_both_ends(
    rows: Integers, columns: Integers, values: Integers, lines: Integers, n: int
) -> None:
    """Each edge must be listed from both ends alike. A lost or stray line breaks this."""
    forward, backward = rows.astype(np.int64) * n + columns, columns.astype(np.int64) * n + rows
    if len(values):
        order, mirror = np.lexsort((values, forward)), np.lexsort((values, backward))
    elif np.array_equal(np.sort(forward), np.sort(backward)):
        return
    else:
        order, mirror = np.argsort(forward), np.argsort(backward)
    if (differs := forward[order] != backward[mirror]).any():
        a, b = order[differs.argmax()], mirror[differs.argmax()]
        edge = a if forward[a] < backward[b] else b
        u, v = rows[edge] + 1, columns[edge] + 1
        raise FormatError(
            f"line {lines[edge]}: vertex {u} lists {v} more often than {v} lists {u}"
            " (a blank line is a vertex too)"
        )
    if (differs := values[order] != values[mirror]).any():
        edge = order[differs.argmax()]
        raise FormatError(
            f"line {lines[edge]}: the edge from {rows[edge] + 1} to {columns[edge] + 1} has"
            " another weight at its other end"
        )
