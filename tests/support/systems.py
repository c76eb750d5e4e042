"""Small linear systems, and a check of a factorisation against dense algebra."""

import numpy as np
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose

from blporder import factorize, gallery

GRID = gallery.laplacian(6, 5)


def factor(A, **options):
    """Under a fixed, arbitrary order, so that a slip in the numbering shows."""
    return factorize(A, np.random.default_rng(0).permutation(np.shape(A)[0]), **options)


def hermitian(A):
    twist = 0.3j * sp.tril(A, -1)
    return sp.csr_array(A + sp.eye_array(A.shape[0]) + twist - twist.T)


def assert_solves(F, A):
    dense = A.toarray()
    b = np.arange(1.0, len(dense) + 1)
    assert_allclose(F.solve(b), np.linalg.solve(dense, b), rtol=1e-9, atol=1e-9)
    with np.errstate(all="ignore"):  # On ARM, NumPy warns for a regular complex matrix.
        expected = np.linalg.slogdet(dense)[1]
    assert F.logdet() == pytest.approx(expected)
