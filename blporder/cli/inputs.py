"""A matrix file or a folder of them, and the files that say something about its rows."""

from __future__ import annotations

import os
import re
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import click

import blporder
from blporder.cli import console

if TYPE_CHECKING:
    from numpy.typing import NDArray


@dataclass(frozen=True)
class Reading:
    """The options that say how to take the files."""

    format: str | None
    weights: str | None
    no_weights: bool
    no_ids: bool
    variable: str | None = None
    mode: str | None = None
    inverse: bool = False
    base: int | None = None


def check_paths(inputs: Iterable[str | None], outputs: Iterable[str | None] = ()) -> None:
    """Refuse now what would otherwise fail, or destroy an input, after the work."""
    from blporder.io import check_output

    sources = [path for path in inputs if path is not None]
    if sources.count("-") > 1:
        raise click.UsageError("only one file can come from standard input")
    for path in outputs:
        if path is not None:
            check_output(path, sources)


def split_perm_options(specs: Iterable[str]) -> dict[str, str]:
    """The files of ``--perm [NAME=]FILE`` by name."""
    paths: dict[str, str] = {}
    for spec in specs:
        name, _, path = spec.partition("=")
        if os.path.exists(spec) or not (name and path):
            name, path = spec, spec
        if name in paths:
            raise click.BadParameter(f"{name!r} is given twice", param_hint="--perm")
        paths[name] = path
    return paths


class Input:
    """A matrix as a command needs it: n indices to order, with their weights and their names."""

    def __init__(self, path: str, reading: Reading) -> None:
        self.name = "standard input" if path == "-" else path
        self.reading = reading
        self.file = self._read(path)
        self.matrix = self.file.matrix
        rows, columns = self.matrix.shape
        if reading.mode is None and rows != columns:
            has_modes = "mode" in click.get_current_context().params
            hint = "; for its columns or rows, give --mode ata or --mode aat" * has_modes
            raise ValueError(f"{self.name}: the matrix is {rows:,} x {columns:,}, not square{hint}")
        self.n: int = rows if reading.mode == "aat" else columns
        self.base = reading.base or 0
        self._all_ids = _first_ids(self.file.ids, self.n)
        self.ids = None if reading.no_ids or reading.base is not None else self._all_ids
        self.own_weights = None if reading.no_weights else self.file.weights
        self.weights = self._weights()

    @property
    def structure(self) -> dict[str, Any]:
        """The library's options that say what is to be factorised."""
        return {"mode": self.reading.mode, "weights": self.weights}

    @property
    def form(self) -> dict[str, Any]:
        """The library's options that say what a permutation file holds."""
        return {"inverse": self.reading.inverse, "base": self.base, "ids": self.ids}

    def permutation(self, path: str) -> NDArray[Any]:
        from blporder.io.empty_rows import listed_ids, with_empty_rows

        perm = blporder.read_permutation(path, **self.form)
        if (listed := listed_ids(self._all_ids, len(perm))) is not None:
            return with_empty_rows(listed[perm], self._all_ids)
        return self.one_a_row(path, perm)

    def values(self, path: str, are_labels: bool = False) -> NDArray[Any]:
        """One number a row. For an edge list, each may follow its vertex's id, in any order."""
        from blporder.io.empty_rows import listed_ids, with_empty_labels, with_empty_values
        from blporder.io.number_list import read_rows

        table = read_rows(path, (1,) if self.ids is None else (1, 2))
        if (listed := listed_ids(self._all_ids, len(table))) is not None:
            if are_labels:
                return with_empty_labels(path, table, listed, self._all_ids, self.weights)
            return with_empty_values(path, table, listed, self._all_ids)
        if self.one_a_row(path, table).shape[1] == 1:
            return table[:, 0]
        return table[self._rows(path, table[:, 0]).argsort(), 1]

    def rows(self, spec: str) -> NDArray[Any]:
        """The rows that a file names, or a list such as ``3,4,7``."""
        import numpy as np

        from blporder.io import read_numbers

        if re.fullmatch(r"\d{1,18}(,\d{1,18})*", spec) and not os.path.exists(spec):
            return self._rows(spec, np.array([*map(int, spec.split(","))]))
        return self._rows(spec, read_numbers(spec, integers=True))

    def _rows(self, source: str, names: NDArray[Any]) -> NDArray[Any]:
        """The rows behind ids, or behind numbers that count from the base."""
        import numpy as np

        known = np.arange(self.n) + self.base if self.ids is None else self.ids
        if not (is_known := np.isin(names, known)).all():
            rows = f"a row from {self.base} to {self.n - 1 + self.base}"
            expected = rows if self.ids is None else f"an id in {self.name}"
            raise ValueError(f"{source}: {names[is_known.argmin()]} is not {expected}")
        found = np.searchsorted(known, names)
        if (is_repeated := np.bincount(found)[found] > 1).any():
            raise ValueError(f"{source}: it lists {names[is_repeated.argmax()]} more than once")
        return found

    def one_a_row(self, path: str, entries: Any) -> Any:
        if entries.shape[0] != self.n:
            raise ValueError(
                f"{path}: it has {entries.shape[0]:,} entries, but {self.name} needs {self.n:,}"
            )
        return entries

    def _weights(self) -> NDArray[Any] | None:
        if self.reading.weights is not None:
            return self.values(self.reading.weights)
        if self.own_weights is None:
            return None
        if (self.own_weights < 1).any():
            which = (
                "negative vertex weights" if self.own_weights.min() < 0 else "vertex weights of 0"
            )
            warnings.warn(f"{self.name}: its {which} count as 1", stacklevel=1)
        return self.own_weights.clip(min=1)

    def _read(self, path: str) -> Any:
        from blporder.io.matrix_file import from_entries
        from blporder.io.reading import read_as

        reading = self.reading
        file = read_as(path, reading.format, reading.variable, is_square=reading.mode is None)
        A, n = file.matrix, max(file.matrix.shape)
        if file.format != "triplets" or reading.mode or A.shape == (n, n):
            return file
        shape = f"{A.shape[0]:,} x {A.shape[1]:,}"
        warnings.warn(f"{self.name}: it is {shape}, and is padded to be square", stacklevel=1)
        return replace(file, matrix=from_entries((n, n), A.row, A.col, A.data))


def _first_ids(ids: Any, n: int) -> Any:
    """Those of rectangular triplets run along the longer side."""
    return ids if ids is None or len(ids) == n else type(ids).of(ids[:n], ids.listed)


def matrix_files(paths: Iterable[str], *, any_name: bool) -> list[str]:
    """The paths, with each folder replaced by its matrices in the order of their names."""
    files = []
    for path in paths:
        files += _matrices_in(path, any_name) if os.path.isdir(path) else [path]
    return files


def _matrices_in(folder: str, any_name: bool) -> list[str]:
    with os.scandir(folder) as entries:
        visible = sorted(e.path for e in entries if e.is_file() and not e.name.startswith("."))
    matrices = [path for path in visible if any_name or _is_named_as_matrix(path)]
    if not matrices:
        raise ValueError(f"{folder}: there is no matrix file in this folder")
    if others := len(visible) - len(matrices):
        console.say(f"{folder}: {others} of its files are not named as matrices, and are left out")
    return matrices


def _is_named_as_matrix(path: str) -> bool:
    from blporder.io.names import format_of_suffix, plain_suffix

    suffix = plain_suffix(path)
    if suffix in (".csv", ".tsv"):  # Beside matrices, these are mostly an index or results.
        return False
    return suffix in (".txt", ".tar", ".tgz") or format_of_suffix(suffix) is not None
