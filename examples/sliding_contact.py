"""A time loop in which a folded sheet slides over itself, so that the pattern keeps changing."""

import numpy as np
import scipy.sparse as sp

from blporder import dissect, factorize, gallery

side = 120
sheet = gallery.laplacian(side, side)
nodes = np.arange(side * side).reshape(side, side)
load = np.ones(side * side)
identity = sp.eye_array(side * side, format="csr")

d = None
for step in range(10):
    # A spring joins each node of one patch to the node of the other patch that it touches.
    upper, lower = nodes[20:24, 30:34], nodes[90:94, 30 + 3 * step : 34 + 3 * step]
    gaps = identity[upper.ravel()] - identity[lower.ravel()]
    K = sheet + 100 * gaps.T @ gaps

    d = dissect(K, previous=d)
    u = factorize(K, d.perm).solve(load)
    print(f"step {step}: {d.reused:.0%} of the ordering reused, largest deflection {u.max():.1f}")
