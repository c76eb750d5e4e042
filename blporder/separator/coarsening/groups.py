"""The groups of vertices that merge in one step of coarsening."""

from typing import NamedTuple

import numpy as np

from blporder._kernel import Ints, Longs, fill, kernel, step

UNGROUPED = -1


class Groups(NamedTuple):
    """The vertices of group k are ``members[starts[k]:starts[k + 1]]``."""

    starts: Longs
    members: Ints
    group_of: Ints


@kernel
def groups_of_rings(mates: Ints) -> Groups:
    """A group for each ring, in which every vertex names the next."""
    n = len(mates)
    roomy = Groups(np.empty(n + 1, np.int64), np.empty(n, np.int32), np.empty(n, np.int32))
    count = _follow_rings(mates, roomy)
    return Groups(roomy.starts[: count + 1], roomy.members, roomy.group_of)


@step
def _follow_rings(mates: Ints, groups: Groups) -> int:
    fill(groups.group_of, UNGROUPED)
    count = end = groups.starts[0] = 0
    for first in range(len(mates)):
        if groups.group_of[first] == UNGROUPED:
            v = first
            while groups.group_of[v] == UNGROUPED:
                groups.group_of[v], groups.members[end] = count, v
                v, end = mates[v], end + 1
            count += 1
            groups.starts[count] = end
    return count


@kernel
def groups_by_number(group_of: Ints, count: int) -> Groups:
    """The groups of vertices that each carry a number in ``range(count)``."""
    starts, members = np.empty(count + 2, np.int64), np.empty(len(group_of), np.int32)
    fill(starts, 0)
    for group in group_of:
        starts[group + 2] += 1
    for k in range(2, len(starts)):
        starts[k] += starts[k - 1]
    for v in range(len(group_of)):  # A group's end runs on from its start, as it fills.
        members[starts[group_of[v] + 1]] = v
        starts[group_of[v] + 1] += 1
    return Groups(starts[: count + 1], members, group_of)
