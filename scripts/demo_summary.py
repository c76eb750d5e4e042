"""Put the demo's table in words, and time SciPy too: python scripts/demo_summary.py RESULTS.json"""

import json
import sys
import time
from pathlib import Path

import numpy as np
import scipy.sparse.linalg

import blporder.linalg

rows = {row["method"]: row for row in json.loads(Path(sys.argv[1]).read_text())}
ours = rows.pop("blporder")
print(f"\nUnder our ordering, CHOLMOD factorised this matrix in {ours['factor_seconds']:.2f} s.")
for name, peer in rows.items():
    seconds, memory = (ours[key] / peer[key] for key in ("factor_seconds", "factor_bytes"))
    print(f"That is {seconds:.0%} of its time under {name.upper()}, in {memory:.0%} of the memory.")

# A plain install has no CHOLMOD, so SciPy's own SuperLU is to do the arithmetic on both sides.
sys.modules.update(sksparse=None, cvxopt=None)
A = blporder.gallery.laplacian(28, 28, 28)
b = np.ones(A.shape[0])
print(f"\nOne import changed, on a grid of {len(b):,} rows, with SuperLU under both:")
for module in scipy.sparse.linalg, blporder.linalg:
    start = time.perf_counter()
    x = module.spsolve(A, b)
    seconds, residual = time.perf_counter() - start, abs(A @ x - b).max()
    print(f"{module.__name__ + '.spsolve':28} {seconds:5.2f} s, with a residual of {residual:.0e}")
print("\nA regular grid is a best case. docs/performance.md has other kinds of matrix.")
