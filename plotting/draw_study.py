"""The plots of a study of the relaxations."""

from collections.abc import Callable

from matplotlib.figure import Figure

from fdmstar.plotting.contests import Contest
from fdmstar.plotting.csv_input import Row
from fdmstar.plotting.style import (
    Axes,
    degree_axis,
    grouped,
    legend_below,
    literal,
    panels,
    series,
    wrapped_panels,
)

_QUANTITIES = {
    "iterations": ("Iterations", 1.0),
    "total_seconds": ("Set-up and solve (s)", 1.0),
    "peak_bytes": ("Peak memory (MB)", 1e6),
}


def _style(names: list[str], name: str) -> dict[str, str]:
    index = names.index(name)
    return {**series(index), "linestyle": "-" if index < 8 else "--", "label": literal(name)}


def _by_method(contests: list[Contest]) -> dict[str, list[Row]]:
    rows = (row for contest in contests for row in contest.ranked)
    return grouped(rows, lambda row: row.text("relaxation"))


def _draw_intervals(axes: Axes, rows: list[Row], colour: str) -> None:
    """Those of the ratios to the fastest method, in seconds."""
    for row in (row for row in rows if row.has("ratio_low")):
        fastest = row.number("total_seconds") / row.number("ratio")
        ends = [fastest * row.number(end) for end in ("ratio_low", "ratio_high")]
        axes.plot([row.integer("degree")] * 2, ends, color=colour, marker="_", linewidth=0.8)


def against_degree(by_problem: dict[str, list[Contest]], names: list[str]) -> Figure:
    figure, all_axes = panels(
        len(_QUANTITIES), len(by_problem), width=3.3, height=2.8, sharey="col"
    )
    for k, axes in enumerate(all_axes):
        problem, contests = list(by_problem.items())[k // len(_QUANTITIES)]
        column, (label, unit) = list(_QUANTITIES.items())[k % len(_QUANTITIES)]
        for name, points in _by_method(contests).items():
            points.sort(key=lambda row: row.integer("degree"))
            axes.plot(
                [row.integer("degree") for row in points],
                [row.number(column) / unit for row in points],
                **_style(names, name),
            )
            if column == "total_seconds":
                _draw_intervals(axes, points, _style(names, name)["color"])
        axes.set(yscale="log", ylabel=label, title=literal(problem))
        degree_axis(axes, (contest.degree for contest in contests))
    legend_below(figure, all_axes)
    return figure


def against_time(by_problem: dict[str, list[Contest]], names: list[str]) -> Figure:
    figure, all_axes = wrapped_panels(len(by_problem))
    for axes, (problem, contests) in zip(all_axes, by_problem.items()):
        contest = min(contests, key=lambda contest: abs(contest.degree - 7))
        for row in contest.ranked:
            residuals = row.numbers("residuals")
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
            title=f"{literal(problem)}, $p = {contest.degree}$",
        )
        axes.grid(True)
    legend_below(figure, all_axes)
    return figure


def _over_sizes(
    contests: list[Contest], point: Callable[[Row], tuple[float, float]], **labels: str
) -> Figure:
    """A panel per problem and method, with a curve per degree."""
    by_title = {
        f"{problem}: {method}": rows
        for problem, same in grouped(contests, lambda contest: contest.problem).items()
        for method, rows in sorted(_by_method(same).items())
    }
    names = [f"p = {degree}" for degree in sorted({contest.degree for contest in contests})]
    figure, all_axes = wrapped_panels(len(by_title))
    for axes, (title, rows) in zip(all_axes, by_title.items()):
        rows.sort(key=lambda row: (row.integer("degree"), row.number("dofs")))
        for name, curve in grouped(rows, lambda row: f"p = {row.integer('degree')}").items():
            axes.plot(*zip(*map(point, curve)), **_style(names, name))
        axes.set(xscale="log", title=literal(title), **labels)
        axes.grid(True)
    legend_below(figure, all_axes)
    return figure


def throughput(contests: list[Contest]) -> Figure:
    figure = _over_sizes(
        contests,
        lambda row: (row.number("dofs"), row.number("dofs") / row.number("total_seconds") / 1e6),
        xlabel="Unknowns",
        ylabel="Million unknowns solved per second",
    )
    figure.axes[0].set_ylim(bottom=0)
    return figure


def error_against_time(contests: list[Contest]) -> Figure:
    return _over_sizes(
        contests,
        lambda row: (row.number("total_seconds"), row.number("l2_error")),
        xlabel="Set-up and solve (s)",
        ylabel="$L^2$ error",
        yscale="log",
    )
