"""The time and memory of each experiment, and its time relative to the reference run."""

from dataclasses import dataclass

from fdmstar.plotting.csv_input import Row
from fdmstar.plotting.grid import Grid
from fdmstar.plotting.paper_tables import LAYOUTS
from fdmstar.plotting.run_folder import RESULTS, Run
from fdmstar.plotting.section import Content


@dataclass(frozen=True)
class Sweep:
    name: str
    title: str
    # The fields that tell its cases apart.
    fields: tuple[str, ...]
    seconds: str = "wall_seconds"

    def solved(self, run: Run) -> dict[tuple[str, ...], Row]:
        return {row.key(self.fields): row for row in run.rows(self.name) if row.ok}


_SWEEPS = (
    Sweep("table1", "Tables 1 and 2", LAYOUTS["table1"].fields),
    *(Sweep(f"table{k}", f"Table {k}", LAYOUTS[f"table{k}"].fields) for k in range(3, 7)),
    Sweep("figure6", "Figure 6", ("dim", "degree")),
    Sweep("figure9", "Figure 9", ("degree",)),
    Sweep(
        "compare",
        "The relaxation study",
        ("problem", "mesh", "cells", "refine", "degree", "relaxation"),
        "total_seconds",
    ),
)


def compare_costs(run: Run, reference: Run | None) -> Grid:
    grid = Grid(
        ["Experiment", "Cases", "Seconds", "Peak MB", "Time over the reference's"], text_columns=1
    )
    for sweep in _SWEEPS:
        ours = sweep.solved(run)
        if not ours:
            continue
        theirs = sweep.solved(reference) if reference else {}
        pairs = [
            (row.number(sweep.seconds), theirs[key].number(sweep.seconds))
            for key, row in ours.items()
            if key in theirs
        ]
        peaks = [peak for row in ours.values() if (peak := row.optional("peak_bytes"))]
        grid.add(
            sweep.title,
            str(len(ours)),
            f"{sum(row.number(sweep.seconds) for row in ours.values()):.1f}",
            f"{max(peaks) / 1e6:.0f}" if peaks else "unavailable",
            f"{sum(a for a, _ in pairs) / sum(b for _, b in pairs):.2f}"
            if pairs
            else "unavailable",
        )
    return grid


def costs(run: Run, name: str) -> Content:
    folder = RESULTS / "reference"
    reference = Run(folder) if (folder / "format.json").is_file() else None
    grid = compare_costs(run, reference)
    if not grid.rows:
        return Content()
    note = "This installation has no reference run."
    if reference:
        note = (
            "Each ratio is over the cases that both runs have; below 1, this run is faster. "
            f"The reference ran on {reference.machine.get('cpu')} with "
            f"{reference.machine.get('cores')} cores, at commit {reference.build.get('commit')}."
        )
    return Content(tables={name: grid}, notes=[note])
