"""Draw the pictures of the docs: python docs/draw_pictures.py

The chart of gains takes its figures from the tables of performance.md.
"""

import io
import re
from pathlib import Path

import matplotlib.pyplot as plt
from matplotlib.figure import Figure
from PIL import Image

import blporder
from blporder import gallery, plot

METHODS = {"amd": "AMD", "metis": "METIS", "blporder": "blporder"}
DOCS = Path(__file__).parent
# Each panel's title, and the heading of its table.
PANELS = {
    "Through SciPy, under patch_scipy()": "Programs that call SciPy",
    "Compiled, under blporder run": "Compiled programs",
}
BARS = {"without": "#a9b3c0", "with blporder": "#e8641b"}


def measured_seconds(heading: str) -> dict[str, tuple[float, float]]:
    section = (DOCS / "performance.md").read_text("utf-8").split(f"## {heading}\n")[1]
    rows = re.findall(r"(?m)^\| (.+?) \| ([\d.]+) \| ([\d.]+) \|", section.split("\n## ")[0])
    return {_short(name): (float(without), float(ours)) for name, without, ours in rows}


def _short(name: str) -> str:
    """The package, and whether its problem is in 2D or 3D if the name says so."""
    return ", ".join([name.partition(":")[0].strip("`"), *re.findall(r"[23]D$", name)])


def draw_gains() -> Figure:
    figure, axes = plt.subplots(1, 2, figsize=(9.5, 3.9), layout="constrained")
    for ax, (title, heading) in zip(axes, PANELS.items(), strict=True):
        seconds = measured_seconds(heading)
        for k, (label, color) in enumerate(BARS.items()):
            places = [row + 0.4 * k - 0.2 for row in range(len(seconds))]
            bars = ax.barh(places, [s[k] for s in seconds.values()], 0.4, color=color, label=label)
            ax.bar_label(bars, fmt="%.1f", padding=2, size=8)
        ax.set_yticks(range(len(seconds)), [name.replace(" with", "\nwith") for name in seconds])
        ax.set(title=title, xlabel="seconds, on two cores", ylim=(len(seconds) - 0.4, -0.6))
        ax.margins(x=0.08)
        ax.tick_params(axis="y", length=0)
        ax.spines[["top", "right"]].set_visible(False)
    figure.legend(handles=axes[0].containers, loc="outside upper center", ncols=2, frameon=False)
    return figure


def draw_fill() -> Figure:
    shape = (24, 24, 24)
    A = gallery.laplacian(*shape)
    table = blporder.compare(A, METHODS.keys())
    if missing := table.notes:
        raise SystemExit("\n".join(missing))

    axes = plot.fill(A, {title: table[method].perm for method, title in METHODS.items()})
    for ax, row in zip(axes, table.values(), strict=True):
        ax.set_xlabel(f"{row.flops / 1e6:,.0f} million flops")
    figure = axes[0].figure
    figure.set_figheight(4.4)
    figure.get_layout_engine().set(h_pad=0.1)
    figure.suptitle(f"The Cholesky factor of a {' × '.join(map(str, shape))} grid")
    return figure


def save(figure: Figure, name: str) -> None:
    picture = io.BytesIO()
    figure.savefig(picture, dpi=150, bbox_inches="tight")
    # A palette keeps the file small.
    small = Image.open(picture).convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE)
    small.save(DOCS / name, optimize=True)


if __name__ == "__main__":
    plt.switch_backend("agg")
    save(draw_gains(), "gains.png")
    save(draw_fill(), "fill.png")
