"""The profile's section: each region's counts, and its place on the roofline."""

import math
from dataclasses import dataclass

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fdmstar.plotting.csv_input import Row
from fdmstar.plotting.grid import Grid
from fdmstar.plotting.measurements import figure_of, rate
from fdmstar.plotting.run_folder import Run
from fdmstar.plotting.section import Content
from fdmstar.plotting.style import BLACK, GREY, grouped, literal, panels, series

_CASE = ("problem", "mesh", "relaxation", "region", "degree")
_NOT_EVENTS = (
    *_CASE,
    *("cells", "dofs", "commit", "threads", "processes", "cpus"),
    *("counter_events", "counter_passes", "calls", "single_calls"),
    *("seconds", "flops", "bytes"),
)
_PHASES = ("setup", "solve")
_LABEL_REACH = 0.16  # decades: about the size of a label

Point = tuple[float, float]


@dataclass(frozen=True)
class Level:
    """A level of the memory hierarchy, as one core sees it."""

    name: str
    capacity: float
    bandwidth: float


def _levels(run: Run) -> list[Level]:
    levels = []
    for k in (1, 2, 3):
        size, speed = run.measured_if_known(f"l{k}_bytes"), run.measured_if_known(f"l{k}_gbs")
        if size and speed:
            levels.append(Level(f"L{k}", size, speed))
    return [*levels, Level("memory", float("inf"), run.measured("bandwidth_gbs"))]


def _count(row: Row, *columns: str) -> float | None:
    """From the first of these columns that has a value. Older runs lack some of them."""
    values = (row.optional(column) for column in columns if column in row.cells)
    return next((value for value in values if value is not None), None)


def _cores(row: Row) -> float:
    threads = _count(row, "threads") or 1
    return min(threads, _count(row, "cpus") or threads) * (_count(row, "processes") or 1)


def _ratio(top: float | None, bottom: float | None) -> float | None:
    return top / bottom if top is not None and bottom else None


def _memory_share(run: Run, cores: float) -> float:
    """The bandwidth of one of that many busy cores."""
    alone = run.measured("bandwidth_gbs")
    total = run.measured_if_known("all_cores_bandwidth_gbs") or alone * cores
    return min(alone, total / min(cores, run.measured_if_known("all_cores_threads") or cores))


def _peak(run: Run, row: Row) -> float:
    """Single precision has twice the lanes, and so takes half the time."""
    single_share = (_count(row, "single_calls") or 0) / row.number("calls")
    return run.measured("peak_gflops") / (1 - single_share / 2)


def _position(run: Run, row: Row) -> tuple[str, str]:
    """The roof over a kernel, and the share of it that the kernel reaches."""
    speed = rate(row, "flops")
    if not speed or row.text("region") in _PHASES:
        return "", ""
    cores = _cores(row)
    traffic = row.number("bytes") / row.number("calls")
    # The cores are taken to share only the last cache.
    *private, shared, memory = [Level("", 0, 0), *_levels(run)]
    fitting = [level for level in private if traffic / cores <= level.capacity]
    level = (fitting or [shared if traffic <= shared.capacity else memory])[0]
    bandwidth = _memory_share(run, cores) if level is memory else level.bandwidth
    slope = bandwidth * row.number("flops") / row.number("bytes")
    roof, name = min((_peak(run, row), "peak"), (slope, level.name))
    return name, f"{100 * speed / cores / roof:.0f}%"


def _draw_roofs(axes: Axes, run: Run, cores: float, left: float, right: float) -> None:
    peak = run.measured("peak_gflops")
    slopes = {level.name: level.bandwidth for level in _levels(run)}
    if cores > 1 and _memory_share(run, cores) < slopes["memory"]:
        slopes[f"memory with {cores:.0f} cores busy"] = _memory_share(run, cores)
    styles = {"L1": ":", "L2": "-.", "L3": "--", "memory": "-"}
    for name, bandwidth in slopes.items():
        axes.plot(
            [left, peak / bandwidth, right],
            [left * bandwidth, peak, peak],
            color=BLACK,
            linewidth=1.2 if name == "memory" else 0.7,
            linestyle=styles.get(name, "-"),
            label=f"{name}: {bandwidth:.0f} GB/s",
        )


def degree_labels(degrees_at: list[tuple[Point, int]]) -> list[tuple[Point, str]]:
    """Points that lie close share a label, because 15 beside 7 would read as 157."""
    clusters: list[tuple[Point, set[int]]] = []
    for point, degree in sorted(degrees_at, reverse=True):
        for anchor, degrees in clusters:
            if all(abs(math.log10(a / b)) < _LABEL_REACH for a, b in zip(anchor, point)):
                degrees.add(degree)
                break
        else:
            clusters.append((point, {degree}))
    return [(anchor, ", ".join(map(str, sorted(degrees)))) for anchor, degrees in clusters]


def _roofline(run: Run, rows: list[Row]) -> Figure:
    def point(row: Row) -> Point:
        return row.number("flops") / row.number("bytes"), (rate(row, "flops") or 0) / _cores(row)

    kernels = [row for row in rows if row.text("region") not in _PHASES and rate(row, "flops")]
    figure, (axes,) = panels(1, width=7, height=4.2)
    intensities = [point(row)[0] for row in kernels]
    left, right = min([0.1] + intensities) / 1.5, max([30.0] + intensities) * 1.5
    _draw_roofs(axes, run, max(map(_cores, rows)), left, right)
    if any(_count(row, "single_calls") for row in rows):
        axes.axhline(2 * run.measured("peak_gflops"), color=GREY, label="single-precision peak")
    for k, (region, members) in enumerate(grouped(kernels, lambda row: row.text("region")).items()):
        for boxes in (False, True):
            chosen = [row for row in members if (row.text("mesh") == "cartesian") == boxes]
            if not chosen:
                continue
            axes.plot(
                *zip(*map(point, chosen)),
                linestyle="",
                markersize=6,
                fillstyle="none" if boxes else "full",
                label=literal(region) + ", Cartesian" * boxes,
                **series(k),
            )
    for anchor, label in degree_labels([(point(row), row.integer("degree")) for row in kernels]):
        axes.annotate(label, anchor, (5, 0), textcoords="offset points", fontsize=6, va="center")
    axes.set(
        xscale="log",
        yscale="log",
        xlim=(left, right),
        ylabel="Speed per core (Gflop/s)",
        xlabel="Arithmetic intensity (flop/byte)",
        title=f"The peak is {run.measured('peak_gflops'):.0f} Gflop/s; the numbers are degrees",
    )
    axes.grid(True)
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5))
    return figure


def _ipc(row: Row) -> float | None:
    return _ratio(
        _count(row, "instructions", "PAPI_TOT_INS"), _count(row, "cycles", "PAPI_TOT_CYC")
    ) or _ratio(1, _count(row, "CPI"))


def _measured_flops(row: Row) -> float | None:
    parts = [_count(row, f"flops_{precision}") for precision in ("double", "single")]
    both = None if None in parts else sum(part or 0 for part in parts)
    return _count(row, "flops_measured") or both


def _table(run: Run, rows: list[Row]) -> Grid:
    grid = Grid(
        [*_CASE[:-1], "p", "cores", "calls", "seconds", "Gflop", "Gflop/s", "GB/s", "roof"]
        + ["of roof", "IPC", "measured / analytic flops", "measured / analytic bytes"],
        text_columns=4,
    )
    for row in rows:
        flops = row.optional("flops")
        grid.add(
            *row.key(_CASE),
            f"{_cores(row):.0f}",
            *row.key(["calls"]),
            figure_of(row.number("seconds")),
            figure_of(_ratio(flops, 1e9)),
            figure_of(rate(row, "flops")),
            figure_of(rate(row, "bytes")),
            *_position(run, row),
            figure_of(_ipc(row)),
            figure_of(_ratio(_measured_flops(row), flops)),
            figure_of(_ratio(_count(row, "memory_traffic"), row.optional("bytes"))),
        )
    return grid


def profile(run: Run, name: str) -> Content:
    rows = run.rows(name)
    if not rows:
        return Content()
    tables = {name: _table(run, rows)}
    events = [column for column in rows[0].cells if column not in _NOT_EVENTS]
    if any(row.text(event) != "unavailable" for row in rows for event in events):
        counts = tables[f"{name}_counts"] = Grid([*_CASE[:-1], "p", *events], text_columns=4)
        for row in rows:
            counts.add(*row.key([*_CASE, *events]))
    notes = [
        "Gflop and GB/s are analytic counts, with the least traffic that each pass over the data "
        "needs. A kernel's roof is the peak, or the first level that holds one call's traffic. The "
        "peak is doubled for calls in single precision."
    ]
    formulas = {row.cells.get("counter_events", "") for row in rows} - {""}
    notes += [f"Counted as {text}." for text in sorted(formulas)]
    return Content({"roofline": _roofline(run, rows)}, tables, notes)
