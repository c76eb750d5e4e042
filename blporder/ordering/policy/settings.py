"""All that decides a permutation besides the pattern, as one value."""

from __future__ import annotations

from dataclasses import dataclass, replace

from blporder.ordering.candidates.polishing import Polish
from blporder.ordering.candidates.rivals import Rivalry
from blporder.ordering.candidates.tiny import NEVER, Tiny
from blporder.ordering.dissection.strategy import Strategy
from blporder.ordering.refinement.annealing import Schedule

# What can be switched off by name, in the order that it runs.
PARTS = (
    "tiny",
    "twins",
    "chordal test",
    "renumbering",
    "near twins",
    "peeling",
    "dense rows",
    "carriers first",
    "coarsening trial",
    "pairs",
    "leaf trial",
    "long rows",
    "multisection",
    "rivals",
    "sweeps",
    "annealing",
    "windows",
)


@dataclass(frozen=True, kw_only=True)
class Settings:
    name: str
    parts: tuple[str, ...] = PARTS
    strategy: Strategy | None  # Of the dissection. With None, the rivals' rules order the graph.
    rivalry: Rivalry
    sweeps: tuple[float, ...] = ()  # The winner is swept at each of these shares of the vertices.
    annealing: Schedule | None = None
    polish: Polish | None = None
    tiny: Tiny = NEVER
    hybrid: bool = True
    balanced: bool = False
    seed: int = 0
    factorizations: int | None = None
    # A graph with fewer vertices and entries is ordered before threads would have paid off.
    smallest_threaded: int = 20_000
    # Costlier settings, each with the solver's work from which it pays back. See payback.py.
    upgrades: tuple[tuple[float, Settings], ...] = ()

    def among(self, *names: str) -> list[str]:
        """Return the named parts that are switched on."""
        return [name for name in names if name in self.parts]

    def without(self, *names: str) -> Settings:
        if unknown := set(names) - set(PARTS):
            raise ValueError(f"no such part: {sorted(unknown)}; the parts are {list(PARTS)}")
        strategy = self.strategy
        if strategy and "multisection" in names:
            strategy = replace(strategy, largest_multisected=0)
        return replace(
            self,
            strategy=strategy,
            parts=tuple(part for part in self.parts if part not in names),
            upgrades=tuple((least, each.without(*names)) for least, each in self.upgrades),
        )

    def __str__(self) -> str:
        """A line for the log. `repr` gives every number."""
        off = [part for part in PARTS if part not in self.parts]
        words = [self.name, f"seed {self.seed}", *["balanced"] * self.balanced]
        words += [f"without {', '.join(off)}"] * bool(off)
        words += [
            f"{each.name} from a solver's work of {least:.3g} passes"
            for least, each in self.upgrades
        ]
        return "; ".join(words)
