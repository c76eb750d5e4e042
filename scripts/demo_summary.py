"""Say in words what the demo's table shows: python scripts/demo_summary.py RESULTS.json"""

import json
import sys
from pathlib import Path

rows = {row["method"]: row for row in json.loads(Path(sys.argv[1]).read_text())}
ours = rows.pop("blporder")
print(f"\nUnder our ordering, CHOLMOD factorised this matrix in {ours['factor_seconds']:.2f} s.")
for name, peer in rows.items():
    seconds, memory = (ours[key] / peer[key] for key in ("factor_seconds", "factor_bytes"))
    print(f"That is {seconds:.0%} of its time under {name.upper()}, in {memory:.0%} of the memory.")
print("A regular grid is a best case. docs/performance.md has other kinds of matrix.")
