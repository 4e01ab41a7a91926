import pytest

from fdmstar.plotting.contests import contests
from fdmstar.plotting.csv_input import Row
from fdmstar.plotting.findings import findings, winners
from fdmstar.plotting.regressions import student_tail


def row(degree, method, rank, ratio):
    cells = dict(mesh="box", status="ok", degree=degree, relaxation=method, rank=rank)
    cells.update(total_seconds=ratio, ratio=ratio, ratio_low=ratio - 0.2, schema=2)
    return Row({name: str(value) for name, value in cells.items()}, "here")


def test_the_findings_name_only_clear_winners():
    rows = [row(3, "a", 1, 1), row(3, "b", 1, 1.1), row(7, "a", 2, 1.5), row(7, "b", 1, 1)]
    won, tied = findings(contests(rows))
    assert won.startswith("b is clearly the fastest in 1 of 2 cases (box, p = 7)")
    assert "1.50 times" in won and "below 1.30" in won and "(box, p = 3)" in tied
    assert winners(contests(rows)).to_csv().splitlines()[1] == 'box,"a, tied with b","b, by 1.50"'


@pytest.mark.parametrize(
    "t, freedom, tail", [(12.706, 1, 0.05), (4.032, 5, 0.01), (2.042, 30, 0.05)]
)
def test_students_tails_are_those_of_the_tables(t, freedom, tail):
    assert student_tail(t, freedom) == pytest.approx(tail, rel=1e-3)
