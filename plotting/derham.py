"""Iterations in H(curl) and H(div), against the degree, the refinement and the reaction."""

from fdmstar.plotting.csv_input import Row
from fdmstar.plotting.grid import Cell, Grid
from fdmstar.plotting.run_folder import Run
from fdmstar.plotting.section import Content
from fdmstar.plotting.style import grouped

_SPACES = {"hcurl": "H(curl)", "hdiv": "H(div)"}


def _iterations(row: Row | None) -> Cell:
    if row is not None and row.ok:
        return Cell(str(row.integer("iterations")))
    return Cell(row.text("status").replace("_", " ") if row else "not run", "not-run")


def _case(row: Row) -> str:
    return " ".join(row.key(["mesh", "degree", "refine"]))


def derham(run: Run, name: str) -> Content:
    rows = run.rows(name)
    solved = [row for row in rows if row.ok]
    if not solved:
        return Content()
    columns = sorted({(row.text("problem"), row.number("c")) for row in rows})
    grid = Grid(
        ["mesh", "p", "refinements"] + [f"{c:g}" for _, c in columns],
        groups=[""] * 3 + [f"{_SPACES.get(problem, problem)}, c =" for problem, _ in columns],
        text_columns=1,
    )
    too_large = 0
    for same in grouped(rows, _case).values():
        if all(row.text("status") == "not_run" for row in same):
            too_large += 1
            continue
        found = {(row.text("problem"), row.number("c")): row for row in same}
        grid.add(
            same[0].text("mesh"),
            str(same[0].integer("degree")),
            str(same[0].integer("refine")),
            *(_iterations(found.get(column)) for column in columns),
        )
    methods = " and ".join(sorted({row.text("relaxation") for row in solved}))
    notes = [
        f"CG iterations with {methods} in {solved[0].integer('dim')}D, for (c u, v) + (du, dv) = "
        f"(f, v) with a zero trace, to a tolerance of {solved[0].number('rtol'):g}. These problems "
        "are from the paper's sequel, SIAM J. Sci. Comput. 46(3), 2024, and are not in the score."
    ]
    if too_large:
        notes.append(f"Rows that were not run, and are left out: {too_large}. See --max-unknowns.")
    return Content(tables={name: grid}, notes=notes)
