"""What it takes to read the files that earlier releases stored about a matrix of triplets.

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
    path: str, table: NDArray[Any], listed: NDArray[np.int64], ids: Any, empty: int = 1
) -> NDArray[Any]:
    """A number for each id. The table has one for each that is listed, perhaps after that id."""
    if table.shape[1] == 2:
        table = table[table[:, 0].argsort()]
        if (table[:, 0] != listed).any():
            raise ValueError(f"{path}: its ids are not those that the matrix's file lists")
    values = np.full(len(ids), empty, table.dtype)
    values[np.isin(ids, listed)] = table[np.isin(listed, ids), -1]
    return values


def with_empty_labels(
    path: str, table: NDArray[Any], listed: NDArray[np.int64], ids: Any, weights: Any
) -> NDArray[Any]:
    """The empty rows join the lighter shore."""
    labels = with_empty_values(path, table, listed, ids, empty=2)
    first, second = (np.sum((labels == k) * (1 if weights is None else weights)) for k in (0, 1))
    return with_empty_values(path, table, listed, ids, empty=int(second < first))
