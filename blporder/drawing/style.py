"""What the pictures share: their colours, their axes and the treatment of names."""

import itertools
from collections.abc import Iterable
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes

from blporder._text import printable

INK = "#1b2a41"
FILL = "#e8641b"
MUTED = "#8d99a8"
FAINT = "#dde2e8"

_METHOD_COLORS = {
    "blporder": FILL,
    "blporder-default": FILL,
    "blporder-fast": "#f2b134",
    "blporder-strong": "#a3320b",
    "blporder-balanced": "#b8792f",
    "blporder-paper": "#cc79a7",
    "metis": "#1f6fb2",
    "nesdis": "#7cc0e8",
    "amd": "#1a9c7b",
    "rcm": MUTED,
    "natural": "#c3cad3",
}
_OTHER_COLORS = ("#6a4c93", "#8a9b0f", "#8c5e3c", INK)

LONGEST_LABEL = 32
PANELS_IN_A_ROW = 4


def method_colors(methods: Iterable[str]) -> list[str]:
    """A colour for each method, the same in every picture."""
    others = itertools.cycle(_OTHER_COLORS)
    return [_METHOD_COLORS.get(method) or next(others) for method in methods]


def label(name: str) -> str:
    """A caller's name as Matplotlib will show it: short, and not taken for mathematics."""
    text = printable(name)
    if len(text) > LONGEST_LABEL:
        text = f"{text[: LONGEST_LABEL // 2 - 1]}…{text[-(LONGEST_LABEL // 2) :]}"
    return text.replace("$", r"\$")


def panels(ax: Any, count: int, size: tuple[float, float], **options: Any) -> list[Axes]:
    """The caller's axes, or `count` new ones of `size` inches."""
    if ax is None:
        rows = -(-count // PANELS_IN_A_ROW)
        columns = -(-count // rows)
        figure = plt.figure(figsize=(size[0] * columns, size[1] * rows), layout="compressed")
        return [figure.add_subplot(rows, columns, i + 1, **options) for i in range(count)]
    axes = list(np.ravel(ax))
    if not all(isinstance(one, Axes) for one in axes):
        raise TypeError(f"ax must be Matplotlib axes, not {type(ax).__name__}")
    if len(axes) != count:
        raise ValueError(f"this picture needs {count} axes, but ax has {len(axes)}")
    return axes


def open_frame(ax: Axes) -> None:
    """Leave only a quiet left and bottom edge."""
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[:].set_color(MUTED)
    ax.tick_params(which="both", color=MUTED)
