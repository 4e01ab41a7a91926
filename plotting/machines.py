"""Runs side by side: ratios of their times, changes of rank, and what else differs."""

import math
from pathlib import Path

from fdmstar.plotting import page
from fdmstar.plotting.contests import contests, was_tuned
from fdmstar.plotting.csv_input import InputError, Row
from fdmstar.plotting.grid import Cell, Grid
from fdmstar.plotting.measurements import figure_of
from fdmstar.plotting.paper_tables import LAYOUTS
from fdmstar.plotting.regressions import STUDIES, Change, changes
from fdmstar.plotting.run_folder import Run, write_file

_SETTINGS = (
    "problem",
    "element",
    "dim",
    "cells",
    "refine",
    "eps",
    "preset",
    "quadrature",
    "surrogate",
    "precision",
    "cycle",
    "smoothing",
    "coarse",
    "krylov",
    "rtol",
    "threads",
)


def _seconds(row: Row) -> float:
    return row.number("setup_seconds") + row.number("solve_seconds")


def _records(run: Run, name: str) -> dict[tuple[str, ...], Row]:
    if name in LAYOUTS:
        return {row.key(LAYOUTS[name].fields): row for row in run.rows(name) if row.ok}
    return {(c.name, r.text("relaxation")): r for c in contests(run.rows(name)) for r in c.ranked}


def _settings(row: Row) -> dict[str, str]:
    """Without those that the tuning chose, which may change from run to run."""
    names = [name for name in _SETTINGS if not (was_tuned(row) and name in ("cycle", "smoothing"))]
    return {name: row.key([name])[0] if row.has(name) else "" for name in names}


def _warnings(runs: list[Run]) -> list[str]:
    first, found = runs[0], []
    for run in runs[1:]:
        differences = {
            f"build: {field}": (str(value), str(run.build.get(field)))
            for field, value in first.build.items()
            if run.build.get(field) != value
        }
        for name in (*STUDIES, *LAYOUTS):
            theirs = _records(run, name)
            for key, row in _records(first, name).items():
                ours, other = _settings(row), _settings(theirs.get(key, row))
                for field, value in ours.items():
                    if other.get(field, value) != value:
                        differences[f"setting: {field}"] = (value, other[field])
        found += [
            f"Warning: {first.name} and {run.name} differ in {what} ('{a}' and '{b}')."
            for what, (a, b) in differences.items()
        ]
    return found


def _machines(runs: list[Run]) -> Grid:
    grid = Grid(["", *(run.name for run in runs)], text_columns=1 + len(runs))
    for field in runs[0].machine:
        values = [run.machine.get(field, "unavailable") for run in runs]
        grid.add(field, *(f"{v:.4g}" if isinstance(v, float) else str(v) for v in values))
    return grid


def _relaxations(runs: list[Run], study: str) -> Grid:
    """Ranks are among the methods that finished in every run."""
    grid = Grid(
        ["case", "relaxation", "s", "rank"] + ["s", "ratio", "rank"] * (len(runs) - 1),
        text_columns=2,
        groups=["", ""] + [runs[0].name] * 2 + [run.name for run in runs[1:] for _ in range(3)],
    )
    cases = [{c.name: c.ranked for c in contests(run.rows(study))} for run in runs]
    for case in cases[0]:
        times = [{r.text("relaxation"): _seconds(r) for r in of.get(case, [])} for of in cases]
        common = set(times[0]).intersection(*times[1:])
        ranks = [
            {name: k for k, name in enumerate(sorted(common, key=lambda n: (of[n], n)), 1)}
            for of in times
        ]
        for name in dict.fromkeys(name for of in times for name in of):
            cells: list[str | Cell] = []
            for k, (seconds, rank) in enumerate(zip(times, ranks)):
                cells.append(figure_of(seconds[name]) if name in seconds else "not run")
                if k > 0:
                    cells.append(f"{seconds[name] / times[0][name]:.2f}" if name in common else "")
                change = ranks[0][name] - rank[name] if name in common else 0
                moved = f" ({'up' if change > 0 else 'down'} {abs(change)})" * bool(change)
                cells.append(Cell(f"{rank.get(name, '')}{moved}", "differs" if change else ""))
            grid.add(case, name, *cells)
    return grid


def _tables(runs: list[Run]) -> Grid:
    grid = Grid(
        ["experiment", "cases", *(f"{run.name} / {runs[0].name}" for run in runs[1:])],
        text_columns=1,
    )
    for name in LAYOUTS:
        records = [_records(run, name) for run in runs]
        common = sorted(set(records[0]).intersection(*records[1:]))
        if common:
            logs = [
                sum(math.log(_seconds(of[key])) for key in common) / len(common) for of in records
            ]
            grid.add(
                name, str(len(common)), *(f"{math.exp(log - logs[0]):.2f}" for log in logs[1:])
            )
    return grid


def _significant(found: dict[str, list[Change]]) -> Grid:
    grid = Grid(["run", "case", "relaxation", "ratio of medians"], text_columns=3)
    for name, of_run in found.items():
        for change in sorted((c for c in of_run if c.significant), key=lambda c: -c.ratio):
            text = f"{change.ratio:.2f}" if change.ratio < math.inf else "no longer finishes"
            style = "differs" if change.ratio > 1 else "reproduced"
            grid.add(name, change.case, change.method, Cell(text, style))
    return grid


def _verdict(found: dict[str, list[Change]], fail_above: float | None) -> tuple[str, bool]:
    tested = [c for of_run in found.values() for c in of_run if c.significant is not None]
    if fail_above is not None and not tested:
        raise InputError("--fail-above needs a study with repeated runs that both folders have")
    significant = [change for change in tested if change.significant]
    text = f"Of {len(tested)} times that could be tested, {len(significant)} changed significantly."
    if fail_above is None:
        return text, True
    slower = sum(change.ratio > 1 + fail_above for change in significant)
    return f"{text} Of those, {slower} grew by more than {100 * fail_above:g}%.", slower == 0


def compare_machines(folders: list[Path], output: Path, fail_above: float | None = None) -> bool:
    """Returns False if a time grew significantly, and by more than the share `fail_above`."""
    if len(folders) < 2:
        raise InputError('name two runs or more, as in RUNS="results/a results/b"')
    runs = [Run(folder) for folder in folders]
    times = {
        "Relaxations: set-up and solve, relative to the first run": _relaxations(runs, "compare"),
        "The study from a file, likewise": _relaxations(runs, "study"),
        "The paper's tables: geometric mean of the ratios of time": _tables(runs),
    }
    if not any(grid.rows for grid in times.values()):
        raise InputError(
            "the runs have no finished case in common; run make compare on each machine"
        )
    warnings = _warnings(runs)
    found = {str(run.folder): changes(runs[0], run) for run in runs[1:]}
    verdict, passes = _verdict(found, fail_above)
    times["Significant changes"] = _significant(found)
    body = [page.element("p", verdict), *(page.element("p", text, "differs") for text in warnings)]
    for title, grid in {"Machines": _machines(runs), **times}.items():
        if grid.rows:
            print(f"\n{title}\n\n{grid.to_text()}")
            body += [page.element("h2", title), grid.to_html()]
    print("", *warnings, verdict, f"Page: {output}", sep="\n")
    write_file(output, page.document("fdmstar: " + ", ".join(run.name for run in runs), body))
    return passes
