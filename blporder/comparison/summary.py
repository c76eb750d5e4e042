"""The means and the worst cases of several comparisons."""

from collections.abc import Callable, Sequence
from statistics import geometric_mean

from blporder._text import printable
from blporder.comparison.row import Row
from blporder.comparison.table import Comparison
from blporder.comparison.verdict import IN_USE_TODAY, predicted_seconds


def summary(tables: Sequence[Comparison]) -> tuple[str, list[list[str]], str] | None:
    """A title, the cells and a note, if several tables have METIS, or else AMD, to refer to."""
    for base in IN_USE_TODAY:
        rated = [table for table in tables if base in table and table[base].nnz]
        if len(rated) > 1:
            break
    else:
        return None
    is_timed = all(table[base].factor_seconds for table in rated)
    measures: dict[str, Callable[[Row], float | None]] = {
        "nnz(L)": lambda row: row.nnz,
        "flops": lambda row: row.flops,
        "ordering": lambda row: row.order_seconds,
        "factor": (lambda row: row.factor_seconds) if is_timed else predicted_seconds,
    }
    over = base.upper()
    cells = [["method", *(f"{name}/{over}" for name in measures), "worst flops", "on"]]
    for method in dict.fromkeys(method for table in rated for method in table):
        having = [table for table in rated if method in table]
        means = [_mean([(of(t[method]), of(t[base])) for t in having]) for of in measures.values()]
        ratios = [table[method].flops / table[base].flops for table in having]
        worst = having[ratios.index(max(ratios))].name or ""
        cells.append(
            [
                printable(method),
                *means,
                f"{max(ratios):,.2f}",
                "-" if method == base else printable(worst),
            ]
        )
    note = (
        f"Ordering times were timed. Factorisation times were {'too' if is_timed else 'predicted'}."
    )
    return f"Geometric means over {len(rated)} matrices", cells, note


def _mean(pairs: list[tuple[float | None, float | None]]) -> str:
    ratios = [own / base for own, base in pairs if own and base]
    return f"{geometric_mean(ratios):,.2f}" if ratios else "-"
