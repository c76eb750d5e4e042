"""Find where the entries of a matrix are, whatever container it comes in.

Other libraries' matrices are told by their looks, so that none of those libraries is imported.
"""

import copy
import numbers
import os
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

from blporder._kernel import Ints, Longs
from blporder.graph.structure import check_indices, check_offsets, check_shape, check_structure

# The names under which a matrix converts itself to one of SciPy's.
CONVERTERS = ("to_scipy", "to_scipy_sparse", "tocsc", "tocsr", "tocoo")


class Entries(NamedTuple):
    """A row and a column for each entry, in any order and perhaps repeated."""

    shape: tuple[int, int]
    rows: Ints
    columns: Ints


class Lists(NamedTuple):
    """The entries of each row in turn, or of each column, in any order and perhaps repeated."""

    shape: tuple[int, int]
    offsets: Longs
    indices: Ints
    by_row: bool = True


def read_pattern(A: Any) -> Entries | Lists:
    """The checked pattern of A. It may share memory with A, so nothing may write to it."""
    A = from_other_library(A)
    if scipy.sparse.issparse(A):
        return _from_sparse(A)
    if is_metis_pair(A):
        return _from_metis_pair(np.asarray(A[0]), np.asarray(A[1]))
    if is_networkx_graph(A):
        return _from_networkx(A)
    if hasattr(A, "get_edgelist") and hasattr(A, "vcount"):  # igraph's.
        ends = np.array(A.get_edgelist(), np.int32).reshape(-1, 2)
        ends = ends if A.is_directed() else np.vstack([ends, ends[:, ::-1]])
        return Entries((A.vcount(), A.vcount()), _ints(ends[:, 0]), _ints(ends[:, 1]))
    dense = as_dense(A)
    rows, columns = np.nonzero(dense)
    return Entries(dense.shape, _ints(rows), _ints(columns))


def as_entries(pattern: Entries | Lists) -> Entries:
    """The same pattern, as a row and a column for each entry."""
    if isinstance(pattern, Entries):
        return pattern
    lengths = np.diff(pattern.offsets)
    owners = np.repeat(np.arange(len(lengths), dtype=np.int32), lengths)
    if pattern.by_row:
        return Entries(pattern.shape, owners, pattern.indices)
    return Entries(pattern.shape, pattern.indices, owners)


def as_dense(A: Any) -> NDArray[Any]:
    """A as a two-dimensional array of numbers, in which a masked entry is zero."""
    if isinstance(A, str | bytes | os.PathLike):
        raise TypeError("expected a matrix, not a file name: read it with blporder.read_matrix")
    if hasattr(A, "shape") and not _is_an_array(A):  # NumPy would ask it for each entry in turn.
        raise TypeError(
            f"a {type(A).__name__} cannot be read: convert it to a SciPy sparse matrix, such as "
            "scipy.sparse.coo_array((values, (rows, columns)))"
        )
    try:
        dense = np.asarray(A.filled(0) if isinstance(A, np.ma.MaskedArray) else A)
    except ValueError:
        raise ValueError(
            "the rows of the matrix differ in length. If they are lists of neighbours, pass "
            "(xadj, adjncy) = (np.cumsum([0, *map(len, lists)]), np.concatenate(lists))"
        ) from None
    if dense.dtype != np.float16:  # It keeps its type, from which `factorize` tells its precision.
        dense = widened(dense)
    if not _holds_numbers(dense):
        raise TypeError(
            "expected a SciPy sparse matrix, an array of numbers, an (xadj, adjncy) pair or a "
            f"NetworkX graph, not {type(A).__name__}" + (f" of {dense.dtype}" if dense.ndim else "")
        )
    check_shape(dense.shape)
    return dense


def _is_an_array(A: Any) -> bool:
    """Whether it hands NumPy all its entries at once, and is not sparse."""
    has_protocol = any(hasattr(A, f"__array{name}__") for name in ("", "_interface", "_struct"))
    return isinstance(A, memoryview) or (has_protocol and not hasattr(A, "nnz"))


def _holds_numbers(array: NDArray[Any]) -> bool:
    if array.dtype == object:
        return all(issubclass(kind, numbers.Number) for kind in set(map(type, array.flat)))
    return array.dtype.kind in "biufc"


def compressed_lists(A: Any) -> Lists:
    """The pattern of a CSR or CSC matrix that has been checked."""
    indices = _ints(A.indices[: A.indptr[-1]])
    return Lists(A.shape, A.indptr.astype(np.int64), indices, A.format == "csr")


def _from_sparse(A: Any) -> Entries | Lists:
    check_structure(A)
    if A.format in ("csr", "csc"):
        return compressed_lists(A)
    if A.format != "coo":
        A = as_coo(A)
    return Entries(A.shape, _ints(A.row), _ints(A.col))


def is_metis_pair(A: Any) -> bool:
    """A tuple of two sequences is a pair. So is a list of two that cannot be a matrix's rows."""
    if not isinstance(A, tuple | list) or len(A) != 2:
        return False
    if not all(hasattr(part, "__len__") and not scipy.sparse.issparse(part) for part in A):
        return False
    return isinstance(A, tuple) or len(A[0]) != len(A[1])


def _from_metis_pair(xadj: NDArray[Any], adjncy: NDArray[Any]) -> Lists:
    n = max(xadj.size - 1, 0)
    check_shape((n, n))
    try:
        check_offsets(xadj, "xadj", n, adjncy.size)
        check_indices(adjncy, "adjncy", n)
        if xadj[-1] != len(adjncy):
            raise ValueError(f"xadj ends at {xadj[-1]}, but adjncy has {len(adjncy)} entries")
    except ValueError as error:
        raise ValueError(f"two sequences are read as METIS's (xadj, adjncy), but {error}") from None
    return Lists((n, n), xadj.astype(np.int64), _ints(adjncy))


def is_networkx_graph(A: Any) -> bool:
    """Tell one by its looks, so as not to depend on NetworkX."""
    return hasattr(A, "adj") and hasattr(A, "is_directed")


def _from_networkx(graph: Any) -> Lists:
    """Number the nodes as the graph lists them, as ``networkx.to_scipy_sparse_array`` does."""
    n = len(graph)
    number = dict(zip(graph, range(n), strict=True))
    lists = list(map(graph.adj.__getitem__, graph))
    offsets = np.cumsum([0, *map(len, lists)], dtype=np.int64)
    indices = np.fromiter(map(number.__getitem__, chain.from_iterable(lists)), np.int32)
    return Lists((n, n), offsets, indices)


def _ints(indices: NDArray[Any]) -> Ints:
    """The one array type that the kernels are compiled for, copied only if it has to be."""
    ints = np.ascontiguousarray(indices, np.int32)
    return ints if ints.flags.writeable and ints.flags.aligned else ints.copy()


def from_other_library(A: Any) -> Any:
    """A sparse matrix as one of SciPy's, a dense tensor as an array, and the rest as it is."""
    if scipy.sparse.issparse(A) or isinstance(A, np.ndarray | list | tuple):
        return A
    if (layout := str(getattr(A, "layout", ""))).startswith("torch."):
        tensor = A.detach().cpu()
        return _values_of(tensor) if layout == "torch.strided" else _from_torch(tensor)
    if hasattr(A, "nse") and hasattr(A, "data"):
        return _from_jax(A)
    if type(A).__name__ == "spmatrix" and hasattr(A, "CCS"):  # CVXOPT's.
        offsets, rows, values = (np.array(part).ravel() for part in A.CCS)
        return scipy.sparse.csc_array((values, rows.astype(np.intp), offsets), shape=A.size)
    if hasattr(A, "asformat") and hasattr(A, "fill_value"):  # pydata's.
        check_shape(A.shape)
        return A.asformat("coo").astype(widened(np.empty(0, A.dtype)).dtype).to_scipy_sparse()
    for name in CONVERTERS:
        if callable(convert := getattr(A, name, None)) and scipy.sparse.issparse(
            converted := convert()
        ):
            return converted
    return A


def from_sparse_vector(b: Any) -> Any:
    """A sparse vector of any library as a dense one, and anything else as it is."""
    if len(getattr(b, "shape", ())) != 1:
        return b
    if scipy.sparse.issparse(b):
        row = b.reshape(1, -1)
    elif str(getattr(b, "layout", "")).startswith("torch.sparse_"):
        row = from_other_library(b.unsqueeze(0))
    else:
        return b.todense() if hasattr(b, "todense") else b  # JAX's and pydata's.
    check_structure(row)
    return as_coo(row).toarray()[0]


def as_coo(A: Any) -> Any:
    """Convert a SciPy matrix from a copy, since a conversion may tidy its source in place."""
    if isinstance(getattr(A, "data", None), np.ndarray):
        A = copy.copy(A)
        A.data = widened(A.data)
    return A.copy().tocoo()


def widened(data: NDArray[Any]) -> NDArray[Any]:
    """SciPy cannot compute with floats of fewer than 32 bits, such as float16 and bfloat16."""
    is_narrow = data.dtype.kind in "fV" and data.itemsize < 4 and np.can_cast(data.dtype, "f4")
    return data.astype(np.float32) if is_narrow else data


def _values_of(tensor: Any) -> NDArray[Any]:
    is_narrow = tensor.element_size() < 4 and tensor.is_floating_point()
    return (tensor.float() if is_narrow else tensor).resolve_conj().resolve_neg().numpy()


def _from_torch(tensor: Any) -> Any:
    """PyTorch does not check a tensor's indices, so its own conversions are not safe to call."""
    check_shape(shape := tuple(tensor.shape))
    if tensor.dense_dim():
        raise TypeError("the tensor has a dense dimension: pass tensor.to_dense().to_sparse()")
    layout = str(tensor.layout).removeprefix("torch.sparse_")
    data = _values_of(tensor._values() if layout == "coo" else tensor.values())
    if layout == "coo":
        return scipy.sparse.coo_array((data, tuple(tensor._indices().numpy())), shape=shape)
    if layout in ("csr", "bsr"):
        lists = data, tensor.col_indices().numpy(), tensor.crow_indices().numpy()
        return (scipy.sparse.csr_array if layout == "csr" else scipy.sparse.bsr_array)(
            lists, shape=shape
        )
    indices, offsets = tensor.row_indices().numpy(), tensor.ccol_indices().numpy()
    if layout == "csc":
        return scipy.sparse.csc_array((data, indices, offsets), shape=shape)
    transpose = scipy.sparse.bsr_array(
        (data.transpose(0, 2, 1), indices, offsets), shape=shape[::-1]
    )
    transpose.check_format()
    return transpose.T


def _from_jax(A: Any) -> Any:
    """JAX pads its arrays with entries outside the matrix, or after the last list."""
    check_shape(shape := tuple(A.shape))
    data = widened(np.asarray(A.data))
    if data.ndim != 1:
        raise TypeError(
            "the array has a batch or a dense dimension: pass A.update_layout(n_batch=0, n_dense=0)"
        )
    if hasattr(A, "indptr"):
        offsets, indices = np.asarray(A.indptr), np.asarray(A.indices)
        is_by_column = type(A).__name__ == "CSC"
        check_offsets(offsets, "indptr", shape[is_by_column], len(indices))
        lists = np.searchsorted(offsets, np.arange(len(indices)), "right") - 1
        rows, columns = (indices, lists) if is_by_column else (lists, indices)
    elif hasattr(A, "row"):
        rows, columns = np.asarray(A.row), np.asarray(A.col)
    else:
        rows, columns = np.asarray(A.indices).T
    inside = (rows < shape[0]) & (columns < shape[1])
    return scipy.sparse.coo_array((data[inside], (rows[inside], columns[inside])), shape=shape)
