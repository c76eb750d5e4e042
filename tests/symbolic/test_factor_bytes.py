"""The predicted memory is within a tenth of what CHOLMOD allocates."""

import ctypes
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp

from blporder import fill_stats, gallery, nested_dissection

pytestmark = [pytest.mark.cholmod, pytest.mark.skipif(sys.platform != "linux", reason="needs cc")]
MATRICES = {
    "path": gallery.laplacian(3000),
    "small grid": gallery.laplacian(25, 25),
    "mesh": gallery.fem_mesh(8000).matrix,
    "cube": gallery.laplacian(14, 14, 14),
    "elasticity": gallery.elasticity(8, 8, 8),
    "network": gallery.scale_free(3000),
    "dense": np.ones((200, 200)),
}


@pytest.fixture(scope="module")
def allocated(tmp_path_factory):
    library, source = (
        tmp_path_factory.mktemp("c") / "m.so",
        Path(__file__).with_name("factor_memory.c"),
    )
    subprocess.run(["cc", "-shared", "-fPIC", source, "-o", library, "-lcholmod"], check=True)
    function = ctypes.CDLL(str(library)).factor_memory
    function.restype = ctypes.c_double

    def by_cholmod(A, perm):
        A = sp.csc_array(abs(sp.csc_array(A)) + 1e4 * sp.eye_array(len(perm))).sorted_indices()
        arrays = A.indptr.astype("i4"), A.indices.astype("i4"), A.data, perm.astype("i4")
        return function(len(perm), *(array.ctypes for array in arrays))

    return by_cholmod


@pytest.mark.parametrize("options", [None, {}, {"factorizations": 1}], ids=str)
@pytest.mark.parametrize("name", MATRICES)
def test_against_cholmod(allocated, name, options):
    A = MATRICES[name]
    perm = np.arange(A.shape[0]) if options is None else nested_dissection(A, **options)
    assert fill_stats(A, perm).factor_bytes == pytest.approx(allocated(A, perm), rel=0.1)


def test_blocks_and_products(allocated):
    A = gallery.laplacian(30, 30)
    perm = nested_dissection(A)
    rows = (3 * perm[:, None] + np.arange(3)).ravel()
    predicted = fill_stats(A, perm, weights=np.full(900, 3)).factor_bytes
    assert predicted == pytest.approx(allocated(sp.kron(A, np.ones((3, 3))), rows), rel=0.1)
    assert fill_stats(A, perm, mode="ata").factor_bytes == fill_stats(A @ A, perm).factor_bytes
