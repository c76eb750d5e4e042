"""Lists of numbers, one a line or as .npy: labels, costs, weights and indices."""

import io
import os
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import ArrayLike, NDArray

from blporder._errors import FormatError
from blporder.io.atomic import atomic_write
from blporder.io.input.npy import MAGIC, read_npy
from blporder.io.input.source import BYTES_PER_ENTRY, PathLike, Source, check_memory, open_source
from blporder.io.input.text import Text
from blporder.io.input.words import CommaCheck, Words, split_columns, split_words
from blporder.io.names import compressing, plain_suffix

ROWS_PER_WRITE = 1 << 16


def read_numbers(path: PathLike, *, integers: bool = False) -> NDArray[Any]:
    """A list of int64 if `integers` or if all are whole, and else of float64."""
    with open_source(path) as source:
        return read_table(source, 1, integers)[:, 0]


def read_rows(path: PathLike, widths: tuple[int, ...]) -> NDArray[Any]:
    """A table of numbers, with the first of the widths that fits."""
    objections = []
    with open_source(path) as source:
        for width in widths:
            try:
                return read_table(source, width, integers=False)
            except FormatError as error:
                objections.append(str(error))
        raise FormatError("; or else ".join(dict.fromkeys(objections)))


def write_numbers(path: PathLike, numbers: ArrayLike) -> None:
    """Write a list, or a table's rows: as .npy if the name ends so, and else as lines of text."""
    array, name = np.asarray(numbers), os.fspath(path)
    with atomic_write(path) as file, compressing(file, name) as stream:
        if plain_suffix(name) == ".npy":
            saved = io.BytesIO()  # NumPy would write past a compressor, straight to its file.
            np.save(saved, array, allow_pickle=False)
            stream.write(saved.getbuffer())
        else:
            write_rows(stream, list(array.T) if array.ndim == 2 else [array])


def write_rows(stream: BinaryIO, columns: list[NDArray[Any]], prefix: str = "") -> None:
    """Write columns side by side. A float gets the fewest digits that read back as itself."""
    line = prefix + " ".join(["{}"] * len(columns)) + "\n"
    for start in range(0, len(columns[0]), ROWS_PER_WRITE):
        parts = (column[start : start + ROWS_PER_WRITE].tolist() for column in columns)
        stream.write("".join(map(line.format, *parts)).encode())


def read_table(source: Source, width: int, integers: bool) -> NDArray[Any]:
    """Rows of `width` numbers. A list, whose width is 1, may also be written as one row."""
    if source.head(len(MAGIC)) == MAGIC:
        return _as_table(read_npy(source.stream, source.size), width, integers)
    text = Text(source)
    text.skip_heading()
    commas, parts, count = CommaCheck(), [np.empty((0, width), np.int64)], 0
    parse = Words.integers if integers else Words.numbers
    layout = "one number" if width == 1 else f"{width} numbers"
    for first_line, block in text.blocks():
        if width == 1 and not count and b"\n" not in block.strip() and not text.find():
            columns = [split_words(block, first_line, commas_separate=integers)]
        else:
            columns = split_columns(block, first_line, width, layout)
        for words in columns:
            commas.add(words)
        parts.append(np.column_stack([parse(words) for words in columns]))
        count += parts[-1].size
        text.allow(parts[-1].size)
        check_memory(BYTES_PER_ENTRY * count, f"a list of over {count:,} numbers")
    commas.finish()
    return np.concatenate(parts)


def _as_table(array: NDArray[Any], width: int, integers: bool) -> NDArray[Any]:
    if width == 1 and array.ndim in (1, 2) and array.size in array.shape:
        array = array.reshape(-1, 1)
    if array.shape[1:] != (width,) or array.dtype.kind not in "biuf":
        wanted = "a list of numbers" if width == 1 else f"rows of {width} numbers"
        raise FormatError(f"expected {wanted}, but found {array.dtype} of shape {array.shape}")
    with np.errstate(all="ignore"):
        whole = array.astype(np.int64)
        if (is_wrong := whole != array).any():
            if integers:
                raise FormatError(f"{array[is_wrong][0]} is not a whole number of 64 bits")
            return array.astype(np.float64)
    return whole
