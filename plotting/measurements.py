"""The sections that are not in the paper: its claims, the profile and the benchmarks."""

from matplotlib.figure import Figure

from plotting.csv_input import Row
from plotting.grid import Cell, Grid
from plotting.run_folder import Run
from plotting.section import Content
from plotting.style import BLACK, grouped, literal, panels, series

_CASE_COLUMNS = (
    "problem",
    "mesh",
    "relaxation",
    "degree",
    "cells",
    "dofs",
    "commit",
    "region",
    "calls",
    "seconds",
    "flops",
    "bytes",
)


def verdict_cell(row: Row) -> Cell:
    good = row.text("verdict") in ("holds", "met")
    return Cell(row.text("verdict"), "reproduced" if good else "differs")


def figure_of(value: float | None) -> str:
    if value is None:
        return "unavailable"
    return f"{value:.0f}" if 100 <= value < 1e6 else f"{value:.3g}"


def claims(run: Run, name: str) -> Content:
    grid = Grid(["claim", "expected", "measured", "verdict"], text_columns=4)
    for source in (name, "figure6_claims", "figure9_claims"):
        for row in run.rows(source):
            grid.add(
                row.text("claim"), row.text("expected"), row.text("measured"), verdict_cell(row)
            )
    if not grid.rows:
        return Content()
    note = "The paper gives orders, so a fitted exponent holds if it is at most a half above."
    return Content(tables={name: grid}, notes=[note])


def _rate(row: Row, column: str) -> float | None:
    """In units of 1e9 a second."""
    amount = row.optional(column)
    return None if amount is None else amount / row.number("seconds") / 1e9


def _roofline(run: Run, rows: list[Row]) -> Figure:
    peak, bandwidth = run.measured("peak_gflops"), run.measured("bandwidth_gbs")
    kernels = [row for row in rows if row.text("region") != "solve" and row.optional("flops")]
    figure, (axes,) = panels(1, width=7, height=4.2)
    intensities = [row.number("flops") / row.number("bytes") for row in kernels]
    left, right = min([0.1] + intensities) / 1.5, max([30.0] + intensities) * 1.5
    axes.plot(
        [left, peak / bandwidth, right],
        [left * bandwidth, peak, peak],
        color=BLACK,
        label=f"{peak:.0f} Gflop/s, {bandwidth:.0f} GB/s",
    )
    for k, (region, members) in enumerate(grouped(kernels, lambda row: row.text("region")).items()):
        for boxes in (False, True):
            chosen = [row for row in members if (row.text("mesh") == "cartesian") == boxes]
            points = [
                (row.number("flops") / row.number("bytes"), _rate(row, "flops")) for row in chosen
            ]
            if not points:
                continue
            axes.plot(
                *zip(*points),
                linestyle="",
                markersize=6,
                fillstyle="none" if boxes else "full",
                label=literal(region) + ", Cartesian" * boxes,
                **series(k),
            )
            for row, point in zip(chosen, points):
                axes.annotate(
                    str(row.integer("degree")),
                    point,
                    (4, 2),
                    textcoords="offset points",
                    fontsize=6,
                )
    axes.set(
        xscale="log",
        yscale="log",
        xlim=(left, right),
        ylabel="Speed (Gflop/s)",
        xlabel="Arithmetic intensity (flop/byte)",
        title="One core; the numbers are degrees",
    )
    axes.grid(True)
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    return figure


def profile(run: Run, name: str) -> Content:
    rows = run.rows(name)
    if not rows:
        return Content()
    events = [column for column in rows[0].cells if column not in _CASE_COLUMNS]
    grid = Grid(
        [
            "problem",
            "mesh",
            "relaxation",
            "region",
            "p",
            "calls",
            "seconds",
            "Gflop",
            "Gflop/s",
            "GB/s",
            *events,
        ],
        text_columns=4,
    )
    for row in rows:
        flops = row.optional("flops")
        grid.add(
            *row.key(("problem", "mesh", "relaxation", "region", "degree", "calls")),
            figure_of(row.number("seconds")),
            figure_of(None if flops is None else flops / 1e9),
            figure_of(_rate(row, "flops")),
            figure_of(_rate(row, "bytes")),
            *row.key(events),
        )
    note = (
        "Flops and bytes are analytic counts; bytes are the least traffic to memory, so a kernel "
        "that runs from cache can pass the roof."
    )
    return Content({"roofline": _roofline(run, rows)}, {name: grid}, [note])


def bench(run: Run, name: str) -> Content:
    kernels = Grid(
        ["benchmark", "ms", "M unknowns/s", "Gflop/s", "GB/s", "samples"], text_columns=1
    )
    for benchmark, samples in grouped(run.rows(name), lambda row: row.text("benchmark")).items():
        best = min(samples, key=lambda row: row.number("seconds"))
        seconds = best.number("seconds")
        kernels.add(
            benchmark,
            figure_of(1e3 * seconds),
            figure_of(best.number("unknowns") / seconds / 1e6),
            figure_of(_rate(best, "flops")),
            figure_of(_rate(best, "bytes")),
            str(len(samples)),
        )
    targets = Grid(["target", "p", "measured", "required", "verdict"], text_columns=1)
    for row in run.rows("targets"):
        targets.add(
            row.text("target"),
            str(row.integer("degree")),
            figure_of(row.optional("measured")),
            f"{row.text('bound')} {row.number('required'):g}",
            verdict_cell(row),
        )
    settings = ("purpose", "mesh", "relaxation", "cycle", "coarse", "degree", "cells", "threads")
    solves = Grid([*settings, "iterations", "set-up s", "solve s", "peak MB"], text_columns=5)
    for row in (row for row in run.rows(f"{name}_solves") if row.ok):
        times = (figure_of(row.number(f"{phase}_seconds")) for phase in ("setup", "solve"))
        solves.add(
            *row.key((*settings, "iterations")), *times, figure_of(row.number("peak_bytes") / 1e6)
        )
    grids = {name: kernels, f"{name}_solves": solves, "targets": targets}
    tables = {key: grid for key, grid in grids.items() if grid.rows}
    return Content(
        tables=tables,
        notes=[
            "Each row is the best of its samples. libCEED and MFEM were not run here: their stored "
            "speeds, from a core with vectors like this one's, are scaled by the measured peak."
        ],
    )
