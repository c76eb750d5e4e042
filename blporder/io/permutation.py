"""Permutations in files: as text, as .npy, and as METIS's .iperm."""

from __future__ import annotations

import os
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from blporder._errors import FormatError
from blporder.graph.checks import check_permutation
from blporder.graph.extraction import inverted
from blporder.io.empty_rows import listed_ids, with_empty_rows
from blporder.io.input.source import PathLike, open_source
from blporder.io.names import plain_suffix
from blporder.io.number_list import read_table, write_numbers


def write_permutation(
    path: PathLike,
    p: ArrayLike,
    *,
    inverse: bool = False,
    base: int = 0,
    ids: ArrayLike | None = None,
) -> None:
    """Write a permutation, one index a line, whole or not at all.

    Parameters
    ----------
    path : str or path-like
        The file, or ``"-"`` for standard output. A name that ends in ``.npy`` gets a NumPy array.
        One that ends in ``.iperm`` gets what ``ndmetis`` writes: always the inverse, from 0, and
        without ids. A further ``.gz``, ``.bz2`` or ``.xz`` compresses it.
    p : array_like
        The permutation, from 0, such that ``A[p][:, p]`` is the reordered matrix.
    inverse : bool
        Write the new position of each row, in place of the row at each new position.
    base : {0, 1}
        The number of the first row and of the first position.
    ids : array_like, optional
        An edge list's ids, from `read_file`, to write in place of row numbers. With `inverse`,
        each line holds an id and its position.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from blporder import write_permutation
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "perm.txt")
    ...     write_permutation(path, [2, 0, 1], inverse=True, base=1)
    ...     path.read_text().split()
    ['2', '3', '1']
    """
    inverse, names = _form(path, inverse, base, ids)
    perm = check_permutation(p, np.size(p) if names is None else len(names)).astype(np.intp)
    if not inverse:
        write_numbers(path, perm + base if names is None else names[perm])
    else:
        positions = inverted(perm) + base
        write_numbers(path, positions if names is None else np.column_stack([names, positions]))


def read_permutation(
    path: PathLike,
    *,
    inverse: bool = False,
    base: int = 0,
    ids: ArrayLike | None = None,
) -> NDArray[np.intp]:
    r"""Read a permutation, given the options that it was written with.

    Parameters
    ----------
    path : str or path-like
        A text or ``.npy`` file, compressed or not, or ``"-"`` for standard input. A name that ends
        in ``.iperm`` is read as ``ndmetis`` writes it: the inverse, from 0.
    inverse, base, ids
        What the file holds, as for `write_permutation`.

    Returns
    -------
    numpy.ndarray
        The permutation p, from 0, such that ``A[p][:, p]`` is the reordered matrix.

    Raises
    ------
    FormatError
        If the file does not hold a permutation in that form.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> from blporder import read_permutation
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "mesh.graph.iperm")
    ...     _ = path.write_text("1\n2\n0\n")
    ...     read_permutation(path).tolist()
    [2, 0, 1]
    """
    inverse, names = _form(path, inverse, base, ids)
    with open_source(path) as source:
        table = read_table(source, 2 if inverse and names is not None else 1, integers=True)
        listed = listed_ids(ids, len(table))
        if names is None:
            perm = _from_base(table[:, 0], base)
            perm = inverted(perm) if inverse else perm
        else:
            perm = _rows_of_ids(table[:, 0], names if listed is None else listed)
            perm = perm[inverted(_from_base(table[:, 1], base))] if inverse else perm
        return perm if listed is None else with_empty_rows(listed[perm], np.asarray(ids))


def _form(
    path: PathLike, inverse: bool, base: int, ids: ArrayLike | None
) -> tuple[bool, NDArray[Any] | None]:
    """Whether the file holds the inverse, and the ids that it holds."""
    if not isinstance(base, int | np.integer) or base not in (0, 1):
        raise ValueError(f"base must be 0 or 1, not {base!r}")
    if plain_suffix(os.fspath(path)) == ".iperm":
        if base:
            raise ValueError("an .iperm file counts from 0; use another suffix to count from 1")
        return True, None
    if ids is None:
        return inverse, None
    names = np.asarray(ids)
    is_list = names.ndim == 1 and (np.can_cast(names.dtype, np.int64) or names.size == 0)
    if not is_list or len(np.unique(names)) != len(names):
        raise ValueError("ids must be a list of distinct integers")
    return inverse, names.astype(np.int64)


def _from_base(numbers: NDArray[np.int64], base: int) -> NDArray[np.intp]:
    """Check a permutation in the file's own numbering, so that messages quote the file."""
    n = len(numbers)
    if n and (numbers.min() != base or numbers.max() != n - 1 + base):
        low, high = numbers.min(), numbers.max()
        is_other_base = (low, high) == (1 - base, n - base)
        hint = f"; it seems to start from {low}, so give base {low}" if is_other_base else ""
        raise FormatError(
            f"a permutation of {n:,} rows runs from {base} to {n - 1 + base},"
            f" but this runs from {low} to {high}{hint}"
        )
    return _distinct(numbers - base, numbers)


def _rows_of_ids(listed: NDArray[np.int64], ids: NDArray[np.int64]) -> NDArray[np.intp]:
    if len(listed) != len(ids):
        raise FormatError(f"it lists {len(listed):,} ids, but the graph has {len(ids):,}")
    if not (is_known := np.isin(listed, ids)).all():
        raise FormatError(f"it lists {listed[is_known.argmin()]}, which is not an id of the graph")
    order = np.argsort(ids)
    return _distinct(order[np.searchsorted(ids, listed, sorter=order)], listed)


def _distinct(rows: NDArray[Any], as_written: NDArray[np.int64]) -> NDArray[np.intp]:
    perm = rows.astype(np.intp)
    if (is_repeated := np.bincount(perm)[perm] > 1).any():
        raise FormatError(f"it lists {as_written[is_repeated.argmax()]} more than once")
    return perm
