"""Text for a terminal: names that cannot drive it, tables in columns, and units."""

from collections.abc import Iterable, Sequence


def printable(name: str) -> str:
    """A name with its control characters spelled out."""
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in name)


def table_text(lines: Iterable[Sequence[str]]) -> str:
    """Names on the left, and columns of figures aligned on the right."""
    lines = list(lines)
    first, *others = (max(map(len, column)) for column in zip(*lines, strict=True))
    return "\n".join(
        "  ".join([name.ljust(first), *map(str.rjust, figures, others)]).rstrip()
        for name, *figures in lines
    )


def show_seconds(seconds: float) -> str:
    return f"{seconds:,.2f} s" if seconds >= 0.9995 else f"{round(seconds * 1e3, 2):.3g} ms"


def show_bytes(size: float) -> str:
    if size >= 999.95e6:
        return f"{size / 1e9:,.1f} GB"
    return f"{size / 1e6:.1f} MB" if size >= 1e5 else f"{size / 1e3:.1f} kB"
