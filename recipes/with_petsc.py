"""PETSc takes the reordered matrix, and must be told to keep its order.

On one rank its own Cholesky does so. On several, MUMPS ignores the natural order in silence, and
SuperLU_DIST keeps it only under its own option.
"""

import numpy as np
import scipy.io
import scipy.sparse as sp
from petsc4py import PETSc

A, p = sp.csr_matrix(scipy.io.mmread("A.mtx")), np.loadtxt("perm.txt", int)
b = A @ np.arange(len(p), dtype=float)

x = PETSc.Vec().createMPI(len(p))
own = p[slice(*x.owner_range)]
rows, right = A[own][:, p].sorted_indices(), x.duplicate()
right.array[:] = b[own]
lists = rows.indptr.astype(PETSc.IntType), rows.indices.astype(PETSc.IntType), rows.data
if PETSc.COMM_WORLD.size == 1:
    options = "-pc_type cholesky -pc_factor_mat_ordering_type natural"
else:
    options = "-pc_type lu -pc_factor_mat_solver_type superlu_dist"
    options += " -mat_superlu_dist_colperm NATURAL -mat_superlu_dist_rowperm NOROWPERM"
    options += " -mat_superlu_dist_statprint"  # It prints the entries.
PETSc.Options().insertString(f"-ksp_type preonly {options}")
solver = PETSc.KSP().create()
solver.setOperators(PETSc.Mat().createAIJ(2 * [x.sizes], csr=lists))
solver.setFromOptions()
solver.solve(right, x)

assert np.allclose(x.array, own, atol=1e-6)  # x holds the solution's entries at `own`.
if PETSc.COMM_WORLD.size == 1:
    print("entries:", int(solver.pc.getFactorMatrix().getInfo()["nz_used"]))
