"""Small patterns, the containers that they come in, and a slow, obvious symbolic elimination."""

import numpy as np
import scipy.sparse as sp
from hypothesis import strategies as st

from blporder import gallery

FORMATS = ("csr", "csc", "coo", "bsr", "dia", "lil", "dok")


@st.composite
def masks(draw, square=True, largest=24):
    """A boolean matrix: unsymmetric, of any density, and perhaps empty."""
    rows = draw(st.integers(0, largest))
    columns = rows if square else draw(st.integers(0, largest))
    density = draw(st.sampled_from([0.1, 0.03, 0.2, 0.5, 0, 1]))
    return np.random.default_rng(draw(st.integers(0, 2**32))).random((rows, columns)) < density


def adjacency(mask):
    """The pattern of A + Aᵀ less the diagonal."""
    return (mask | mask.T) & ~np.eye(len(mask), dtype=bool)


def lists_of(graph):
    return [part.tolist() for part in np.split(graph.neighbors, graph.offsets[1:])[:-1]]


def lists_of_mask(mask):
    return [np.flatnonzero(row).tolist() for row in adjacency(mask)]


def dense_factor(mask):
    """The pattern of L, by eliminating one vertex after another."""
    filled = adjacency(mask) | np.eye(len(mask), dtype=bool)
    for j in range(len(mask)):
        below = j + 1 + np.flatnonzero(filled[j + 1 :, j])
        filled[np.ix_(below, below)] = True
    return np.tril(filled)


def parents_of(factor):
    below = [np.flatnonzero(column) for column in np.tril(factor, -1).T]
    return [rows[0] if len(rows) else -1 for rows in below]


def arrow(n):
    """A diagonal, and a dense first column."""
    rows = np.arange(n, dtype=np.int32)
    entries = (np.concatenate([rows, rows]), np.concatenate([rows, np.zeros_like(rows)]))
    return sp.coo_array((np.ones(2 * n, np.int8), entries), shape=(n, n))


def containers(mask):
    """The symmetric pattern of a square mask, by name, in every form that a caller may bring."""
    import networkx as nx

    n = len(mask)
    edges = adjacency(mask)
    full = sp.csr_array((edges | np.eye(n, dtype=bool)).astype(float))
    bare = sp.csr_array(edges.astype(float))
    forms = {
        f"{name}_{kind}": getattr(sp, f"{name}_{kind}")(full)
        for name in FORMATS
        for kind in ("array", "matrix")
        if name != "bsr"
    }
    forms |= {
        "bsr_array": sp.bsr_array(full, blocksize=(1, 1)),
        "bsr_matrix": sp.bsr_matrix(full, blocksize=(1, 1)),
        "no diagonal": bare,
        "lower": sp.tril(full, format="csc"),
        "upper": sp.triu(full, format="csr"),
        "unsymmetric": sp.csr_array(mask),
        "skew": sp.csr_array(sp.tril(bare) - sp.triu(bare)),
        "stored zeros": _rebuilt(full, data=lambda data: data * 0),
        "nan": _rebuilt(full, data=lambda data: data * np.nan),
        "64-bit": _rebuilt(full, index=lambda array: array.astype(np.int64)),
        "big-endian": _rebuilt(full, index=lambda array: array.astype(">i4")),
        "strided": _rebuilt(full, index=lambda array: np.repeat(array, 2)[::2]),
        "read-only": _rebuilt(full, data=_read_only, index=_read_only),
        "unsorted": _jumbled(full, copies=1),
        "duplicates": _jumbled(full, copies=2),
        "cancelling coo": _jumbled(full, copies=2).tocoo(),
        "dense": full.toarray(),
        "dense nan": np.where(edges, np.nan, 0),
        "dense fortran": np.asfortranarray(mask),
        "dense half": edges.astype(np.float16),
        "dense objects": edges.astype(int).astype(object),
        "masked": np.ma.masked_array(np.ones((n, n)), ~edges),
        "pair": (bare.indptr, bare.indices),
        "pair of lists": (bare.indptr.tolist(), bare.indices.tolist()),
        "pair unsigned": (full.indptr.astype(np.uint64), full.indices.astype(np.uint16)),
        "networkx": nx.relabel_nodes(nx.from_numpy_array(edges), lambda v: f"node {-v}"),
        "networkx directed": nx.from_numpy_array(mask, create_using=nx.MultiDiGraph),
    }
    for dtype in (bool, np.int8, np.uint64, np.float32, np.longdouble, np.complex64):
        forms[np.dtype(dtype).name] = full.astype(dtype)
    if n:
        forms["nested lists"] = edges.tolist()
    return forms


def _rebuilt(matrix, data=np.copy, index=np.copy):
    """Set the arrays afterwards, as the constructor would tidy them."""
    result = matrix.copy()
    result.data = data(result.data)
    result.indptr, result.indices = index(result.indptr), index(result.indices)
    return result


def _read_only(array):
    array.flags.writeable = False
    return array


def _jumbled(matrix, copies):
    """Each row shuffled. With two copies of each entry, their values cancel."""
    entries = matrix.tocoo()
    rows, columns = np.tile(entries.row, copies), np.tile(entries.col, copies)
    values = np.repeat([1.0, -1.0][:copies], entries.nnz)
    order = np.lexsort((np.random.default_rng(0).random(len(rows)), rows))
    return sp.csr_array((values[order], columns[order], matrix.indptr * copies), matrix.shape)


@st.composite
def patchworks(draw):
    """Graphs that are large enough to dissect: meshes, networks, twins, and a few stray edges."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    kinds = [
        lambda: gallery.laplacian(*rng.integers(2, 22, 2)),
        lambda: gallery.laplacian(*rng.integers(2, 9, 3)),
        lambda: gallery.elasticity(*rng.integers(2, 12, 2)),
        lambda: gallery.scale_free(int(rng.integers(10, 400)), 4),
        lambda: sp.eye_array(int(rng.integers(1, 50))),
    ]
    parts = [kinds[k]() for k in rng.integers(len(kinds), size=rng.integers(1, 4))]
    mask = sp.block_diag(parts).toarray() != 0
    mask[tuple(rng.integers(len(mask), size=(2, rng.integers(6))))] = True
    mask[0] |= rng.random(len(mask)) < rng.choice([0, 0.1, 0.9])
    return mask
