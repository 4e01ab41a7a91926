"""The one style of every figure."""

import math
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


def legend_below(figure: Figure, all_axes: list[Axes]) -> None:
    entries = {
        label: handle
        for axes in all_axes
        for handle, label in zip(*axes.get_legend_handles_labels())
    }
    columns = 2 if figure.get_figwidth() < 6 else 5
    room = (0.2 + 0.2 * math.ceil(len(entries) / columns)) / figure.get_figheight()
    figure.get_layout_engine().set(rect=(0, room, 1, 1 - room))
    figure.legend(entries.values(), entries.keys(), loc="lower center", ncol=columns)


def wrapped_panels(count: int, share_y: bool = True) -> tuple[Figure, list[Axes]]:
    columns = min(3, count)
    figure, all_axes = panels(
        columns, math.ceil(count / columns), width=3.3, height=3.6, sharey=share_y
    )
    for spare in all_axes[count:]:
        spare.set_visible(False)
    return figure, all_axes[:count]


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
