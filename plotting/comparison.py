"""The study of the relaxations: its plots and its ranking."""

import math

from matplotlib.figure import Figure

from plotting.csv_input import InputError, Row
from plotting.grid import Grid
from plotting.measurements import figure_of
from plotting.run_folder import Run
from plotting.section import Content
from plotting.style import Axes, degree_axis, grouped, literal, panels, series

_QUANTITIES = {
    "iterations": ("Iterations", 1.0),
    "total_seconds": ("Set-up and solve (s)", 1.0),
    "peak_bytes": ("Peak memory (MB)", 1e6),
}


def ranked(rows: list[Row]) -> list[Row]:
    """Those that finished, fastest first."""
    return sorted((row for row in rows if row.ok), key=lambda row: row.number("total_seconds"))


def by_case(rows: list[Row]) -> dict[str, list[Row]]:
    return grouped(rows, lambda row: f"{row.text('mesh')}, p = {row.integer('degree')}")


def _style(names: list[str], name: str) -> dict[str, str]:
    index = names.index(name)
    return {**series(index), "linestyle": "-" if index < 8 else "--", "label": literal(name)}


def _legend_below(figure: Figure, all_axes: list[Axes]) -> None:
    entries = {
        label: handle
        for axes in all_axes
        for handle, label in zip(*axes.get_legend_handles_labels())
    }
    room = 0.75 / figure.get_figheight()
    figure.get_layout_engine().set(rect=(0, room, 1, 1 - room))
    figure.legend(entries.values(), entries.keys(), loc="lower center", ncol=5)


def _against_degree(by_mesh: dict[str, list[Row]], names: list[str]) -> Figure:
    figure, all_axes = panels(len(_QUANTITIES), len(by_mesh), width=3.3, height=2.8, sharey="col")
    for k, axes in enumerate(all_axes):
        mesh, rows = list(by_mesh.items())[k // len(_QUANTITIES)]
        column, (label, unit) = list(_QUANTITIES.items())[k % len(_QUANTITIES)]
        for name, points in grouped(rows, lambda row: row.text("relaxation")).items():
            points.sort(key=lambda row: row.integer("degree"))
            axes.plot(
                [row.integer("degree") for row in points],
                [row.number(column) / unit for row in points],
                **_style(names, name),
            )
        axes.set(yscale="log", ylabel=label, title=literal(mesh))
        degree_axis(axes, (row.integer("degree") for row in rows))
    _legend_below(figure, all_axes)
    return figure


def _residuals(row: Row) -> list[float]:
    try:
        return [float(word) for word in row.text("residuals").split()]
    except ValueError as error:
        raise InputError(f"{row.place}: residuals is not a list of numbers") from error


def _against_time(by_mesh: dict[str, list[Row]], names: list[str]) -> Figure:
    columns = min(3, len(by_mesh))
    figure, all_axes = panels(
        columns, math.ceil(len(by_mesh) / columns), width=3.3, height=3.6, sharey=True
    )
    for spare in all_axes[len(by_mesh) :]:
        spare.set_visible(False)
    for axes, (mesh, rows) in zip(all_axes, by_mesh.items()):
        degree = min({row.integer("degree") for row in rows}, key=lambda p: abs(p - 7))
        for row in (row for row in rows if row.integer("degree") == degree):
            residuals = _residuals(row)
            step = row.number("solve_seconds") / max(1, len(residuals) - 1)
            axes.plot(
                [row.number("setup_seconds") + k * step for k in range(len(residuals))],
                residuals,
                markevery=[0, -1],
                **_style(names, row.text("relaxation")),
            )
        axes.set(
            xscale="log",
            yscale="log",
            xlabel="Time, with set-up (s)",
            ylabel="Relative residual",
            title=f"{literal(mesh)}, $p = {degree}$",
        )
        axes.grid(True)
    _legend_below(figure, all_axes)
    return figure


def comparison(run: Run, name: str) -> Content:
    rows = run.rows(name)
    by_mesh = grouped((row for row in rows if row.ok), lambda row: row.text("mesh"))
    if not by_mesh:
        return Content()
    names = list(dict.fromkeys(row.text("relaxation") for row in rows))
    grid = Grid(
        [
            "case",
            "relaxation",
            "rank",
            "total s",
            "set-up s",
            "iterations",
            "10 digits s",
            "Gflop",
            "peak MB",
            "spread",
        ],
        text_columns=2,
    )
    for case, members in by_case(rows).items():
        for rank, row in enumerate(ranked(members), 1):
            spread = row.optional("spread")
            grid.add(
                case,
                row.text("relaxation"),
                str(rank),
                figure_of(row.number("total_seconds")),
                figure_of(row.number("setup_seconds")),
                str(row.integer("iterations")),
                figure_of(row.optional("ten_digits_seconds")),
                figure_of(row.number("flops") / 1e9),
                figure_of(row.number("peak_bytes") / 1e6),
                "one run" if spread is None else f"{spread:.0%}",
            )
    notes = ["Residuals are spaced evenly over the time of the solve."] + [
        f"{row.text('relaxation')} on {case}: {row.text('status')}; {row.text('message')}."
        for case, members in by_case(rows).items()
        for row in members
        if not row.ok
    ]
    figures = {
        f"{name}_degree": _against_degree(by_mesh, names),
        f"{name}_time": _against_time(by_mesh, names),
    }
    return Content(figures, {name: grid}, notes)
