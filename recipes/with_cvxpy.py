"""OSQP has no way to take a permutation, so it gets ours under `blporder run`:

blporder run --min-rows 0 -- python with_cvxpy.py

On a large problem, `--min-rows` is not needed.
"""

import cvxpy
import numpy as np
import scipy.io

A = scipy.io.mmread("A.mtx").tocsc()
b = A @ np.ones(A.shape[0])

x = cvxpy.Variable(A.shape[0])
energy = cvxpy.quad_form(x, A, assume_PSD=True) / 2 - b @ x
cvxpy.Problem(cvxpy.Minimize(energy), [x >= 0]).solve(solver=cvxpy.OSQP)

assert np.allclose(x.value, 1, atol=1e-2)
