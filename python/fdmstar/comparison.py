"""Ranking relaxations by time."""

import math
from collections.abc import Iterable
from dataclasses import replace

from fdmstar import _core
from fdmstar.errors import InputError
from fdmstar.options import Option, as_text
from fdmstar.problem import Problem
from fdmstar.relaxations import labelled_records
from fdmstar.results import Record
from fdmstar.solver import native_problem

# For a first run, when all methods are compared.
_SURVEY_SECONDS = 8


def compare(
    problem: Problem,
    relaxations: Iterable[str] | None = None,
    *,
    degrees: Iterable[int] | None = None,
    repeats: int | None = None,
    budget: float = 10,
    time_limit: float | None = None,
    seed: int = 1,
    **options: Option,
) -> list[Record]:
    """Ranks relaxations as `fdmstar compare` does, and returns their records, fastest first.

    By default it takes all that may serve the problem, at the problem's degree. After a warm-up
    they run in rounds of random order: `repeats` rounds, or as many as `budget` seconds allow for
    each degree. A method whose warm-up passes `time_limit` seconds is skipped. The other options
    are those of Solver. The field "timed_in" says whether a time is Python's or C++'s.
    """
    native_problem(problem)
    if "relaxation" in options:
        raise TypeError("compare takes a list of relaxations, and not the option relaxation")
    if (repeats is not None and not 1 <= repeats <= 1000) or not budget > 0:
        raise InputError("repeats must be from 1 to 1000, and the budget must be positive")
    if time_limit is None:
        time_limit = _SURVEY_SECONDS if relaxations is None else math.inf
    if relaxations is None:
        relaxations = _core.relaxations(problem.equation in ("hcurl", "hdiv"))
    names = [relaxations] if isinstance(relaxations, str) else relaxations
    methods = [as_text({**options, "relaxation": name}) for name in names]
    records: list[Record] = []
    for degree in [problem.degree] if degrees is None else degrees:
        native = native_problem(replace(problem, degree=degree))
        records += labelled_records(
            _core.compare(native, methods, repeats, budget, seed, time_limit)
        )
    return records
