"""What one ordering costs."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Row:
    """What one ordering costs. A figure that was not measured is None.

    Attributes
    ----------
    method : str
        The name of the method, or of the caller's permutation.
    perm : numpy.ndarray
        The ordering.
    nnz, flops : int
        As in `fill_stats`.
    nnz_ratio, flops_ratio : float or None
        The same, over those of METIS.
    order_seconds : float or None
        The time to find the ordering.
    factor_seconds : float or None
        CHOLMOD's time to analyse and factorise the reordered matrix.
    factor_bytes : int or None
        The most memory that this took. Without ``factorize=True`` it is `predicted_bytes`.
    skipped : str or None
        Why a factorisation that was asked for is missing.
    critical_flops : int or None
        As in `fill_stats`.
    predicted_bytes : int or None
        The memory of the factor alone: `fill_stats`'s ``factor_bytes``.
    order_spread, factor_spread : float or None
        The seconds by which the slowest of the repeated runs exceeded the time above.
    """

    method: str
    perm: NDArray[np.intp] = field(repr=False)
    nnz: int
    flops: int
    nnz_ratio: float | None = None
    flops_ratio: float | None = None
    order_seconds: float | None = None
    factor_seconds: float | None = None
    factor_bytes: int | None = None
    skipped: str | None = None
    critical_flops: int | None = None
    predicted_bytes: int | None = None
    order_spread: float | None = None
    factor_spread: float | None = None
