"""Strong and weak scaling over MPI processes."""

from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from fdmstar.plotting.csv_input import Row
from fdmstar.plotting.grid import Grid
from fdmstar.plotting.measurements import figure_of
from fdmstar.plotting.run_folder import Run
from fdmstar.plotting.section import Content
from fdmstar.plotting.style import GREY, grouped, panels, series


def _step_seconds(row: Row) -> float:
    """Of one iteration, for each unknown that a process has."""
    share = row.number("dofs") / row.number("processes")
    return row.number("solve_seconds") / row.number("iterations") / share


def _ratios(row: Row, first: Row) -> dict[str, float]:
    if row.text("scaling") == "weak":
        return {"Efficiency of an iteration": _step_seconds(first) / _step_seconds(row)}
    return {
        "Solve": first.number("solve_seconds") / row.number("solve_seconds"),
        "With set-up": first.number("total_seconds") / row.number("total_seconds"),
        "Memory of a process": first.number("peak_bytes") / row.number("peak_bytes"),
    }


def _draw(by_series: dict[str, list[Row]]) -> Figure:
    figure, all_axes = panels(len(by_series), width=3.8, height=3.1)
    for axes, (name, rows) in zip(all_axes, by_series.items()):
        counts = [row.integer("processes") for row in rows]
        ideal = [1 if name == "weak" else count / counts[0] for count in counts]
        axes.plot(counts, ideal, color=GREY, linestyle=":", label="Ideal")
        for k, label in enumerate(_ratios(rows[0], rows[0])):
            values = [_ratios(row, rows[0])[label] for row in rows]
            axes.plot(counts, values, label=label, **series(k))
        axes.set_xscale("log")
        if name == "weak":
            axes.set_ylim(0, max(1.1, axes.get_ylim()[1]))
        else:
            axes.set_yscale("log")
            axes.set_yticks(ideal, [f"{value:g}" for value in ideal])
            axes.yaxis.set_minor_locator(NullLocator())
        axes.set_xticks(counts, [str(count) for count in counts])
        axes.xaxis.set_minor_locator(NullLocator())
        millions = rows[0].number("dofs") / 1e6
        axes.set(xlabel="Processes", ylabel="Efficiency" if name == "weak" else "Gain")
        axes.set_title(f"{'Weak, from' if name == 'weak' else 'Strong,'} {millions:.2g}M unknowns")
        axes.grid(True)
        axes.legend()
    return figure


def scaling(run: Run, name: str) -> Content:
    rows = run.rows(name)
    done = sorted((row for row in rows if row.ok), key=lambda row: row.integer("processes"))
    notes = [
        f"{row.text('scaling')}, {row.text('processes')} processes: {row.text('message')}"
        for row in rows
        if not row.ok
    ]
    if not done:
        return Content()
    by_series = grouped(done, lambda row: row.text("scaling"))
    grid = Grid(
        ["scaling", "processes", "unknowns", "iterations", "set-up s", "solve s", "speed-up"]
        + ["peak MB", "memory", "messages", "kB", "reductions"]
    )
    for members in by_series.values():
        for row in members:
            first, steps = members[0], row.number("iterations")
            strong = row.text("scaling") == "strong"
            grid.add(
                *(row.text(column) for column in ("scaling", "processes", "dofs", "iterations")),
                *(figure_of(row.number(column)) for column in ("setup_seconds", "solve_seconds")),
                figure_of(_ratios(row, first)["With set-up"]) if strong else "",
                figure_of(row.number("peak_bytes") / 1e6),
                f"{100 * row.number('peak_bytes') / first.number('peak_bytes'):.0f}%",
                figure_of(row.number("messages") / steps),
                figure_of(row.number("message_bytes") / steps / 1e3),
                figure_of(row.number("reductions") / steps),
            )
    notes.append(
        "The speed-up includes set-up. Memory is that of the largest process. Messages and kB are "
        "sums over the processes for one iteration, without those inside MUMPS and hypre. "
        f"The host that started the runs has {run.machine.get('cores')} cores."
    )
    return Content({name: _draw(by_series)}, {name: grid}, notes)
