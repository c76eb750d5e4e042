"""Matrices, permutations and lists of numbers in files, one module a format."""

from blporder.io.atomic import atomic_write, check_output
from blporder.io.matrix_file import MatrixFile
from blporder.io.matrix_writer import write_matrix
from blporder.io.number_list import read_numbers, write_numbers
from blporder.io.permutation import read_permutation, write_permutation
from blporder.io.reading import FORMATS, read_file, read_matrix

__all__ = [
    "FORMATS",
    "MatrixFile",
    "atomic_write",
    "check_output",
    "read_file",
    "read_matrix",
    "read_numbers",
    "read_permutation",
    "write_matrix",
    "write_numbers",
    "write_permutation",
]
