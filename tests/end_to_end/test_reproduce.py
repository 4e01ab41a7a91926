import json
import os
import resource
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest

from browser import seen_in_browser
from conftest import BUILD, ROOT, fdmstar, needs_large_cases, read_rows

TABLE6 = BUILD / "libexec" / "fdmstar" / "table6"


@needs_large_cases
def test_every_cell_on_a_mesh_of_the_paper_is_within_its_band(quick_run):
    folder, printed = quick_run
    for table in range(1, 7):
        rows = read_rows(folder / "tables" / f"table{table}_values.csv")
        assert f"Table {table}." in printed
        for row in rows:
            if row["mesh_source"] == "paper" or row["quantity"] == "dofs":
                assert row["verdict"] in ("reproduced", "not run", "new"), row
            cheap = (
                row["quantity"] == "dofs"
                or row.get("refine", "0") == "0"
                and (int(row["degree"]) <= (7 if table <= 2 or row["dim"] == "2" else 3))
            )
            assert (
                table == 6 and row["quantity"] != "dofs" or not cheap or row["verdict"] != "not run"
            ), row
    assert "rebuilt mesh" in printed and "left for SIZE=full" in printed and "out of 302" in printed


def test_every_figure_and_table_is_written(quick_run):
    folder, _ = quick_run
    for name in [f"figure{k}" for k in range(1, 14)] + ["table6"]:
        assert (folder / "figures" / f"{name}.png").read_bytes().startswith(b"\x89PNG")
        assert (folder / "figures" / f"{name}.pdf").read_bytes().startswith(b"%PDF")
    for table in range(1, 7):
        assert r"\begin{tabular}" in (folder / "tables" / f"table{table}.tex").read_text()


def test_the_claims_on_sparsity_and_spectra_hold(quick_run):
    assert {row["verdict"] for row in read_rows(quick_run[0] / "claims.csv")} == {"holds"}


def test_the_report_opens_in_a_browser(quick_run):
    folder, _ = quick_run
    page = seen_in_browser(
        folder / "report.html",
        """
        const colours = image => {
          const canvas = new OffscreenCanvas(64, 64).getContext('2d');
          canvas.drawImage(image, 0, 0, 64, 64);
          return new Set(new Uint32Array(canvas.getImageData(0, 0, 64, 64).data.buffer)).size;
        };
        return {heading: document.querySelector('h1').textContent,
                bold: document.querySelectorAll('b').length,
                score: document.querySelector('.score').textContent,
                headings: [...document.querySelectorAll('th')].map(cell => cell.innerText),
                fetched: performance.getEntriesByType('resource').length,
                drawn: [...document.images].filter(image => colours(image) > 8)
                                           .map(image => image.alt.split('.')[0])};""",
    )
    assert {"λ = ∞", "ℓ = 2", "RTp × DQp−1"} <= set(page["headings"])
    assert page["heading"] == f"fdmstar: {folder.name}" and page["bold"] == 0
    assert page["score"].endswith("out of 302") and page["fetched"] == 0
    assert page["drawn"] == [f"Figure {k}" for k in range(1, 14)] + ["Table 6"]


def test_the_report_is_redrawn_from_csv_alone(quick_run, tmp_path):
    folder, _ = quick_run
    copy = tmp_path / folder.name
    shutil.copytree(
        folder, copy, ignore=shutil.ignore_patterns("cases", "figures", "tables", "*.html")
    )
    assert fdmstar("report", "--results", tmp_path, "--name", folder.name).returncode == 0
    assert (copy / "report.html").read_bytes() == (folder / "report.html").read_bytes()


def test_make_passes_any_name_as_text(tmp_path):
    name = "a b'\"$(shell false)`false`;$x"
    result = subprocess.run(
        ["make", "-s", "report", f"NAME={name}"], cwd=ROOT, capture_output=True, text=True
    )
    assert f"'results/{name}' is not a result folder" in result.stderr


def start_table6(folder, *arguments):
    return subprocess.Popen(
        [TABLE6, "--folder", folder, *arguments], stderr=subprocess.PIPE, text=True
    )


def child_of(process, word):
    """Waits for the process to solve the case with this argument."""
    while process.poll() is None:
        for child in Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split():
            try:
                if word.encode() in Path(f"/proc/{child}/cmdline").read_bytes().split(b"\0"):
                    return int(child)
            except OSError:
                pass
        time.sleep(0.005)
    pytest.fail(f"no case with {word} ran")


def outcomes(folder):
    return [
        (row["status"], row["iterations"], row["energy"])
        for row in read_rows(folder / "table6.csv")
    ]


@needs_large_cases
def test_a_killed_run_resumes_and_loses_only_the_case_in_hand(quick_run, tmp_path):
    process = start_table6(tmp_path)
    child_of(process, "--degree=15")
    process.kill()
    process.communicate()
    before = read_rows(tmp_path / "table6.csv")
    assert [row["status"] for row in before[:3]] == ["ok", "ok", "not_run"]
    assert "2 done before" in start_table6(tmp_path).communicate()[1]
    assert read_rows(tmp_path / "table6.csv")[:2] == before[:2]
    assert outcomes(tmp_path) == outcomes(quick_run[0])


@needs_large_cases
def test_a_run_that_cannot_write_stops_and_then_resumes(quick_run, tmp_path):
    process = start_table6(tmp_path)
    child_of(process, "--degree=15")
    resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (100, 100))  # as a full disk would
    assert "cannot write" in process.communicate()[1] and process.returncode == 2
    assert not list(tmp_path.rglob("*.part"))
    assert "2 done before" in start_table6(tmp_path).communicate()[1]
    assert outcomes(tmp_path) == outcomes(quick_run[0])


@needs_large_cases
def test_a_case_that_crashes_fails_alone_and_is_tried_again(quick_run, tmp_path):
    process = start_table6(tmp_path)
    os.kill(child_of(process, "--degree=7"), signal.SIGKILL)
    process.communicate()
    rows = read_rows(tmp_path / "table6.csv")
    assert process.returncode == 1 and [row["status"] for row in rows[:3]] == ["ok", "failed", "ok"]
    assert "signal 9" in rows[1]["message"] and rows[1]["iterations"] == "unavailable"
    assert "1 to run" in start_table6(tmp_path).communicate()[1]
    assert outcomes(tmp_path) == outcomes(quick_run[0])


def test_cases_over_the_memory_limit_are_skipped_with_their_estimates(tmp_path):
    result = fdmstar(
        "reproduce", "--only=table6", "--memory-limit=75MB", "--results", tmp_path, "--name=small"
    )
    assert result.returncode == 0 and "skipped: needs an estimated" in result.stdout
    assert [status for status, _, _ in outcomes(tmp_path / "small")[:3]] == [
        "ok",
        "skipped",
        "skipped",
    ]


@pytest.mark.parametrize(
    "arguments, files, words",
    [
        (["--only=table9"], {}, "table1"),
        (["--name=paper"], {}, "published"),
        (["--name=../x"], {}, "one folder"),
        (["--name=run"], {"notes.txt": "mine"}, "holds files"),
        (["--name=run"], {"format.json": json.dumps({"format": 99})}, "format 99"),
    ],
)
def test_a_run_refuses_what_it_would_damage(tmp_path, arguments, files, words):
    (tmp_path / "run").mkdir()
    for name, text in files.items():
        (tmp_path / "run" / name).write_text(text)
    result = fdmstar("reproduce", "--results", tmp_path, *arguments)
    assert result.returncode == 2 and words in result.stderr
    assert {path.name: path.read_text() for path in (tmp_path / "run").iterdir()} == files


@needs_large_cases
def test_table_5_on_table_4s_set_up_has_the_values_that_it_has_alone(quick_run, tmp_path):
    result = fdmstar(
        "reproduce", "--only=table5", "--memory-limit=70MB", "--results", tmp_path, "--name=alone"
    )
    assert result.returncode == 0, result.stderr
    fields = ("element", "krylov", "iterations", "energy", "relative_residual", "flops")
    tables = [
        quick_run[0] / "table4.csv",
        quick_run[0] / "table5.csv",
        tmp_path / "alone/table5.csv",
    ]
    solved = [rows for rows in zip(*map(read_rows, tables)) if rows[2]["status"] == "ok"]
    assert len(solved) >= 10
    for minres, shared, alone in solved:
        assert shared["setup_seconds"] == minres["setup_seconds"]
        assert [shared[field] for field in fields] == [alone[field] for field in fields]
