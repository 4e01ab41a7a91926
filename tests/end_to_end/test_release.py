"""What was written against the last release, or stored with any, keeps working."""

import json
import re
import shutil

import meshio
import pytest

from conftest import (
    CASE_LIMIT,
    DATA,
    ROOT,
    build_examples,
    fdmstar,
    mpirun,
    output_of,
    read_rows,
    solve,
)
from gmsh_meshes import quarter_ring

RELEASE = DATA / "release"
STORED = DATA / "release-0.1"
INTERFACE = json.loads((RELEASE / "interface.json").read_text())


@pytest.fixture(scope="module")
def examples(prefix, tmp_path_factory):
    return build_examples(RELEASE / "examples", prefix, tmp_path_factory.mktemp("released"))


def test_its_examples_build_and_run(examples, tmp_path):
    output_of(examples / "heat", quarter_ring(tmp_path, 2, 3), tmp_path / "u.vtu")
    assert min(meshio.read(tmp_path / "u.vtu").point_data["u"]) == pytest.approx(20)
    assert float(output_of(examples / "own_krylov").split()[-1]) < 1e-6
    peak, mode = re.findall(r"\d\.\d+", output_of(examples / "time_steps", 4, 6))[:2]
    assert float(peak) == pytest.approx(float(mode), rel=0.01)


@pytest.mark.parametrize("name", ["surrogate-jacobi", "star-gauss-seidel"])
def test_its_plugins_load_and_solve(examples, prefix, name):
    plugin = f"--plugin={examples}/lib{name.replace('-', '_')}.so"
    command = (prefix / "bin" / "fdmstar", "solve", plugin, f"--relaxation={name}", "--format=json")
    assert json.loads(output_of(*command))["energy"] == pytest.approx(solve()["energy"])


def test_its_petsc_example_runs(examples):
    result = mpirun(2, examples / "with_petsc", "-fdmstar_degree", 2, "-ksp_rtol", "1e-10")
    energy = float(re.search(r"energy (\S+)", result.stdout)[1])
    assert energy == pytest.approx(solve("--dim=3", "--degree=2")["energy"])


@pytest.mark.parametrize("command", INTERFACE["options"])
def test_each_command_has_its_options(command):
    result = fdmstar(command, "--help")
    assert result.returncode == 0
    assert set(INTERFACE["options"][command]) <= set(re.findall(r"--[a-z-]+", result.stdout))


@pytest.mark.parametrize("run", INTERFACE["records"], ids=lambda run: " ".join(run["arguments"]))
def test_each_record_has_its_fields_and_its_solution(run):
    result = fdmstar(*run["arguments"], "--format=json")
    assert result.returncode == 0, result.stderr
    record = json.loads(result.stdout)
    record = record[0] if isinstance(record, list) else record
    assert set(run["fields"]) <= set(record)
    assert {name: record[name] for name in run["values"]} == pytest.approx(run["values"], rel=1e-6)


def test_make_has_its_targets():
    targets = re.findall(r"^([a-z-]+):", (ROOT / "Makefile").read_text(), re.MULTILINE)
    assert set(INTERFACE["make_targets"]) <= set(targets)


def test_its_result_folder_opens_whole_and_takes_a_new_run(tmp_path):
    folder = shutil.copytree(STORED / "results", tmp_path / "stored")
    stored = {file.name: file.read_bytes() for file in (folder / "cases").iterdir()}
    counts = [
        row["iterations"] for row in read_rows(folder / "table3.csv") if row["status"] == "ok"
    ]

    def check_table_3():
        values = read_rows(folder / "tables" / "table3_values.csv")
        shown = [row["ours"] for row in values if row["verdict"] == "reproduced"]
        assert len(shown) == 29 and sorted(shown) == sorted(counts)
        assert "Table 3" in (folder / "report.html").read_text()

    assert fdmstar("report", "--results", tmp_path, "--name=stored").returncode == 0
    check_table_3()
    part = ("--only=figure1,table6", *CASE_LIMIT)
    result = fdmstar("reproduce", "--results", tmp_path, "--name=stored", *part)
    assert result.returncode == 0, result.stderr
    check_table_3()
    now = {file.name: file.read_bytes() for file in (folder / "cases").iterdir()}
    assert stored.items() < now.items()


def test_its_study_benchmarks_and_scaling_open_whole(tmp_path):
    folder = shutil.copytree(STORED / "timings", tmp_path / "stored")
    result = fdmstar("report", "--results", tmp_path, "--name=stored")
    assert result.returncode == 0, result.stderr

    def count(*names):
        return sum(len(read_rows(folder / f"{name}.csv")) for name in names)

    assert count("tables/compare", "tables/compare_unfinished") == count("compare") > 0
    for name in ("targets", "bench_solves", "scaling"):
        assert count(f"tables/{name}") == count(name) > 0, name
    benchmarks = {row["benchmark"] for row in read_rows(folder / "bench.csv")}
    assert {row["benchmark"] for row in read_rows(folder / "tables" / "bench.csv")} == benchmarks
