"""One panel of a reordered matrix and its factor."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from numpy.typing import NDArray

from blporder.drawing.style import FILL, INK, MUTED, label
from blporder.symbolic.binning import Binned

# The strength of a pixel with a single entry, where a full one has 1.
FAINTEST = 0.35


def draw_factor(ax: Axes, binned: Binned, n: int, name: str, nnz: int) -> None:
    heading = f"{label(name)}\n" if name else ""
    ax.set_title(f"{heading}nnz(L) = {nnz:,}", size="medium", color=INK)
    side = max(n, 1) - 0.5
    ax.imshow(_paint(binned), extent=(-0.5, side, side, -0.5), interpolation="antialiased")
    ax.set(xticks=[], yticks=[])
    ax.spines[:].set(color=MUTED, linewidth=0.6)


def _paint(binned: Binned) -> NDArray[np.float64]:
    """An RGB image: L below the diagonal, mixed from the two colours, and the matrix above it."""
    matrix, factor, room = binned
    if matrix.size == 0:
        return np.ones((1, 1, 3))
    above = np.triu(matrix.T, 1)
    entries, room = factor + above, np.maximum(room, room.T)
    fullness = np.log1p(entries) / np.log1p(room)
    strength = np.where(entries > 0, FAINTEST + (1 - FAINTEST) * fullness, 0)[..., None]
    # The root keeps a few entries of the matrix visible among much fill.
    own_share = np.sqrt((matrix + above) / np.maximum(entries, 1))[..., None]
    color = own_share * to_rgb(INK) + (1 - own_share) * to_rgb(FILL)
    return (1 - strength * (1 - color)).clip(0, 1)
