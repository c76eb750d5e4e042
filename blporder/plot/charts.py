"""Charts of comparisons: the bars of one, and the performance profile of many."""

from __future__ import annotations

import itertools
from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter, MaxNLocator, PercentFormatter
from numpy.typing import NDArray

from blporder._options import check_choice
from blporder.comparison.table import Comparison
from blporder.drawing.style import FAINT, INK, label, method_colors, open_frame, panels

# A bar this many times the shortest is cut off, or the natural order would flatten the rest.
LONGEST_BAR = 4

MEASURES = {
    "flops": "flops",
    "nnz": "nnz(L)",
    "order_seconds": "ordering time",
    "factor_seconds": "factorisation time",
    "factor_bytes": "factorisation memory",
}
# The good orderings differ little in their counts, and a wider axis would squeeze them together.
WIDEST_RATIO_OF_COUNTS = 4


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


def profile(
    comparisons: Iterable[Comparison], measure: str = "flops", *, ax: Axes | None = None
) -> Axes:
    """Draw the performance profile of the orderings over many matrices.

    A method's curve gives, at x, the share of the matrices on which it is within a factor x of
    the best method. Higher is better. A missing figure counts as a failure.

    Parameters
    ----------
    comparisons : iterable of Comparison
        One result of `blporder.compare` a matrix.
    measure : {"flops", "nnz", "order_seconds", "factor_seconds", "factor_bytes"}
        What to compare.
    ax : matplotlib.axes.Axes, optional
        Where to draw.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> from blporder import compare, gallery, plot
    >>> matrices = [gallery.laplacian(20, 20), gallery.kkt(8, 8), gallery.scale_free(300)]
    >>> plot.profile([compare(A) for A in matrices], "nnz").get_xlabel()
    "nnz(L), over the best ordering's"
    """
    title = check_choice(measure, MEASURES, "measure")
    comparisons = list(comparisons)
    if not all(isinstance(one, Comparison) for one in comparisons):
        raise TypeError("profile draws a list of the results of compare")
    ratios = _ratios_to_best(comparisons, measure)
    every = np.concatenate([*ratios.values()])
    widest = max(every[np.isfinite(every)].max() ** 1.05, 1.1)
    if measure in ("flops", "nnz"):
        widest = min(widest, WIDEST_RATIO_OF_COUNTS)

    (ax,) = panels(ax, 1, (7.0, 3.9))
    dashes = itertools.cycle(["--", "-.", (0, (1, 1)), (0, (6, 1.5))])
    curves = []
    for (method, ratio), color in zip(ratios.items(), method_colors(ratios), strict=True):
        x = np.unique([1, *ratio[ratio < widest], widest])
        share = np.searchsorted(np.sort(ratio), x, side="right") / len(ratio)
        style = "-" if method.startswith("blporder") else next(dashes)
        curves += ax.step(x, share, where="post", color=color, linestyle=style, linewidth=2)
    # Given outright, since Matplotlib hides a label that starts with an underscore.
    ax.legend(curves, map(label, ratios), frameon=False, loc="center left", bbox_to_anchor=(1, 0.5))
    _draw_axes(ax, widest)
    ax.set_xlabel(f"{title}, over the best ordering's")
    ax.set_ylabel(f"share of the matrices ({len(comparisons)})")
    return ax


def _ratios_to_best(comparisons: list[Comparison], measure: str) -> dict[str, NDArray[np.float64]]:
    figures: dict[str, NDArray[np.float64]] = {}
    for index, comparison in enumerate(comparisons):
        for method, row in comparison.items():
            if (figure := getattr(row, measure)) is not None:
                figures.setdefault(method, np.full(len(comparisons), np.inf))[index] = figure
    if not figures:
        raise ValueError(f"no comparison has a figure for {measure}")
    best = np.min([*figures.values()], axis=0)
    with np.errstate(divide="ignore", invalid="ignore"):
        return {
            method: np.where(np.isinf(own), np.inf, np.where(own == best, 1, own / best))
            for method, own in figures.items()
        }


def _draw_axes(ax: Axes, widest: float) -> None:
    ax.set(xscale="log", xlim=(1, widest), ylim=(-0.015, 1.015))
    if widest <= WIDEST_RATIO_OF_COUNTS:
        ax.xaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10]))
    else:
        steps = (1, 2, 5) if widest < 1000 else (1,)
        ax.set_xticks([x for i in range(9) for s in steps if (x := s * 10**i) <= widest])
    ax.minorticks_off()
    ax.xaxis.set_major_formatter("{x:g}×")
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.grid(color=FAINT, linewidth=0.6)
    open_frame(ax)
