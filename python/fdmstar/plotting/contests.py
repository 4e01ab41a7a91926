"""The records of a study, grouped into the contests in which they were ranked."""

from dataclasses import dataclass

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


def contests(rows: list[Row]) -> list[Contest]:
    found = []
    for members in grouped(rows, lambda row: f"{problem_of(row)} {row.integer('degree')}").values():
        sizes = grouped(members, _size_of)
        found += [
            Contest(problem_of(same[0]), same[0].integer("degree"), size * (len(sizes) > 1), same)
            for size, same in sizes.items()
        ]
    return found
