"""Check a caller's options. Each check returns a clean value, and any array is a fresh one."""

import numbers
from typing import Any

import numpy as np
from numpy.typing import NDArray

from blporder._kernel import Bytes, Floats, Ints, Longs
from blporder._resources import usable_cpus

MAX_TOTAL_SIZE = 2**31 - 1


def check_permutation(perm: Any, n: int) -> Ints:
    """Each of ``range(n)``, once."""
    values = _whole_numbers(perm, "perm", n)
    if n and values.min() == 1 and values.max() == n:
        raise ValueError(f"perm seems to start from 1: it must hold 0 to {n - 1}, so subtract 1")
    return _distinct_indices(values, "perm", n)


def check_last(last: Any, n: int) -> Ints:
    """Distinct indices in ``range(n)``, in the order given. None stands for none."""
    if last is None:
        return np.empty(0, np.int32)
    return _distinct_indices(_whole_numbers(last, "last"), "last", n)


def check_stages(stages: Any, n: int) -> Longs:
    """An integer or a boolean for each row. Integers beyond 64 bits are replaced by their ranks."""
    values = _vector(stages, "stages", n)
    if values.dtype.kind == "b" or np.can_cast(values.dtype, np.int64):
        return values.astype(np.int64)
    if all(isinstance(stage, numbers.Integral) for stage in stages):
        exact = np.array([int(stage) for stage in stages], object)
        fits = all(-(2**63) <= stage < 2**63 for stage in exact)
        return (exact if fits else np.unique(exact, return_inverse=True)[1]).astype(np.int64)
    values = _whole_numbers(values, "stages")
    _require(np.abs(values) < 2**53, values, "stages", "so large a stage must not be a float")
    return values.astype(np.int64)


def check_origin(origin: Any, n: int, old_n: int) -> Ints:
    """Each row's index among `old_n` earlier rows, or -1. None stands for the same rows."""
    if origin is None:
        if n != old_n:
            raise ValueError(
                f"the matrix has {n} rows to order, but previous has {old_n}: pass origin=, with "
                "each row's earlier index, or -1 for a new row"
            )
        return np.arange(n, dtype=np.int32)
    values = _whole_numbers(origin, "origin", n)
    rule = f"it must be -1 for a new row, or an earlier index in range({old_n})"
    _require((values >= -1) & (values < old_n), values, "origin", rule)
    _distinct_indices(values[values >= 0], "origin", old_n)
    return values.astype(np.int32)


def check_block_sizes(weights: Any, n: int) -> Longs:
    """The number of rows that each vertex stands for. None stands for one each."""
    if weights is None:
        return np.ones(n, np.int64)
    values = _whole_numbers(weights, "weights", n)
    _require(values >= 1, values, "weights", "a block size must be at least 1")
    total = values.sum(dtype=np.float64)
    if total > MAX_TOTAL_SIZE:
        raise ValueError(f"weights add up to {total:,.0f} rows; the limit is {MAX_TOTAL_SIZE:,}")
    return values.astype(np.int64)


def check_costs(costs: Any, n: int) -> Floats:
    """What each vertex costs in a separator. None stands for one each."""
    values = _finite_numbers(costs, "costs", n)
    _require(values >= 0, values, "costs", "a cost must not be negative")
    return values


def check_vertex_weights(weights: Any, n: int) -> Floats:
    """What each vertex weighs on a shore. None stands for one each."""
    values = _finite_numbers(weights, "weights", n)
    _require(values > 0, values, "weights", "a weight must be positive")
    return values


def check_shares(shares: Any, name: str, n: int) -> Floats:
    """A number from 0 to 1 for each vertex."""
    values = _vector(shares, name, n).astype(np.float64)
    _require((values >= 0) & (values <= 1), values, name, "it must be from 0 to 1")
    return values


def check_labels(labels: Any, n: int) -> Bytes:
    """For each vertex, 0 or 1 for a shore or 2 for the separator."""
    values = _whole_numbers(labels, "labels", n)
    rule = "a label must be 0 or 1 for the shores, or 2 for the separator"
    _require((values >= 0) & (values <= 2), values, "labels", rule)
    return values.astype(np.uint8)


def check_seed(seed: Any) -> int:
    """A non-negative integer, of any size."""
    return check_integer(seed, "seed", 0)


def check_workers(workers: Any) -> int:
    """A number of threads. None stands for the CPUs that this process may use."""
    return usable_cpus() if workers is None else check_integer(workers, "workers", 1)


def check_integer(value: Any, name: str, least: int) -> int:
    """An integer that is at least `least`."""
    if isinstance(value, bool) or not isinstance(value, int | numbers.Integral):
        raise TypeError(f"{name} must be an integer, not {type(value).__name__}")
    if int(value) < least:
        raise ValueError(f"{name} must be at least {least}, not {value}")
    return int(value)


def _vector(given: Any, name: str, n: int | None) -> NDArray[Any]:
    """Real numbers in one dimension: n of them, unless n is None."""
    if np.ma.is_masked(given):
        raise ValueError(f"{name} has masked entries")
    try:
        values = np.asarray(given)
    except ValueError:
        raise ValueError(f"{name} must be a flat sequence of numbers") from None
    if values.ndim == 0:
        raise TypeError(f"{name} must be a sequence of numbers, not {type(given).__name__}")
    if values.ndim != 1:
        raise ValueError(f"{name} must have one dimension, but it has shape {values.shape}")
    if values.dtype == object and all(issubclass(t, numbers.Real) for t in set(map(type, values))):
        try:
            values = values.astype(np.float64)
        except OverflowError:
            raise ValueError(f"{name} holds a number that is too large") from None
    if values.dtype.kind not in "biuf":
        raise TypeError(f"{name} must hold real numbers, not {values.dtype}")
    if n is not None and len(values) != n:
        raise ValueError(f"{name} has {len(values)} entries, but the matrix needs {n}")
    return values


def _whole_numbers(given: Any, name: str, n: int | None = None) -> NDArray[Any]:
    """Integers, or floats that equal integers, as ``numpy.loadtxt`` and MATLAB give them."""
    values = _vector(given, name, n)
    if values.dtype.kind == "b":
        raise TypeError(f"{name} must hold integers, not booleans")
    if values.dtype.kind == "f":
        is_whole = np.isfinite(values) & (values == np.floor(values))
        _require(is_whole, values, name, "it must be an integer")
        return values.astype(np.float64)  # A narrower float would round n in comparisons.
    return values


def _finite_numbers(given: Any, name: str, n: int) -> Floats:
    if given is None:
        return np.ones(n)
    with np.errstate(over="ignore"):
        values = _vector(given, name, n).astype(np.float64)
        _require(np.isfinite(values), values, name, "it must be finite")
        if not np.isfinite(np.abs(values).sum()):
            raise ValueError(f"{name} add up to more than a float can hold; scale them down")
    return values


def _distinct_indices(values: NDArray[Any], name: str, n: int) -> Ints:
    _require((values >= 0) & (values < n), values, name, f"an index must be in range({n})")
    indices = values.astype(np.int32)
    seen = np.zeros(n, np.bool_)
    seen[indices] = True
    if np.count_nonzero(seen) != len(indices):
        raise ValueError(f"{name} holds {np.bincount(indices).argmax()} more than once")
    return indices


def _require(is_right: NDArray[Any], values: NDArray[Any], name: str, rule: str) -> None:
    if not is_right.all():
        first = is_right.argmin()
        raise ValueError(f"{name}[{first}] is {values[first]}, but {rule}")
