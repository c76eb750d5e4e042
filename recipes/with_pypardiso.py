"""MKL's PARDISO takes the permutation from 1, as int32. It reads any other type as garbage."""

import numpy as np
import scipy.io
import scipy.sparse as sp
from pypardiso import PyPardisoSolver

A, p = sp.csr_matrix(scipy.io.mmread("A.mtx")), np.loadtxt("perm.txt", int)

solver = PyPardisoSolver(mtype=2)  # Positive definite, given by its upper triangle.
solver.set_iparm(1, 1)  # Without this, all other settings are ignored.
solver.set_iparm(5, 1)  # Take the caller's permutation.
solver.set_iparm(18, -1)  # Report the factor's entries.
solver.perm = (p + 1).astype(np.int32)
x = solver.solve(sp.triu(A, format="csr"), A @ np.ones(len(p)))

assert np.allclose(x, 1)
print("entries:", solver.get_iparm(18))
