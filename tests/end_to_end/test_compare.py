import csv
import json
import shutil

import pytest

from conftest import ROOT, fdmstar, read_rows, solve
from plotting.csv_input import InputError
from plotting.machines import compare_machines


def test_methods_are_ranked_and_those_that_cannot_run_say_why():
    result = fdmstar(
        "compare",
        "--dim=2",
        "--mesh=unstructured",
        "--degree=2,4",
        "--repeats=2",
        "--format=json",
        "--relaxation=fdm,tensor-fdm,lor-amg",
    )
    assert result.returncode == 0
    records = json.loads(result.stdout)
    assert [(r["degree"], r["rank"]) for r in records] == [
        (p, k) for p in (2, 4) for k in (1, 2, None)
    ]
    first, second, skipped = records[:3]
    assert first["total_seconds"] <= second["total_seconds"] and first["repeats"] == 2
    assert first["energy"] == pytest.approx(second["energy"], rel=1e-10)
    assert skipped["status"] == "skipped" and "tensor grid" in skipped["message"]
    assert (
        "tensor-fdm      skipped"
        in fdmstar(
            "compare", "--dim=2", "--mesh=unstructured", "--degree=2", "--relaxation=fdm,tensor-fdm"
        ).stdout
    )


def test_each_method_has_its_own_peak_memory():
    result = fdmstar(
        "compare",
        "--mesh=kershaw",
        "--degree=4",
        "--relaxation=dense,jacobi",
        "--repeats=1",
        "--format=json",
    )
    peaks = {r["relaxation"]: r["peak_bytes"] for r in json.loads(result.stdout)}
    assert peaks["jacobi"] < peaks["dense"] / 2


def test_a_run_past_the_time_limit_is_skipped():
    result = fdmstar(
        "compare",
        "--mesh=kershaw",
        "--eps=0.01",
        "--degree=31",
        "--cells=6",
        "--relaxation=jacobi",
        "--time-limit=1",
        "--format=json",
    )
    assert "--time-limit" in json.loads(result.stdout)[0]["message"]


@pytest.mark.parametrize("option", ["--relaxation=fdm,magic", "--degree=3,99", "--repeats=0"])
def test_all_cases_are_checked_before_any_runs(option):
    result = fdmstar("compare", option)
    assert (result.returncode, result.stdout) == (2, "") and "[1/" not in result.stderr


def test_the_fast_preset_is_the_default_and_says_what_it_chose():
    small, large = solve("--dim=3"), solve("--dim=3", "--cells=16")
    assert (small["preset"], small["relaxation"], small["cycle"]) == (
        "fast",
        "fdm-incomplete",
        "additive",
    )
    assert (small["coarse"], large["coarse"]) == ("direct", "aggregation")
    assert solve("--element=dq")["relaxation"] == "fdm"
    assert solve("--degree=1")["relaxation"] == "lor-amg"


@pytest.mark.parametrize(
    "arguments", ["--dim=2 --degree=15", "--dim=3 --degree=7", "--dim=3 --refine=1 --coarse=amg"]
)
def test_the_fast_preset_converges_on_the_hardest_kershaw_mesh(arguments):
    assert solve("--mesh=kershaw", "--eps=0.05", *arguments.split())["relative_residual"] < 2e-8


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    results = tmp_path_factory.mktemp("study")
    result = fdmstar("study", "--degree=2", "--results", results, "--name=a")
    assert result.returncode == 0, result.stderr
    return results / "a"


def test_the_study_adds_its_plots_to_the_report(study):
    assert (study / "report.html").read_text().count("<img") == 2
    assert {row["status"] for row in read_rows(study / "compare.csv")} == {"ok", "skipped"}


def resaved(study, folder, change):
    """A copy of the run whose CSV a spreadsheet with a German locale has saved."""
    shutil.copytree(study, folder)
    rows = [change(row) for row in read_rows(study / "compare.csv")]
    with open(folder / "compare.csv", "w", encoding="utf-8-sig", newline="") as file:
        writer = csv.DictWriter(file, sorted(rows[0]), delimiter=";")
        writer.writeheader()
        for row in rows:
            writer.writerow({k: v if " " in v else v.replace(".", ",") for k, v in row.items()})
    return folder


def test_a_run_that_went_through_a_spreadsheet_reads_the_same(study, tmp_path, capsys):
    compare_machines([study, resaved(study, tmp_path / "b", dict)], tmp_path / "page.html")
    printed = capsys.readouterr().out
    lines = [line.split() for line in printed.splitlines() if ", p = 2" in line]
    assert len(lines) == sum(row["status"] == "ok" for row in read_rows(study / "compare.csv")) > 70
    assert {line[-2] for line in lines} == {"1.00"} and "Warning" not in printed


def test_changes_of_rank_and_of_settings_are_shown(study, tmp_path, capsys):
    def faster_dense(row):
        if row["relaxation"] == "dense":
            row.update(setup_seconds="1e-6", solve_seconds="1e-6")
        return dict(row, threads="64")

    other = resaved(study, tmp_path / "<b>", faster_dense)
    (other / "build.json").write_text(
        json.dumps(dict(json.loads((study / "build.json").read_text()), flags="-O0"))
    )
    compare_machines([study, other], tmp_path / "page.html")
    printed = capsys.readouterr().out
    assert "1 (up " in printed and "setting: threads" in printed and "build: flags" in printed
    assert "<b>" not in (tmp_path / "page.html").read_text()
    with pytest.raises(InputError, match="not a result folder"):
        compare_machines([study, ROOT / "docs"], tmp_path / "page.html")
