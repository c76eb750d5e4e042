"""Fill-reducing orderings for sparse Cholesky factorisation, by nested dissection.

>>> import blporder
>>> A = blporder.gallery.laplacian(20, 20)
>>> p = blporder.nested_dissection(A)  # A[p][:, p] is the reordered matrix.
>>> blporder.fill_stats(A, p).nnz < blporder.fill_stats(A).nnz
True

=================  =======================================================
nested_dissection  A fill-reducing permutation
dissect            The same, with its separator tree
fill_stats         The size and the flops of the factor, counted exactly
factorize          Order, factorise and solve
linalg             SciPy's `spsolve`, `splu` and `factorized`, faster
compare            A table against AMD, METIS and other orderings
vertex_separator   One separator; `refine_separator` improves a given one
bilinear           The paper's program, one step at a time
read_matrix        A matrix from Matrix Market and other formats
gallery, plot      Test matrices, and pictures
=================  =======================================================
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from blporder._forks import delaying_forks as _delaying_forks

__version__ = "0.5.0"

if TYPE_CHECKING:
    from blporder._errors import FormatError as FormatError
    from blporder._errors import NoSeparatorError as NoSeparatorError
    from blporder.comparison.compare import compare as compare
    from blporder.comparison.row import Row as Row
    from blporder.comparison.table import Comparison as Comparison
    from blporder.io.matrix_file import MatrixFile as MatrixFile
    from blporder.io.permutation import read_permutation as read_permutation
    from blporder.io.permutation import write_permutation as write_permutation
    from blporder.io.reading import read_file as read_file
    from blporder.io.reading import read_matrix as read_matrix
    from blporder.ordering.api import dissect as dissect
    from blporder.ordering.api import nested_dissection as nested_dissection
    from blporder.ordering.result import Dissection as Dissection
    from blporder.ordering.tree.blocks import Tree as Tree
    from blporder.separator.api import Separator as Separator
    from blporder.separator.api import refine_separator as refine_separator
    from blporder.separator.api import vertex_separator as vertex_separator
    from blporder.solve.factorization import Factorization as Factorization
    from blporder.solve.factorization import factorize as factorize
    from blporder.symbolic.stats import FillStats as FillStats
    from blporder.symbolic.stats import fill_stats as fill_stats

# Names load on first use, so that `blporder --help` need not wait for SciPy.
_HOMES = {
    "Dissection": "ordering.result",
    "Tree": "ordering.tree.blocks",
    "dissect": "ordering.api",
    "nested_dissection": "ordering.api",
    "Separator": "separator.api",
    "refine_separator": "separator.api",
    "vertex_separator": "separator.api",
    "FormatError": "_errors",
    "NoSeparatorError": "_errors",
    "MatrixFile": "io.matrix_file",
    "read_file": "io.reading",
    "read_matrix": "io.reading",
    "read_permutation": "io.permutation",
    "write_permutation": "io.permutation",
    "Comparison": "comparison.table",
    "Row": "comparison.row",
    "compare": "comparison.compare",
    "FillStats": "symbolic.stats",
    "fill_stats": "symbolic.stats",
    "Factorization": "solve.factorization",
    "factorize": "solve.factorization",
}

_MODULES = ("bilinear", "gallery", "linalg", "plot")

__all__ = [*_HOMES]


def __getattr__(name: str) -> Any:
    if name not in (*_HOMES, *_MODULES):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    with _delaying_forks():
        import_module("scipy.sparse")  # SciPy would load it on first use, where no fork waits.
        module = import_module(f"{__name__}.{_HOMES.get(name, name)}")
    found = globals()[name] = getattr(module, name) if name in _HOMES else module
    return found


def __dir__() -> list[str]:
    return [*__all__, "__version__", *_MODULES]
