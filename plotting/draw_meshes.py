"""Figures 1, 2 and 8, and the beam of Table 6."""

import math

from matplotlib.collections import PolyCollection

from fdmstar.plotting.csv_input import Row
from fdmstar.plotting.paper_tables import paper_table
from fdmstar.plotting.run_folder import Run
from fdmstar.plotting.section import Content
from fdmstar.plotting.style import BLACK, BLUE, GREY, PALE, as_drawing, grouped, panels

Polygon = list[tuple[float, ...]]


def _polygons(rows: list[Row], *columns: str) -> list[Polygon]:
    return [
        [tuple(row.number(column) for column in columns) for row in corners]
        for corners in grouped(rows, lambda row: row.text("id")).values()
    ]


def subdomains(run: Run, name: str) -> Content:
    by_panel = grouped(run.rows(name), lambda row: row.text("panel"))
    if not by_panel:
        return Content()
    figure, all_axes = panels(len(by_panel), width=3, height=3)
    for axes, (title, rows) in zip(all_axes, by_panel.items()):
        parts = grouped(rows, lambda row: f"{row.text('kind')} {row.integer('inside')}")
        for part, colour in (("cell 0", "white"), ("cell 1", PALE)):
            axes.add_collection(
                PolyCollection(
                    _polygons(parts.get(part, []), "x", "y"),
                    facecolors=colour,
                    edgecolors=BLACK,
                    linewidths=0.7,
                )
            )
        for part, colour, size in (("node 0", GREY, 1.3), ("node 1", BLUE, 3.4)):
            nodes = parts.get(part, [])
            axes.plot(
                [row.number("x") for row in nodes],
                [row.number("y") for row in nodes],
                "o",
                color=colour,
                markersize=size,
            )
        as_drawing(axes, title)
    return Content({name: figure})


def _front_faces(rows: list[Row]) -> tuple[list[Polygon], list[str]]:
    """The three sides of the unit cube that face the reader, in an oblique projection."""
    faces: list[Polygon] = []
    shades = []
    for face in _polygons(rows, "x", "y", "z"):
        for axis, side, shade in ((0, 1, "#B9D6EA"), (1, 0, PALE), (2, 1, "#F2F8FC")):
            if all(abs(point[axis] - side) < 1e-9 for point in face):
                faces.append([(x + 0.42 * y, z + 0.36 * y) for x, y, z in face])
                shades.append(shade)
    return faces, shades


def base_meshes(run: Run, name: str) -> Content:
    by_panel = grouped(run.rows(name), lambda row: row.text("panel"))
    if not by_panel:
        return Content()
    figure, all_axes = panels(len(by_panel), width=2.1, height=2.3)
    for axes, (title, rows) in zip(all_axes, by_panel.items()):
        planar = rows[0].integer("dim") == 2
        faces, shades = (_polygons(rows, "x", "y"), [PALE]) if planar else _front_faces(rows)
        axes.add_collection(
            PolyCollection(faces, facecolors=shades, edgecolors=BLACK, linewidths=0.6)
        )
        as_drawing(axes, title)
    return Content({name: figure})


def beam_table(run: Run, name: str) -> Content:
    content = paper_table(run, name)
    cells = _polygons(run.rows(f"{name}_beam"), "x", "y", "ux", "uy")
    if not cells:
        return content
    figure, (axes,) = panels(1, width=6.5, height=2.7)
    axes.add_collection(
        PolyCollection(
            [[point[:2] for point in cell] for cell in cells],
            facecolors="none",
            edgecolors="#CCCCCC",
            linewidths=0.3,
        )
    )
    displaced = PolyCollection(
        [[(x + ux, y + uy) for x, y, ux, uy in cell] for cell in cells],
        cmap="viridis",
        edgecolors=BLACK,
        linewidths=0.15,
    )
    displaced.set_array(
        [sum(math.hypot(*point[2:]) for point in cell) / len(cell) for cell in cells]
    )
    axes.add_collection(displaced)
    axes.autoscale_view()
    axes.set(aspect="equal", xlabel="$x$", ylabel="$y$", title="The beam at $p = 3$, to scale")
    figure.colorbar(displaced, label="Displacement $|u|$", shrink=0.85)
    content.figures[name] = figure
    return content
