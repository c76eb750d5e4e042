"""A candidate ordering, and the one function that picks the cheapest of several."""

import logging
from collections.abc import Sequence
from typing import NamedTuple

from blporder._kernel import Ints
from blporder.ordering.tree.counting import Counted
from blporder.symbolic.paths import costliest_path, total
from blporder.symbolic.supernodes import SUPERNODAL_FROM, relaxed_supernodes

log = logging.getLogger("blporder")

# What CHOLMOD spends beside its arithmetic, as the flops that it would do in that time.
FLOPS_PER_SUPERNODE = 50_000
FLOPS_PER_UPDATE_ENTRY = 20
# Where it uses supernodes, flops within this factor of the fewest count as equal.
CLOSE = 1.01


class Candidate(NamedTuple):
    name: str
    method: str  # As in a Dissection.
    columns: Counted

    @property
    def flops(self) -> float:
        return self.columns.total

    @property
    def critical_flops(self) -> float:
        parent, flops = self.columns.parent, self.columns.flops
        return total(flops[costliest_path(parent, flops)])


def cheapest(candidates: Sequence[Candidate], sizes: Ints, balanced: bool = False) -> Candidate:
    """The one with the fewest flops, or if `balanced` the fewest on its critical path.

    Where several are close, a supernodal solver's time decides. The first wins a tie.
    """
    if len(candidates) == 1:
        return candidates[0]
    costs = [each.critical_flops if balanced else each.flops for each in candidates]
    columns = candidates[costs.index(min(costs))].columns
    is_supernodal = columns.total >= SUPERNODAL_FROM * int(columns.counts.sum())
    most = (CLOSE if is_supernodal else 1) * min(costs)
    close = [each for each, cost in zip(candidates, costs, strict=True) if cost <= most]
    if len(close) == 1:
        winner, reason = close[0], f"the fewest {'critical ' * balanced}flops"
    else:
        winner = min(close, key=lambda each: solver_time(each.columns, sizes))
        reason = "about the fewest flops, and supernodes that factorise sooner"
    listed = (f"{each.name} {cost:.4g}" for each, cost in zip(candidates, costs, strict=True))
    log.info("%s wins with %s, of: %s", winner.name, reason, "; ".join(listed))
    return winner


def solver_time(columns: Counted, sizes: Ints) -> float:
    """An estimate, in flops."""
    number, updates, *_ = relaxed_supernodes(columns.parent, columns.counts, sizes[columns.order])
    return columns.total + FLOPS_PER_SUPERNODE * number + FLOPS_PER_UPDATE_ENTRY * updates
