"""Choose the matrix among the variables of a MATLAB or Octave file."""

from collections.abc import Callable, Container, Mapping
from typing import Protocol

import numpy as np
import scipy.sparse as sp

from blporder._errors import FormatError
from blporder.io.matrix_file import from_entries

MOST_LISTED = 20


class Variable(Protocol):
    @property
    def shape(self) -> tuple[int, int]: ...
    @property
    def is_sparse(self) -> bool: ...


def choose(arrays: Mapping[str, Variable], variable: str | None) -> str:
    """The one named, else SuiteSparse's, else the only sparse matrix or the only dense one."""
    if variable is not None:
        if variable not in arrays:
            raise FormatError(f"it has no matrix {variable!r}, but these: {_listed([*arrays])}")
        return variable
    if "Problem.A" in arrays:
        return "Problem.A"
    matrices = [name for name, array in arrays.items() if min(array.shape) > 1]
    sparse = [name for name, array in arrays.items() if array.is_sparse]
    candidates = [name for name in sparse if name in matrices] or matrices or sparse
    if len(candidates) == 1:
        return candidates[0]
    if not candidates:
        raise FormatError("the file holds no matrix, only vectors, scalars or other data")
    raise FormatError(
        f"the file holds {len(candidates)} matrices ({_listed(candidates)}); choose one with "
        "--variable, or variable= in Python"
    )


def build_with_zeros(
    name: str, names: Container[str], build: Callable[[str], sp.coo_array]
) -> sp.coo_array:
    """MATLAB cannot store a zero, so SuiteSparse lists them apart. Its other formats store them."""
    matrix = build(name)
    if name != "Problem.A" or "Problem.Zeros" not in names:
        return matrix
    if (zeros := build("Problem.Zeros")).shape != matrix.shape:
        raise FormatError("Problem.Zeros and Problem.A differ in shape")
    rows, columns = np.append(matrix.row, zeros.row), np.append(matrix.col, zeros.col)
    return from_entries(matrix.shape, rows, columns, np.pad(matrix.data, (0, zeros.nnz)))


def _listed(names: list[str]) -> str:
    return ", ".join(repr(name[:64]) for name in names[:MOST_LISTED]) or "none"
