"""Read Abaqus's matrix input format: node, dof, node, dof and value, for one triangle."""

import re

import numpy as np

from blporder.io.input.source import Source, check_size
from blporder.io.input.table import Table
from blporder.io.matrix_file import MatrixFile, add_mirror, from_entries, is_triangle

FIRST_LINE = re.compile(rb"\s*(?:-?\d+\s*,\s*[1-9]\d?\s*,\s*){2}[+-]?\d\.\d+[eE][+-]\d+\s*")


def read_abaqus(source: Source) -> MatrixFile:
    table = Table(source, lambda block: block.replace(b",", b" "))
    ends, values, _ = table.columns("iiiir", "node, dof, node, dof and value")
    dofs, indices = np.unique(ends.reshape(-1, 2), axis=0, return_inverse=True)
    shape, indices = (len(dofs), len(dofs)), indices.reshape(-1, 2)
    check_size(shape, 2 * len(values))
    stored = from_entries(shape, indices[:, 0], indices[:, 1], values[:, 0])
    # Its triangle is that of its own numbering. It writes an unsymmetric matrix whole.
    pairs = np.sort(indices, axis=1)
    is_half = is_triangle(stored) or len(np.unique(pairs, axis=0)) == len(pairs)
    symmetry = "symmetric" if is_half else "general"
    return MatrixFile(add_mirror(stored, symmetry), "abaqus", symmetry, dofs=dofs)
