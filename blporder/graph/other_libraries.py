"""Turn other libraries' sparse matrices into SciPy's. They are told by their looks, unimported."""

from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from blporder.graph.structure import check_shape

# The names under which a matrix converts itself to one of SciPy's.
CONVERTERS = ("to_scipy", "to_scipy_sparse", "tocsc", "tocsr", "tocoo")


def from_other_library(A: Any) -> Any:
    """A sparse matrix as one of SciPy's, and anything else as it is."""
    if sp.issparse(A) or isinstance(A, np.ndarray | list | tuple):
        return A
    if str(getattr(A, "layout", "")).startswith("torch.sparse_"):
        return _from_torch(A.detach().cpu())
    if hasattr(A, "nse") and hasattr(A, "data"):
        return _from_jax(A)
    if type(A).__name__ == "spmatrix" and hasattr(A, "CCS"):  # CVXOPT's.
        offsets, rows, values = (np.array(part).ravel() for part in A.CCS)
        return sp.csc_array((values, rows.astype(np.intp), offsets), shape=A.size)
    if hasattr(A, "asformat") and hasattr(A, "fill_value"):  # pydata's.
        check_shape(A.shape)
        return A.asformat("coo").to_scipy_sparse()
    for name in CONVERTERS:
        if callable(convert := getattr(A, name, None)) and sp.issparse(converted := convert()):
            return converted
    return A


def _from_torch(tensor: Any) -> Any:
    """PyTorch does not check a tensor's indices, so its own conversions are not safe to call."""
    check_shape(shape := tuple(tensor.shape))
    if tensor.dense_dim():
        raise TypeError("the tensor has a dense dimension: pass tensor.to_dense().to_sparse()")
    layout = str(tensor.layout).removeprefix("torch.sparse_")
    values = (tensor._values() if layout == "coo" else tensor.values()).resolve_conj().resolve_neg()
    if values.element_size() < 4 and values.is_floating_point():
        values = values.float()
    data = values.numpy()
    if layout == "coo":
        return sp.coo_array((data, tuple(tensor._indices().numpy())), shape=shape)
    if layout in ("csr", "bsr"):
        lists = data, tensor.col_indices().numpy(), tensor.crow_indices().numpy()
        return (sp.csr_array if layout == "csr" else sp.bsr_array)(lists, shape=shape)
    indices, offsets = tensor.row_indices().numpy(), tensor.ccol_indices().numpy()
    if layout == "csc":
        return sp.csc_array((data, indices, offsets), shape=shape)
    transpose = sp.bsr_array((data.transpose(0, 2, 1), indices, offsets), shape=shape[::-1])
    transpose.check_format()
    return transpose.T


def _from_jax(A: Any) -> Any:
    """JAX pads its arrays with entries outside the matrix, or after the last list."""
    check_shape(shape := tuple(A.shape))
    data = _in_scipy_type(np.asarray(A.data))
    if data.ndim != 1:
        raise TypeError(
            "the array has a batch or a dense dimension: pass A.update_layout(n_batch=0, n_dense=0)"
        )
    if hasattr(A, "indptr"):
        compressed = sp.csc_array if type(A).__name__ == "CSC" else sp.csr_array
        return compressed((data, np.array(A.indices), np.array(A.indptr)), shape=shape)
    rows, columns = map(np.asarray, (A.row, A.col)) if hasattr(A, "row") else np.array(A.indices).T
    inside = (rows < shape[0]) & (columns < shape[1])
    return sp.coo_array((data[inside], (rows[inside], columns[inside])), shape=shape)


def _in_scipy_type(data: NDArray[Any]) -> NDArray[Any]:
    """SciPy has no sparse matrices of floats with fewer than 32 bits."""
    return data.astype(np.float32) if data.dtype.kind in "fV" and data.itemsize < 4 else data
