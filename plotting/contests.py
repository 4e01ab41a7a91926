"""The records of a study, grouped into the contests in which they were ranked."""

from dataclasses import dataclass, replace
from pathlib import PurePath

from fdmstar.plotting.csv_input import Row
from fdmstar.plotting.style import grouped


def problem_of(row: Row) -> str:
    return row.text("case" if row.has("case") else "mesh")


def was_tuned(row: Row) -> bool:
    return row.has("tuned") and row.text("tuned").lower() == "true"


def _size_of(row: Row) -> str:
    return ", ".join(f"{name} {row.integer(name)}" for name in ("cells", "refine") if row.has(name))


@dataclass(frozen=True)
class Contest:
    problem: str
    degree: int
    # Empty if the study has one size of this problem and degree.
    size: str
    rows: list[Row]

    @property
    def name(self) -> str:
        return ", ".join(filter(None, (self.problem, self.size, f"p = {self.degree}")))

    @property
    def ranked(self) -> list[Row]:
        """Those that finished, fastest first."""
        return sorted((r for r in self.rows if r.ok), key=lambda r: r.number("total_seconds"))

    @property
    def leaders(self) -> list[Row]:
        """Those that share the first rank. Release 0.1 stored no ranks."""
        return [row for row in self.ranked if row.has("rank") and row.integer("rank") == 1]


def _with_unchained_ranks(rows: list[Row]) -> list[Row]:
    """Records without a schema gave a whole chain of ties one rank.

    Their intervals are to the fastest method, so a method counts as faster if its interval lies
    below the other's by the margin of docs/comparing.md.
    """
    old = [row for row in rows if row.ok and row.has("ratio_low") and not row.has("schema")]

    def is_faster(one: Row, other: Row) -> bool:
        margin = 1.02 + 1 / min(one.integer("repeats"), other.integer("repeats")) ** 2
        return other.number("ratio_low") > margin * one.number("ratio_high")

    def upgraded(row: Row) -> Row:
        rank = max(row.integer("rank"), 1 + sum(is_faster(one, row) for one in old))
        return replace(row, cells={**row.cells, "rank": str(rank)})

    return [upgraded(row) if row in old else row for row in rows]


def _study_of(row: Row) -> str:
    return row.text("study") if row.has("study") else ""


def contests(rows: list[Row]) -> list[Contest]:
    """If the rows are of several study files, each problem's name starts with that of its file."""
    studies = grouped(rows, _study_of)
    stems = [PurePath(study).stem for study in studies]
    found = []
    for (study, own), stem in zip(studies.items(), stems):
        name = stem if stems.count(stem) == 1 else study
        found += _contests_of_study(own, f"{name}: " if name and len(studies) > 1 else "")
    return found


def _contests_of_study(rows: list[Row], prefix: str) -> list[Contest]:
    found = []
    for members in grouped(rows, lambda row: f"{problem_of(row)} {row.integer('degree')}").values():
        name, degree = prefix + problem_of(members[0]), members[0].integer("degree")
        sizes = grouped(members, _size_of)
        found += [
            Contest(name, degree, size * (len(sizes) > 1), _with_unchained_ranks(same))
            for size, same in sizes.items()
        ]
    return found
