"""Tell a matrix that is singular to working precision, given its factor.

Rounding often leaves such a matrix a tiny pivot and not a zero, or no small pivot at all, and
solutions that are noise. The tests take a matrix that is scaled to entries of about 1, so that a
mere choice of units is not taken for ill-conditioning.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components

# It solves with the matrix, or with its conjugate transpose if the second argument is true.
Solver: TypeAlias = Callable[[NDArray[Any], bool], NDArray[Any]]

DOUBLE = float(np.finfo(float).eps)
# A singular matrix magnifies a random vector some 10¹⁵ times. One in a million stays under this.
HARMLESS_GROWTH = 1e9
PROBES = 3  # Random right-hand sides whose error is estimated.
WORST_ERROR = 0.05  # A relative error in their solutions that marks the matrix as singular.


class Singularity(NamedTuple):
    row: int  # It is nearly a combination of other rows.
    in_double: bool  # Otherwise it is singular only to the precision that its values came in.


def probe(n: int) -> NDArray[Any]:
    """A random right-hand side, whose one solution clears most matrices."""
    return np.random.default_rng(0).uniform(-1, 1, (n, 1))


def find_singularity(
    matrix: Callable[[], sp.csc_array], solve: Solver, x: NDArray[Any], precision: float
) -> Singularity | None:
    """`x` solves for the `probe`, and `precision` is the machine epsilon of the caller's values.

    If A is nearly singular, x is nearly its right null vector, and y = A⁻ᴴx its left one. With
    ‖x‖ = 1, a relative change ε in each entry of A can then change x by ε |y|ᵀ|A||x|.
    """
    with np.errstate(all="ignore"):
        growth = np.sqrt(np.square(np.abs(x)).sum())
        if growth * precision < HARMLESS_GROWTH * DOUBLE:
            return None
        A, x = matrix(), x / np.abs(x).max()
        y = np.abs(solve(x, True))
        condition = (y * (abs(A) @ np.abs(x))).sum() / np.square(np.abs(x)).sum()
        if not condition * DOUBLE < 1 or (growth >= HARMLESS_GROWTH and _gives_noise(A, solve)):
            return Singularity(int(y.argmax()), in_double=True)
    return Singularity(int(y.argmax()), in_double=False) if condition * precision >= 1 else None


def components_hint(A: Any, row: int | None) -> str | None:
    """What to tell of a singular matrix whose nonzeros fall into several components."""
    count, component = connected_components(A.astype(np.bool_, copy=True) > 0, directed=False)
    if count < 2:
        return None
    hint = f"The pattern has {count:,} components"
    if row is not None:
        size = np.count_nonzero(component == component[row])
        hint += f", and that of row {row} has {size:,} of the {len(component):,} rows"
    return f"{hint}. The usual cause is a floating substructure, with no support or constraint"


def _gives_noise(A: sp.csc_array, solve: Solver) -> bool:
    """A step of refinement estimates the error, with that of the factorisation itself."""
    b = np.random.default_rng(0).standard_normal((A.shape[0], PROBES))
    x = solve(b, False)
    return not np.abs(solve(b - A @ x, False)).max() < WORST_ERROR * np.abs(x).max()
