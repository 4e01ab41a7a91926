"""CEED's bake-off problems, in their standard plots."""

from matplotlib.figure import Figure

from fdmstar.plotting.csv_input import Row
from fdmstar.plotting.grid import Grid
from fdmstar.plotting.measurements import figure_of
from fdmstar.plotting.run_folder import Run
from fdmstar.plotting.section import Content
from fdmstar.plotting.style import grouped, legend_below, literal, series, wrapped_panels

_TITLES = {
    "BP1": "mass",
    "BP2": "mass, 3 components",
    "BP3": "stiffness",
    "BP4": "stiffness, 3 components",
    "BP5": "collocated stiffness",
    "BP6": "collocated stiffness, 3 components",
    "BPS3": "Poisson on Kershaw's mesh",
    "BPS5": "the same, collocated",
}


def _curves(rows: list[Row]) -> dict[str, list[Row]]:
    ordered = sorted(rows, key=lambda row: (row.integer("degree"), row.number("dofs")))
    return grouped(ordered, lambda row: str(row.integer("degree")))


def _draw(by_problem: dict[str, list[Row]], label: str) -> Figure:
    figure, all_axes = wrapped_panels(len(by_problem), share_y=False)
    for axes, (problem, rows) in zip(all_axes, by_problem.items()):
        for degree, curve in _curves(rows).items():
            axes.plot(
                [row.number("dofs") for row in curve],
                [row.number("rate") / 1e6 for row in curve],
                label=f"$p = {degree}$",
                **series(int(degree) - 1),
            )
        title = literal(f"{problem}: {_TITLES.get(problem, '')}")
        axes.set(xscale="log", xlabel="Unknowns per node", ylabel=label, title=title)
        axes.set_ylim(bottom=0)
        axes.grid(True)
    legend_below(figure, all_axes)
    return figure


def _summary(by_problem: dict[str, list[Row]]) -> Grid:
    grid = Grid(
        ["problem", "p", "peak rate", "80% of it from (unknowns)", "rate at the largest size"]
        + ["largest size (unknowns)"],
        text_columns=1,
    )
    for problem, rows in by_problem.items():
        for degree, curve in _curves(rows).items():
            peak = max(row.number("rate") for row in curve)
            near = next(row for row in curve if row.number("rate") >= 0.8 * peak)
            grid.add(
                problem,
                degree,
                figure_of(peak / 1e6),
                str(near.integer("dofs")),
                figure_of(curve[-1].number("rate") / 1e6),
                str(curve[-1].integer("dofs")),
            )
    return grid


def ceed(run: Run, name: str) -> Content:
    rows = run.rows(name)
    by_problem = grouped((row for row in rows if row.ok), lambda row: row.text("ceed"))
    if not by_problem:
        return Content()
    solvers = {key: same for key, same in by_problem.items() if key.startswith("BPS")}
    operators = {key: same for key, same in by_problem.items() if key not in solvers}
    content = Content(details={name: _summary(by_problem)})
    content.notes.append(f"One process with {rows[0].integer('threads')} threads.")
    if operators:
        label = "Million unknowns × iterations per second"
        content.figures[f"{name}_operators"] = _draw(operators, label)
        content.notes.append(
            "BP1 to BP6 run CG in double precision with no preconditioner, in the Lobatto basis, "
            "with the geometry stored at the points. Rates are million unknowns × iterations per "
            "second."
        )
    if solvers:
        content.figures[f"{name}_solvers"] = _draw(solvers, "Million unknowns solved per second")
        eps = next(iter(solvers.values()))[0].number("eps")
        content.notes.append(
            f"BPS3 and BPS5 have ε = {eps:g}, and run the default preset once per size. It "
            "iterates in mixed precision, and may compute the geometry in place of storing it. "
            "Rates are million unknowns solved per second, without the set-up."
        )
    content.notes += [
        f"{row.text('ceed')}, p = {row.text('degree')}, {row.text('total_cells')} cells: "
        f"{row.text('status').replace('_', ' ')}. {row.text('message')}"
        for row in rows
        if not row.ok
    ]
    return content
