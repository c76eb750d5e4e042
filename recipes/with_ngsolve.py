"""NGSolve's solvers take no permutation. So this one wraps `factorize` as an inverse of its own."""

import ngsolve
import numpy as np
import scipy.io
import scipy.sparse as sp

import blporder


class Inverse(ngsolve.BaseMatrix):
    """In place of ``matrix.Inverse(free)``, for a positive definite matrix that is stored whole."""

    def __init__(self, matrix, free, **options):
        super().__init__()
        self.free = np.flatnonzero(list(free))
        values, columns, offsets = map(np.array, matrix.CSR())
        A = sp.csr_array((values, columns, offsets.astype(int)))
        self.factor = blporder.factorize(A[self.free][:, self.free], **options)

    def Mult(self, b, x):
        x[:] = 0
        x.FV().NumPy()[self.free] = self.factor.solve(b.FV().NumPy()[self.free])


# These lines stand for a bilinear form's `a.mat`, and a space's `FreeDofs()`.
A = sp.coo_array(scipy.io.mmread("A.mtx"))
matrix = ngsolve.la.SparseMatrixd.CreateFromCOO(
    *(a.tolist() for a in (*A.coords, A.data)), *A.shape
)
free = A.shape[0] * [True]

inverse = Inverse(matrix, free, perm=np.loadtxt("perm.txt", int))  # Or let it order.
b, x = matrix.CreateColVector(), matrix.CreateColVector()
b.FV().NumPy()[:] = A.sum(axis=1)
inverse.Mult(b, x)

assert np.allclose(x.FV().NumPy(), 1)
print("entries:", inverse.factor.triangular_factor()[0].nnz)
