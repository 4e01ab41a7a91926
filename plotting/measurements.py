"""The sections that are not in the paper: its claims and the benchmarks."""

from fdmstar.plotting.csv_input import Row
from fdmstar.plotting.grid import Cell, Grid
from fdmstar.plotting.run_folder import Run
from fdmstar.plotting.section import Content
from fdmstar.plotting.style import grouped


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


def rate(row: Row, column: str) -> float | None:
    """In units of 1e9 per second."""
    amount = row.optional(column)
    seconds = row.number("seconds")
    return None if amount is None or seconds == 0 else amount / seconds / 1e9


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
            figure_of(rate(best, "flops")),
            figure_of(rate(best, "bytes")),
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
    notes = ["Each row is the best of its samples."] * bool(tables)
    if targets.rows:  # only release 0.1 wrote them
        notes.append("libCEED and MFEM were not run: stored speeds were scaled by the peak.")
    return Content(tables=tables, notes=notes)
