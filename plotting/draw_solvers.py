"""Figures 7, 12 and 13: the tree of a solver."""

from fdmstar.plotting.run_folder import Run
from fdmstar.plotting.section import Content
from fdmstar.plotting.style import BLACK, PALE, literal, panels


def solver_diagram(run: Run, name: str) -> Content:
    rows = run.rows(name)
    if not rows:
        return Content()
    indent = 0.4
    figure, (axes,) = panels(1, width=5.2, height=0.36 * len(rows))
    line_of_depth: dict[int, int] = {}
    for line, row in enumerate(rows):
        depth = row.integer("depth")
        line_of_depth[depth] = line
        axes.text(
            indent * depth,
            line,
            literal(row.text("label")),
            verticalalignment="center",
            bbox={"boxstyle": "square,pad=0.4", "facecolor": PALE, "linewidth": 0.7},
        )
        if depth - 1 in line_of_depth:
            trunk = indent * (depth - 0.7)
            axes.plot(
                [trunk, trunk, indent * depth],
                [line_of_depth[depth - 1], line, line],
                color=BLACK,
                linewidth=0.7,
            )
    axes.set(xlim=(-0.1, 5), ylim=(len(rows) - 0.5, -0.5))
    axes.set_axis_off()
    return Content({name: figure})
