"""Order an interior-point method's KKT matrix once, and refactorise it at every step.

The method minimises ½xᵀQx + cᵀx subject to Bx = d and x ≥ 0. Only the matrix's diagonal changes.
A small regularisation makes that quasi-definite, so any symmetric order works without pivoting.
"""

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import splu

from blporder import fill_stats, gallery, nested_dissection

STEPS, REGULARIZATION = 30, 1e-9

rng = np.random.default_rng(0)
Q = gallery.laplacian(30, 30)
B = sp.kron(sp.eye_array(300), np.ones((1, 3)))  # Each three unknowns share a budget.
c, d = rng.normal(size=900), np.ones(300)


def kkt_matrix(barrier):
    H = Q + sp.diags_array(barrier)
    return sp.block_array([[H, B.T], [B, -REGULARIZATION * sp.eye_array(len(d))]], format="csc")


x, y, z = np.ones(len(c)), np.zeros(len(d)), np.ones(len(c))
p = nested_dissection(kkt_matrix(z / x), factorizations=STEPS)
step = np.empty(len(p))
for _ in range(STEPS):
    K, target = kkt_matrix(z / x), 0.3 * (x @ z) / len(x)
    factor = splu(K[p][:, p], "NATURAL", diag_pivot_thresh=0, options={"SymmetricMode": True})
    step[p] = factor.solve(np.r_[target / x - Q @ x - c - B.T @ y, d - B @ x][p])
    dx, dy = step[: len(x)], step[len(x) :]
    dz = (target - z * dx) / x - z
    length = 1 / max(1, -1.01 * min((dx / x).min(), (dz / z).min()))
    x, y, z = x + length * dx, y + length * dy, z + length * dz

print(f"gap {x @ z:.1e}, with {fill_stats(K, p).nnz:,} entries in each factor")
