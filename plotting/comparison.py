"""The report's section on a study of the relaxations."""

from matplotlib.figure import Figure

from fdmstar.plotting import draw_study
from fdmstar.plotting.contests import Contest, contests, was_tuned
from fdmstar.plotting.csv_input import Row
from fdmstar.plotting.findings import findings, winners
from fdmstar.plotting.grid import Grid
from fdmstar.plotting.measurements import figure_of
from fdmstar.plotting.run_folder import Run
from fdmstar.plotting.section import Content
from fdmstar.plotting.style import grouped


def _ratio(row: Row) -> str:
    return f"{row.number('ratio'):.2f}"


def _interval(row: Row) -> str:
    if not row.has("ratio_low"):
        return "unavailable"
    return f"{row.number('ratio_low'):.2f} to {row.number('ratio_high'):.2f}"


def _differing(contest: Contest) -> list[str]:
    """The other settings that are not the same for all methods."""
    names = ("patches", "surrogate", "factors", "coarse", "coarse-degree", "quadrature")
    return [
        name
        for name in names
        if len({row.text(name) if row.has(name) else "" for row in contest.ranked}) > 1
    ]


def _settings(row: Row, differing: list[str]) -> str:
    words = [row.text(name) for name in ("cycle", "smoothing") if row.has(name)]
    if row.has("smoothing-range"):
        words.append(f"over {row.number('smoothing-range'):g}")
    words += [row.text(name) for name in ("krylov", "precision") if row.has(name)]
    others = [f"{name} {row.text(name)}" for name in differing if row.has(name)]
    return ", ".join([" ".join(words + ["(tuned)"] * was_tuned(row)), *others])


def _ranking(finished: list[Contest]) -> Grid:
    has_ratios = any(contest.leaders for contest in finished)
    grid = Grid(
        ["case", "relaxation", "rank", "total s", "set-up s", "iterations", "10 digits s"]
        + ["Gflop", "peak MB", "spread"]
        + ["ratio", "95% interval", "settings"] * has_ratios,
        text_columns=2,
    )
    for contest in finished:
        differing = _differing(contest)
        for place, row in enumerate(contest.ranked, 1):
            spread, flops = row.optional("spread"), row.optional("flops")
            grid.add(
                contest.name,
                row.text("relaxation"),
                str(row.integer("rank") if row.has("rank") else place),
                figure_of(row.number("total_seconds")),
                figure_of(row.number("setup_seconds")),
                str(row.integer("iterations")),
                figure_of(row.optional("ten_digits_seconds")),
                figure_of(None if flops is None else flops / 1e9),
                figure_of(row.number("peak_bytes") / 1e6),
                "one run" if spread is None else f"{spread:.0%}",
                *([_ratio(row), _interval(row), _settings(row, differing)] if has_ratios else []),
            )
    return grid


def _unfinished(everything: list[Contest]) -> Grid:
    grid = Grid(["case", "relaxation", "status", "reason"], text_columns=4)
    for contest in everything:
        for row in (row for row in contest.rows if not row.ok):
            grid.add(contest.name, *(row.text(c) for c in ("relaxation", "status", "message")))
    return grid


def _figures(finished: list[Contest], name: str) -> dict[str, Figure]:
    figures = {}
    names = sorted({row.text("relaxation") for contest in finished for row in contest.ranked})
    if by_problem := grouped((c for c in finished if not c.size), lambda c: c.problem):
        figures[f"{name}_degree"] = draw_study.against_degree(by_problem, names)
        figures[f"{name}_time"] = draw_study.against_time(by_problem, names)
    if sized := [contest for contest in finished if contest.size]:
        figures[f"{name}_throughput"] = draw_study.throughput(sized)
    if exact := [contest for contest in finished if contest.ranked[0].has("l2_error")]:
        figures[f"{name}_error"] = draw_study.error_against_time(exact)
    return figures


def comparison(run: Run, name: str) -> Content:
    everything = contests(run.rows(name))
    finished = [contest for contest in everything if contest.ranked]
    details = {name: _ranking(finished), f"{name}_unfinished": _unfinished(everything)}
    details = {key: grid for key, grid in details.items() if grid.rows}
    if not finished:
        return Content(details=details)
    figures = _figures(finished, name)
    notes = [
        (
            "Times are medians. A rank is 1 plus the number of methods that are significantly "
            "faster, and the intervals are those of the ratio to the fastest."
            if any(contest.leaders for contest in finished)
            else "Times are the best of a few runs without intervals, so close ranks mean nothing."
        )
    ]
    notes += ["Residuals are spaced evenly over the time of the solve."] * (
        f"{name}_time" in figures
    )
    tables = {f"{name}_winners": winners(everything)}
    return Content(figures, tables, notes, details, findings(finished))
