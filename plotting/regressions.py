"""Which methods became significantly slower or faster between two runs."""

import math
import re
from dataclasses import dataclass
from statistics import median, variance

from fdmstar.plotting.contests import contests
from fdmstar.plotting.csv_input import InputError, Row
from fdmstar.plotting.run_folder import Run

STUDIES = ("compare", "study")
_LEVEL = 0.05
_BORROWED_FREEDOM = 3


@dataclass(frozen=True)
class Change:
    case: str
    method: str
    # Infinite for a method that no longer finishes.
    ratio: float
    # None if there are too few runs to tell.
    significant: bool | None


def student_tail(t: float, freedom: int) -> float:
    """P(|T| > t), by the finite series for whole degrees of freedom."""
    angle, odd = math.atan(t / math.sqrt(freedom)), freedom % 2
    term, total = math.cos(angle) ** odd, 0.0
    for power in range(odd, freedom - 1, 2):
        total += term
        term *= math.cos(angle) ** 2 * (power + 1) / (power + 2)
    total *= math.sin(angle)
    return 1 - (2 * (angle + total) / math.pi if odd else total)


def _rows(run: Run) -> dict[tuple[str, str], Row]:
    return {
        (contest.name + " (study)" * (name == "study"), row.text("relaxation")): row
        for name in STUDIES
        for contest in contests(run.rows(name))
        for row in contest.rows
    }


def _logs(row: Row) -> list[float]:
    samples = row.numbers("samples") if row.has("samples") else [row.number("total_seconds")]
    if not all(0 < sample < math.inf for sample in samples):
        raise InputError(f"{row.place}: a time is not positive")
    return [math.log(sample) for sample in samples]


def _broke(before: Row, after: Row) -> bool:
    """A method that was near the time limit before may pass it by chance."""
    limit = re.search(r"--time-limit of ([\d.]+) s", after.text("message"))
    if limit:
        return float(limit[1]) > 2 * before.number("total_seconds")
    return after.text("status").lower() in ("failed", "not_converged")


def changes(baseline: Run, run: Run) -> list[Change]:
    """Student's test on the logarithms of the times, at 5% over all methods together (Bonferroni).

    A few runs say little about their own variance, so it is pooled with the typical one.
    """
    old, new = _rows(baseline), _rows(run)
    common = [key for key in old if key in new and old[key].ok]
    pairs = {key: (_logs(old[key]), _logs(new[key])) for key in common if new[key].ok}
    variances = [variance(logs) for pair in pairs.values() for logs in pair if len(logs) > 1]
    typical = median(variances or [0])
    found = [Change(*key, math.inf, True) for key in common if _broke(old[key], new[key])]
    for key, (before, after) in pairs.items():
        freedom = len(before) + len(after) - 2 + _BORROWED_FREEDOM
        squares = sum((len(logs) - 1) * variance(logs) for logs in (before, after) if len(logs) > 1)
        pooled = (squares + _BORROWED_FREEDOM * typical) / freedom
        error = math.sqrt(pooled * (1 / len(before) + 1 / len(after)))
        shift = abs(sum(after) / len(after) - sum(before) / len(before))
        tail = student_tail(shift / max(error, 1e-9), freedom)
        significant = tail < _LEVEL / len(pairs) if variances else None
        found.append(Change(*key, math.exp(median(after) - median(before)), significant))
    return found
