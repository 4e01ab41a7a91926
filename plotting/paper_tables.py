"""Tables 1 to 6: our values beside the published ones."""

from collections import Counter
from dataclasses import dataclass
from itertools import groupby

from fdmstar.plotting.csv_input import InputError, Row, read_csv
from fdmstar.plotting.grid import Cell, Grid
from fdmstar.plotting.run_folder import RESULTS, Run
from fdmstar.plotting.section import Content
from fdmstar.plotting.verdicts import SCORED, Verdict, judge

LEGEND = (
    "Each cell is ours (published), marked = reproduced, ~ comparable on a rebuilt mesh, "
    "or ! differs."
)
_HEADINGS = {
    "cartesian": "Cartesian",
    "unstructured": "Unstructured (rebuilt mesh)",
    "kershaw": "Kershaw",
    "q": "[Q_p]^d x DQ_p-2",
    "rt": "RT_p x DQ_p-1",
}
_SYMBOLS = {"dim": "d", "degree": "p", "refine": "l"}


@dataclass(frozen=True)
class Layout:
    """Rows are a dimension and a degree. These fields of a record choose the column."""

    columns: tuple[str, ...]
    quantity: str = "iterations"
    # The cells that the paper left empty.
    new: tuple[tuple[str, ...], ...] = ()

    @property
    def fields(self) -> tuple[str, ...]:
        return ("dim", "degree") + self.columns


_FINEST = tuple(("3", "15", mesh, "2") for mesh in ("cartesian", "unstructured", "kershaw"))
LAYOUTS = {
    "table1": Layout(("mesh", "refine"), new=_FINEST),
    "table2": Layout(("mesh", "refine"), "condition", _FINEST),
    "table3": Layout(("lambda",)),
    "table4": Layout(("element", "lambda")),
    "table5": Layout(("element", "lambda")),
    "table6": Layout(()),
}


@dataclass(frozen=True)
class Comparison:
    key: tuple[str, ...]
    quantity: str
    published: str
    ours: float | None
    verdict: Verdict
    rebuilt_mesh: bool
    # Why there is no value of ours.
    reason: str

    @property
    def ours_text(self) -> str:
        if self.ours is None:
            return "not run"
        return (
            f"{self.ours:#.3g}".rstrip(".")
            if self.quantity == "condition" and self.ours < 999
            else f"{self.ours:.0f}"
        )

    def cell(self) -> Cell:
        return Cell(
            f"{self.ours_text} ({self.published or 'new'}) {self.verdict.mark}",
            self.verdict.value.replace(" ", "-"),
        )


def _compare(
    name: str, key: tuple[str, ...], quantity: str, published: Row | None, record: Row | None
) -> Comparison:
    rebuilt = name == "table6" or "unstructured" in key
    ours, reason = None, "the experiment has not run"
    if record is not None and (record.ok or quantity == "dofs"):
        ours = record.number(quantity) if quantity == "condition" else record.integer(quantity)
    elif record is not None:
        status, message = record.text("status"), record.text("message")
        reason = message if status == "not_run" else f"{status}: {message}"
    if published is None:
        return Comparison(key, quantity, "", ours, Verdict.NEW, rebuilt, reason)
    verdict = judge(quantity, ours, published.number(quantity), rebuilt)
    return Comparison(key, quantity, published.text(quantity), ours, verdict, rebuilt, reason)


def compare_table(run: Run, name: str, quantity: str = "") -> list[Comparison]:
    layout = LAYOUTS[name]
    records: dict[tuple[str, ...], Row] = {}
    for row in run.rows(name):
        if records.setdefault(row.key(layout.fields), row).cells != row.cells:
            raise InputError(f"{row.place}: a second, different record of the same case")
    published = {row.key(layout.fields): row for row in read_csv(RESULTS / "paper" / f"{name}.csv")}
    known = [*published, *layout.new]
    for key, row in records.items():
        if key not in known:
            raise InputError(f"{row.place}: {_describe(layout, key)} is not a case of {name}")
    return [
        _compare(name, key, quantity or layout.quantity, published.get(key), records.get(key))
        for key in known
    ]


def score(run: Run) -> Counter[Verdict]:
    verdicts = (item.verdict for name in LAYOUTS for item in compare_table(run, name))
    return Counter(verdict for verdict in verdicts if verdict in SCORED)


def summarise(counts: Counter[Verdict]) -> str:
    parts = ", ".join(f"{counts[verdict]} {verdict.value}" for verdict in SCORED)
    return f"{parts}, out of {sum(counts[verdict] for verdict in SCORED)}"


def _describe(layout: Layout, key: tuple[str, ...]) -> str:
    return " ".join(
        value if field in ("mesh", "element") else f"{_SYMBOLS.get(field, field)}={value}"
        for field, value in zip(layout.fields, key)
    )


def _paper_layout(layout: Layout, items: list[Comparison]) -> Grid:
    columns = list(dict.fromkeys((item.key[2:], item.quantity) for item in items))
    last = _SYMBOLS.get(layout.fields[-1], layout.fields[-1])
    grid = Grid(
        ["d", "p"] + [f"{last}={key[-1]}" if key else quantity for key, quantity in columns]
    )
    if len(layout.columns) > 1:
        grid.groups = ["", ""] + [_HEADINGS[key[0]] for key, _ in columns]
    elif not layout.columns:
        grid.groups = ["", ""] + ["Beam (rebuilt mesh)"] * len(columns)
    cells = {(item.key, item.quantity): item.cell() for item in items}
    for row in dict.fromkeys(item.key[:2] for item in items):
        grid.add(*row, *(cells.get((row + key, quantity), "") for key, quantity in columns))
    return grid


def _notes(layout: Layout, items: list[Comparison]) -> list[str]:
    counted = Counter(item.verdict for item in items if item.quantity == layout.quantity)
    notes = [f"{LEGEND} {summarise(counted)}."]
    if layout.new:
        notes[0] += " The paper left the cells marked (new) empty; they are not counted."
    differing = [item for item in items if item.verdict is Verdict.DIFFERS]
    other_mesh = " (the mesh is not the authors'; REPRODUCE.md says what was ruled out)"
    for rebuilt, cause in ((True, other_mesh), (False, "")):
        names = [_describe(layout, item.key) for item in differing if item.rebuilt_mesh == rebuilt]
        if names:
            notes.append(f"Differs{cause}: {'; '.join(names)}.")
    left = sorted((item for item in items if item.ours is None), key=lambda item: item.reason)
    for reason, group in groupby(left, key=lambda item: item.reason):
        # The cases of one row that differ only in the last field are named together.
        cases = [
            _describe(layout, first.key) + "".join(f",{item.key[-1]}" for item in rest)
            for first, *rest in (same for _, same in groupby(group, key=lambda i: i.key[:-1]))
        ]
        notes.append(f"Not run ({reason}): {'; '.join(cases)}.")
    return notes


def paper_table(run: Run, name: str) -> Content:
    if not run.rows(name):
        return Content()
    layout = LAYOUTS[name]
    items = compare_table(run, name, "dofs") if name == "table6" else []
    items += compare_table(run, name)
    values = Grid([*layout.fields, "quantity", "ours", "published", "verdict", "mesh_source"])
    for item in items:
        values.add(
            *item.key,
            item.quantity,
            "not run" if item.ours is None else f"{item.ours:.10g}",
            item.published or "unavailable",
            item.verdict.value,
            "rebuilt mesh" if item.rebuilt_mesh else "paper",
        )
    run.write(f"tables/{name}_values.csv", values.to_csv())
    return Content(tables={name: _paper_layout(layout, items)}, notes=_notes(layout, items))
