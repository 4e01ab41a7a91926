import csv
import json
import shutil

import pytest

from browser import seen_in_browser
from conftest import ROOT, fdmstar, read_rows
from fdmstar.plotting.csv_input import InputError
from fdmstar.plotting.machines import compare_machines


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    results = tmp_path_factory.mktemp("study")
    quickly = ("--degree=1", "--budget=0.001", "--time-limit=0")
    result = fdmstar("study", *quickly, "--results", results, "--name=a")
    assert result.returncode == 0, result.stderr
    return results / "a"


def test_the_study_opens_the_report_in_a_browser(study):
    page = seen_in_browser(
        study / "report.html",
        """
        const top = selector => document.querySelector(selector).getBoundingClientRect().top;
        const table = document.querySelector('details table');
        const hidden = !table.checkVisibility();
        document.querySelector('summary').click();
        return {tops: ['#findings', 'table', 'img', 'details', '.score'].map(top),
                images: [...document.images].filter(image => image.naturalWidth > 0).length,
                unfolds: hidden && table.checkVisibility(),
                row: table.rows[1].innerText};""",
    )
    assert page["tops"] == sorted(page["tops"]) and page["images"] == 2 and page["unfolds"]
    assert " ms" in page["row"] and " MB" in page["row"]


def test_every_method_of_the_study_finishes_or_is_skipped(study):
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
    lines = [line.split() for line in printed.splitlines() if ", p = 1" in line]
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


STUDY = """
mesh = shaken, unstructured
dim = 2
degree = 2
cells = 2, 4
precision = double, mixed
relaxation = fdm, jacobi
exact = sin(pi*x) * min(1, 2)
"""


def test_a_study_runs_the_product_of_its_lists_in_shards_and_resumes(tmp_path):
    (tmp_path / "a.study").write_text(STUDY)
    command = ("study", tmp_path / "a.study", "--repeats=2", "--results", tmp_path, "--name=run")
    assert fdmstar(*command, "--shard=2/2").returncode == 0
    half = read_rows(tmp_path / "run" / "study.csv")
    assert sorted(row["status"] for row in half) == ["not_run"] * 6 + ["ok"] * 6
    result = fdmstar(*command)
    assert result.returncode == 0 and result.stderr.count("done before") == 3
    rows = read_rows(tmp_path / "run" / "study.csv")
    assert all(row in rows for row in half if row["status"] == "ok")
    settings = {(r["mesh"], r["cells"], r["precision"], r["relaxation"]) for r in rows}
    assert len(settings) == len(rows) == 12 and {row["status"] for row in rows} == {"ok"}
    drawn = {path.stem for path in (tmp_path / "run" / "figures").glob("*.png")}
    assert drawn == {"study_degree", "study_time", "study_throughput", "study_error"}


@pytest.mark.parametrize(
    "text, cause",
    [("degre = 3", "degre"), ("degree = 3, 99", "99"), ("mesh = absent.msh", "absent.msh")],
)
def test_a_faulty_study_is_refused_before_anything_runs(text, cause, tmp_path):
    (tmp_path / "a.study").write_text(text)
    result = fdmstar("study", tmp_path / "a.study", "--results", tmp_path, "--name=run")
    assert result.returncode == 2 and cause in result.stderr and "a.study" in result.stderr
    assert not (tmp_path / "run").exists()


@pytest.mark.parametrize("factor, status", [(1, 0), (1.07, 0), (0.5, 0), (1.3, 1)])
def test_only_a_significant_slowdown_above_the_limit_fails(factor, status, study, tmp_path):
    def with_samples(scale):
        def change(row):
            unit = scale if row["relaxation"] == "fdm" else 1
            return dict(row, samples=" ".join(str(unit * (1 + k / 200)) for k in range(8)))

        return change

    runs = [resaved(study, tmp_path / name, with_samples(s)) for name, s in zip("ab", (1, factor))]
    result = fdmstar("compare-machines", *runs, "--fail-above=10%", "--output", tmp_path / "p.html")
    assert result.returncode == status, result.stderr
    assert ("Significant changes" in result.stdout) == (factor != 1)


def test_a_guard_that_could_not_fail_is_refused(study, tmp_path):
    once = resaved(study, tmp_path / "a", lambda row: dict(row, samples="1.5"))
    for limit, cause in (("10%", "repeated runs"), ("0.1", "percentage")):
        result = fdmstar("compare-machines", once, once, "--fail-above", limit, cwd=tmp_path)
        assert result.returncode == 2 and cause in result.stderr


def test_ceeds_problems_have_their_sizes_and_plots(tmp_path):
    command = ("ceed", "--degree=2", "--max-unknowns=2000", "--results", tmp_path, "--name=run")
    assert fdmstar(*command).returncode == 0
    rows = read_rows(tmp_path / "run" / "ceed.csv")
    assert {row["status"] for row in rows} == {"ok"} and all(float(row["rate"]) > 0 for row in rows)
    unknowns = {row["ceed"]: int(row["dofs"]) for row in rows if row["total_cells"] == "64"}
    assert unknowns == {f"BP{k}": 9**3 * (1 if k % 2 else 3) for k in range(1, 7)}
    assert {row["ceed"] for row in rows if row["total_cells"] == "216"} == {"BPS3", "BPS5"}
    drawn = {path.stem for path in (tmp_path / "run" / "figures").glob("*.png")}
    assert drawn == {"ceed_operators", "ceed_solvers"}
    assert "; 0 to run" in fdmstar(*command).stderr
    assert fdmstar("ceed", "--only=BP7", cwd=tmp_path).returncode == 2
