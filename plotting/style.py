"""The one style of every figure."""

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

import matplotlib
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

# matplotlib 3.6 ships no types.
Axes = Any
T = TypeVar("T")

# Okabe and Ito's palette, which stays distinct under the common kinds of colour blindness.
BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, BLACK, GREY = COLOURS = (
    "#0072B2",
    "#D55E00",
    "#009E73",
    "#E69F00",
    "#CC79A7",
    "#56B4E9",
    "#000000",
    "#888888",
)
PALE = "#DCECF7"
MARKERS = "os^DvPX*<>hp"

matplotlib.rcParams.update(
    {
        "font.size": 9,
        "axes.titlesize": 9,
        "legend.fontsize": 8,
        "legend.frameon": False,
        "lines.linewidth": 1.3,
        "lines.markersize": 4.5,
        "axes.linewidth": 0.7,
        "pdf.fonttype": 42,
        "axes.prop_cycle": matplotlib.cycler(color=COLOURS),
        "grid.color": "#E4E4E4",
    }
)


def panels(
    columns: int, rows: int = 1, width: float = 2.5, height: float = 2.5, **options: object
) -> tuple[Figure, list[Axes]]:
    """A figure and its axes, row by row. The sizes are those of one panel, in inches."""
    figure = Figure(figsize=(columns * width, rows * height), layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False, **options).flat)


def series(index: int) -> dict[str, str]:
    """The colour and the marker of a curve; the marker tells curves apart in grey too."""
    return {"color": COLOURS[index % len(COLOURS)], "marker": MARKERS[index % len(MARKERS)]}


def degree_axis(axes: Axes, degrees: Iterable[int]) -> None:
    present = sorted(set(degrees))
    ticks = present if len(present) <= 8 else [p for p in present if p in (3, 5, 7, 11, 15, 23, 31)]
    axes.set_xscale("log")
    axes.set_xticks(ticks, [str(p) for p in ticks])
    axes.xaxis.set_minor_locator(NullLocator())
    axes.set_xlabel("Degree $p$")
    axes.grid(True)


def as_drawing(axes: Axes, title: str) -> None:
    axes.autoscale_view()
    axes.set_aspect("equal")
    axes.set_axis_off()
    axes.set_title(literal(title))


def literal(text: str) -> str:
    """Text that matplotlib will not read as mathematics."""
    return text.replace("$", r"\$")


def grouped(items: Iterable[T], key: Callable[[T], str]) -> dict[str, list[T]]:
    """In the order of first appearance."""
    groups: dict[str, list[T]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups
