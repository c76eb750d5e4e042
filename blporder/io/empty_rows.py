"""Complete the files about triplets that lack their empty rows.

Version 0.1 read triplets as an edge list, as did 0.2 after a comment, and gave a row only to each
index that they list. So their permutations, labels, weights and costs leave out the others.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray


class TripletIds(np.ndarray):
    """The ids of all rows, which knows those that the file lists."""

    listed: NDArray[np.int64] | None = None

    @classmethod
    def of(cls, ids: NDArray[Any], listed: NDArray[np.int64]) -> "TripletIds":
        own = ids.view(cls)
        own.listed = listed
        return own

    def __array_wrap__(self, array: Any, *_: Any) -> Any:
        return np.asarray(array)[()]


def listed_ids(ids: Any, count: int) -> NDArray[np.int64] | None:
    """The rows of a file of `count` lines, if it is about triplets and lacks their empty rows."""
    listed = getattr(ids, "listed", None)
    return listed if listed is not None and len(ids) != count == len(listed) else None


def with_empty_rows(ordered: NDArray[np.int64], ids: NDArray[np.int64]) -> NDArray[np.intp]:
    """The rows of some ids in their order, and then the other rows."""
    rows = np.searchsorted(ids, ordered[np.isin(ordered, ids)])
    return np.concatenate([rows, np.flatnonzero(~np.isin(ids, ordered))])


def with_empty_values(
    numbers: NDArray[Any], listed: NDArray[np.int64], ids: NDArray[np.int64], empty: int
) -> NDArray[Any]:
    """A number for each id, from one for each that is listed."""
    values = np.full(len(ids), empty, numbers.dtype)
    values[np.isin(ids, listed)] = numbers[np.isin(listed, ids)]
    return values
