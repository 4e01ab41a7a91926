"""Figures 3, 4, 5, 10 and 11: shape functions and the patterns of matrices."""

from matplotlib.collections import PolyCollection
from matplotlib.ticker import MaxNLocator

from fdmstar.plotting.csv_input import Row
from fdmstar.plotting.run_folder import Run
from fdmstar.plotting.section import Content
from fdmstar.plotting.style import BLUE, Axes, grouped, literal, panels

_DASHES = ("-", "--", "-.", ":", "-")


def _spy(axes: Axes, title: str, runs: list[Row]) -> None:
    size = runs[0].integer("size")
    spans = [(run.integer("row"), run.integer("first"), run.integer("last")) for run in runs]
    entries = sum(last - first + 1 for _, first, last in spans)
    half = 0.5
    if size <= 50:  # large enough to show each entry apart
        half = 0.42
        spans = [(row, k, k) for row, first, last in spans for k in range(first, last + 1)]
    boxes = [
        [
            (first - half, row - half),
            (last + half, row - half),
            (last + half, row + half),
            (first - half, row + half),
        ]
        for row, first, last in spans
    ]
    axes.add_collection(PolyCollection(boxes, color=BLUE, linewidths=0 if size <= 50 else 0.12))
    axes.set(
        xlim=(-0.5, size - 0.5),
        ylim=(size - 0.5, -0.5),
        aspect="equal",
        xlabel="Column",
        ylabel="Row",
        title=f"{literal(title)}\n{entries:,} entries",
    )
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(4, integer=True))


def patterns(run: Run, name: str) -> Content:
    by_panel = grouped(run.rows(name), lambda row: row.text("panel"))
    if not by_panel:
        return Content()
    figure, all_axes = panels(len(by_panel), width=2.4, height=2.6)
    for axes, (title, runs) in zip(all_axes, by_panel.items()):
        _spy(axes, title, runs)
    return Content({name: figure})


def bases(run: Run, name: str) -> Content:
    by_basis = grouped(run.rows(name), lambda row: row.text("basis"))
    by_panel = grouped(run.rows(f"{name}_patterns"), lambda row: row.text("panel"))
    if not by_basis or not by_panel:
        return Content()
    figure, all_axes = panels(3, len(by_basis), width=2.7, height=2.6)
    for k, (basis, rows) in enumerate(by_basis.items()):
        curves, mass, stiffness = all_axes[3 * k : 3 * k + 3]
        for j, points in enumerate(grouped(rows, lambda row: row.text("function")).values()):
            curves.plot(
                [row.number("x") for row in points],
                [row.number("value") for row in points],
                linestyle=_DASHES[j % len(_DASHES)],
                label=str(j),
            )
        low, high = curves.get_ylim()
        curves.set(
            xlabel=r"$\hat x$",
            ylabel="Value",
            ylim=(low, high + 0.2 * (high - low)),
            title=f"{literal(basis)} shape functions",
        )
        curves.legend(
            ncol=5, loc="upper center", columnspacing=0.7, handlelength=1.3, handletextpad=0.3
        )
        for axes, matrix in ((mass, "mass"), (stiffness, "stiffness")):
            _spy(axes, f"{basis} {matrix}", by_panel[f"{basis} {matrix}"])
    return Content({name: figure})
