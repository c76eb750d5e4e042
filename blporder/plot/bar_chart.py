"""Bars of nnz(L) and flops for one comparison."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter
from numpy.typing import NDArray

from blporder.comparison.table import Comparison
from blporder.plot.style import INK, label, method_colors, open_frame, panels

# A bar this many times the shortest is cut off, or the natural order would flatten the rest.
LONGEST_BAR = 4


def bars(comparison: Comparison, *, ax: Any = None) -> NDArray[Any]:
    """Draw nnz(L) and flops for each ordering of a comparison.

    Each bar carries its figure and its ratio to METIS. One that is more than four times the
    shortest is hatched and cut off.

    Parameters
    ----------
    comparison : Comparison
        The result of `blporder.compare`.
    ax : pair of matplotlib.axes.Axes, optional
        Where to draw nnz(L) and flops.

    Returns
    -------
    numpy.ndarray of matplotlib.axes.Axes

    Examples
    --------
    >>> from blporder import compare, gallery, plot
    >>> left, right = plot.bars(compare(gallery.laplacian(20, 20)))
    >>> left.get_title("left"), right.get_title("left")
    ('nnz(L)', 'flops')
    """
    if not isinstance(comparison, Comparison):
        raise TypeError(f"bars draws the result of compare, not {type(comparison).__name__}")
    if not comparison:
        raise ValueError("the comparison has no ordering to draw")
    axes = panels(ax, 2, (4.6, 1.0 + 0.36 * len(comparison)))
    for one, measure, title in zip(axes, ("nnz", "flops"), ("nnz(L)", "flops"), strict=True):
        _draw_bars(one, comparison, measure)
        one.set_title(title, loc="left", fontweight="bold", color=INK)
    if ax is None and comparison.name is not None:
        axes[0].figure.suptitle(f"{label(comparison.name)}, n = {comparison.n:,}", color=INK)
    return np.array(axes, object)


def _draw_bars(ax: Axes, comparison: Comparison, measure: str) -> None:
    values = np.array([getattr(row, measure) for row in comparison.values()], float)
    too_long = values > LONGEST_BAR * values.min()
    edge = max(values[~too_long].max(), 1) * (1.2 if too_long.any() else 1)
    places = range(len(values))
    drawn = ax.barh(places, values.clip(max=edge), 0.68, color=method_colors(comparison))
    for index in np.flatnonzero(too_long):
        drawn[index].set(hatch="//", edgecolor="white", linewidth=0)

    ratios = [getattr(row, f"{measure}_ratio") for row in comparison.values()]
    texts = [_figure(value, ratio) for value, ratio in zip(values, ratios, strict=True)]
    ax.bar_label(drawn, texts, padding=4, fontsize="small", color=INK)
    keys = ["in brackets: × METIS"] * any(ratios) + ["hatched: cut off"] * bool(too_long.any())
    ax.set_title("; ".join(keys), loc="right", fontsize="x-small", color=INK)
    ax.set_yticks(places, [label(method) for method in comparison])
    ax.set(xlim=(0, 1.42 * edge), ylim=(len(values) - 0.5, -0.5), xticks=[])
    open_frame(ax)
    ax.spines["bottom"].set_visible(False)
    ax.tick_params(length=0)


def _figure(value: float, ratio: float | None) -> str:
    text = EngFormatter(sep=" ")(float(f"{value:.3g}"))
    return text if ratio is None else f"{text} ({ratio:,.{2 if ratio < 100 else 0}f})"
