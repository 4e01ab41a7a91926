"""When a value counts as reproduced. The bands are fixed, and REPRODUCE.md states them."""

from enum import Enum


class Verdict(Enum):
    REPRODUCED = "reproduced"
    COMPARABLE = "comparable"
    DIFFERS = "differs"
    NOT_RUN = "not run"
    # The paper left this cell empty.
    NEW = "new"

    @property
    def mark(self) -> str:
        return {"reproduced": "=", "comparable": "~", "differs": "!"}.get(self.value, " ")


SCORED = tuple(verdict for verdict in Verdict if verdict is not Verdict.NEW)


def judge(quantity: str, ours: float | None, published: float, rebuilt_mesh: bool) -> Verdict:
    if ours is None:
        return Verdict.NOT_RUN
    if quantity == "dofs":
        return Verdict.REPRODUCED if ours == published else Verdict.DIFFERS
    # In percent, so that a count on the edge of its band is not lost to rounding.
    gap = 100 * abs(ours - published)
    if rebuilt_mesh:
        return Verdict.COMPARABLE if gap <= 30 * published else Verdict.DIFFERS
    band = max(100, 5 * published) if quantity == "iterations" else 10 * published
    return Verdict.REPRODUCED if gap <= band else Verdict.DIFFERS
