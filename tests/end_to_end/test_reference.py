"""The committed run, which is also a stored folder of format 1."""

import shutil

from conftest import ROOT, fdmstar, read_rows

REFERENCE = ROOT / "results" / "reference"
TABLES = [f"table{k}" for k in range(1, 7)]


def test_every_case_has_its_time_memory_and_commit():
    for table in TABLES:
        for row in read_rows(REFERENCE / f"{table}.csv"):
            assert row["status"] == "ok" and row["preset"] == "paper", row
            assert float(row["solve_seconds"]) > 0 and float(row["peak_bytes"]) > 0, row
            assert int(row["commit"], 16) > 0, row


def test_it_opens_whole_and_gives_its_own_tables(tmp_path):
    drawn = shutil.ignore_patterns("cases", "figures", "tables", "*.html")
    copy = shutil.copytree(REFERENCE, tmp_path / "copy", ignore=drawn)
    result = fdmstar("report", "--results", tmp_path, "--name=copy")
    assert result.returncode == 0, result.stderr
    assert " 0 not run, out of 302" in result.stdout
    for stored in [*REFERENCE.glob("tables/*"), *REFERENCE.glob("figures/*")]:
        again = copy / stored.relative_to(REFERENCE)
        assert again.exists(), stored.name
        if stored.suffix == ".csv":
            assert again.read_text() == stored.read_text(), stored.name


def test_a_new_run_has_its_times_over_the_references(quick_run):
    rows = read_rows(quick_run[0] / "tables" / "costs.csv")
    assert len(rows) == 7 and all(float(row["Time over the reference's"]) > 0 for row in rows)
