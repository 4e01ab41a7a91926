"""Figures 6 and 9: cost against the degree."""

from fdmstar.plotting.csv_input import Row
from fdmstar.plotting.run_folder import Run
from fdmstar.plotting.section import Content
from fdmstar.plotting.style import BLACK, Axes, degree_axis, panels, series

_PHASES = {
    "numeric": "Numeric factorisation",
    "solve": "Patch solves",
    "residual": "Residual",
    "symbolic": "Symbolic factorisation",
}


def _left_out(rows: list[Row]) -> list[str]:
    """Says where a figure stops, and why."""
    missing = [row for row in rows if not row.ok]
    notes = []
    for reason in dict.fromkeys(row.text("message") for row in missing):
        group = [row for row in missing if row.text("message") == reason]
        dims = sorted({row.cells["dim"] for row in group if "dim" in row.cells})
        degrees = sorted({row.integer("degree") for row in group})
        notes.append(
            f"Not run ({reason}): {''.join(f'd = {d}, ' for d in dims)}"
            f"p = {', '.join(map(str, degrees))}."
        )
    return notes


def _curve(axes: Axes, rows: list[Row], column: str, **style: object) -> None:
    axes.plot(
        [row.integer("degree") for row in rows], [row.number(column) for row in rows], **style
    )


def factor_entries(run: Run, name: str) -> Content:
    rows = run.rows(name)
    done = [row for row in rows if row.ok]
    if not done:
        return Content()
    figure, (axes,) = panels(1, width=4.6, height=3.3)
    for k, dim in enumerate((2, 3)):
        in_dim = [row for row in done if row.integer("dim") == dim]
        _curve(axes, in_dim, "cross_ratio", label=f"$d = {dim}$, {2 * dim + 1}-point", **series(k))
        _curve(
            axes,
            in_dim,
            "box_ratio",
            label=f"$d = {dim}$, {3 ** dim}-point",
            linestyle="--",
            markerfacecolor="white",
            **series(k),
        )
    degree_axis(axes, (row.integer("degree") for row in done))
    axes.set_ylim(0, max(1, axes.get_ylim()[1]))
    axes.set_ylabel("Entries of the factor: FDM / FEM-SEM")
    axes.legend(title="FEM-SEM stencil")
    if len(done) < len(rows):
        highest = max((row.integer("degree") for row in done if row.integer("dim") == 3), default=0)
        axes.set_title(f"$d = 3$ was run up to $p = {highest}$")
    return Content({name: figure}, notes=_left_out(rows))


def _guide(axes: Axes, rows: list[Row], column: str, exponent: int, offset: float) -> None:
    """A power of 2p - 1 that ends `offset` times above the last point of a curve."""
    degrees = [row.integer("degree") for row in rows[len(rows) // 3 :]]
    scale = offset * rows[-1].number(column) / (2 * degrees[-1] - 1) ** exponent
    values = [scale * (2 * p - 1) ** exponent for p in degrees]
    axes.plot(degrees, values, color=BLACK, linestyle=":", linewidth=0.9)
    labelled = len(degrees) // (2 if offset > 1 else 6)
    axes.annotate(
        f"$(2p-1)^{exponent}$",
        (degrees[labelled], values[labelled]),
        fontsize=8,
        ha="right" if offset > 1 else "left",
        va="bottom" if offset > 1 else "top",
    )


def kernel_costs(run: Run, name: str) -> Content:
    rows = run.rows(name)
    done = [row for row in rows if row.ok]
    if not done:
        return Content()
    figure, all_axes = panels(3, width=3.1, height=3.3)
    quantities = {"seconds": "Time (s)", "gflop": "Work (Gflop)", "gflops": "Speed (Gflop/s)"}
    for axes, (quantity, label) in zip(all_axes, quantities.items()):
        for k, (phase, phase_label) in enumerate(_PHASES.items()):
            if phase != "symbolic" or quantity == "seconds":
                _curve(axes, done, f"{phase}_{quantity}", label=phase_label, **series(k))
        axes.set(yscale="log", ylabel=label)
        degree_axis(axes, (row.integer("degree") for row in done))
    for axes, quantity in zip(all_axes, ("seconds", "gflop")):
        _guide(axes, done, f"numeric_{quantity}", 6, 4)
        _guide(axes, done, f"residual_{quantity}", 4, 1 / 3)
    _guide(all_axes[2], done, "numeric_gflops", 2, 1 / 2)
    figure.get_layout_engine().set(rect=(0, 0.07, 1, 0.93))
    figure.legend(*all_axes[0].get_legend_handles_labels(), loc="lower center", ncol=4)
    if len(done) < len(rows):
        figure.suptitle(f"Run up to $p = {done[-1].integer('degree')}$", fontsize=9)
    streamed = [row.text("degree") for row in done if row.text("streamed") == "yes"]
    notes = [f"The factors did not fit together at p = {', '.join(streamed)}."] * bool(streamed)
    return Content({name: figure}, notes=_left_out(rows) + notes)
