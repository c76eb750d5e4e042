"""Turn other libraries' sparse matrices into SciPy's. They are told by their looks, unimported."""

import copy
from typing import Any

import numpy as np
import scipy
from numpy.typing import NDArray

from blporder.graph.structure import check_offsets, check_shape, check_structure

# The names under which a matrix converts itself to one of SciPy's.
CONVERTERS = ("to_scipy", "to_scipy_sparse", "tocsc", "tocsr", "tocoo")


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
