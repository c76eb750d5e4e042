"""python-mumps has no way to pass a permutation, so it gets ours under `blporder run`:

blporder run --min-rows 0 -- python with_python_mumps.py
"""

import mumps
import numpy as np
import scipy.io

A = scipy.io.mmread("A.mtx")

solver = mumps.Context()
solver.set_matrix(A, symmetric=True)
solver.factor(ordering="pord")  # Every build has PORD, which `run` answers for.
x = solver.solve(A @ np.ones(A.shape[0]))

assert np.allclose(x, 1)
print("entries:", solver.mumps_instance.infog[29])
