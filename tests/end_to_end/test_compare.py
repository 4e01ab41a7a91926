import json
import statistics
import sys

import pytest

from conftest import COMMAND, SANITIZED, fdmstar, solve


def compare(*arguments, status=0):
    result = fdmstar("compare", "--format=json", *arguments)
    assert result.returncode == status, result.stderr
    return {record["relaxation"]: record for record in json.loads(result.stdout)}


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
    assert [(r["degree"], r["rank"] is None) for r in records] == [
        (p, unranked) for p in (2, 4) for unranked in (False, False, True)
    ]
    first, second, skipped = records[:3]
    assert first["total_seconds"] <= second["total_seconds"] and first["repeats"] == 2
    assert (first["rank"], first["ratio"]) == (1, 1) and second["rank"] in (1, 2)
    assert second["ratio"] == pytest.approx(second["total_seconds"] / first["total_seconds"])
    assert second["ratio_low"] <= second["ratio"] <= second["ratio_high"]
    samples = map(float, second["samples"].split())
    assert second["total_seconds"] == pytest.approx(statistics.median(samples), rel=1e-3)
    assert first["energy"] == pytest.approx(second["energy"], rel=1e-10)
    assert skipped["status"] == "skipped" and "tensor grid" in skipped["message"]
    assert (
        "tensor-fdm      skipped"
        in fdmstar(
            "compare", "--dim=2", "--mesh=unstructured", "--degree=2", "--relaxation=fdm,tensor-fdm"
        ).stdout
    )


@pytest.mark.skipif(SANITIZED, reason="ASan adds its own memory to the peak")
def test_each_method_has_its_own_peak_memory():
    result = fdmstar(
        "compare",
        "--mesh=kershaw",
        "--cells=6",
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


@pytest.mark.parametrize(
    "option",
    ["--relaxation=fdm,magic", "--degree=3,99", "--repeats=0", "--budget=0"]
    + ["--external=nameless", "--external=fdm=true", '--external=a="open quote'],
)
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


def test_the_default_problem_is_large_and_has_no_symmetry():
    (record,) = compare("--degree=7", "--relaxation=fdm-incomplete", "--repeats=1").values()
    assert record["mesh"] == "shaken" and record["dofs"] >= 3e5


def test_tuning_keeps_what_is_given_and_gives_the_same_solution():
    case = ("--dim=2", "--cells=4", "--degree=4", "--repeats=1", "--relaxation=jacobi,direct")
    records = compare(*case, "--tune", "--smoothing=2")
    assert records["jacobi"]["tuned"] and records["jacobi"]["smoothing"] == 2
    assert records["jacobi"]["energy"] == pytest.approx(records["direct"]["energy"], rel=1e-10)


@pytest.mark.parametrize(
    "case", ["--mesh=kershaw --cells=6", "--mesh=unstructured --dim=2 --refine=1", "--cells=3"]
)
def test_another_code_gets_the_same_mesh_and_case(case, tmp_path):
    script = tmp_path / "other code; $(x).sh"
    script.write_text(f'echo "banner {{"; exec "{COMMAND}" solve --format=json --config "$2"')
    options = ("--degree=3", "--relaxation=fdm", "--repeats=1", *case.split())
    records = compare(*options, f'--external=other=sh "{script}"')
    assert records["other"]["dofs"] == records["fdm"]["dofs"] and records["other"]["rank"]
    assert records["other"]["energy"] == pytest.approx(records["fdm"]["energy"], rel=1e-11)


def test_child_processes_do_not_inherit_the_launchers_variables(tmp_path, monkeypatch):
    """With Open MPI 5's PRTE_LAUNCHED, each would spend the budget on waiting for mpirun."""
    for name in ("PRTE_LAUNCHED", "OMPI_COMM_WORLD_SIZE"):
        monkeypatch.setenv(name, "1")
    script, seen = tmp_path / "other.sh", tmp_path / "environment"
    script.write_text(f'env > "{seen}"; exec "{COMMAND}" solve --format=json --config "$2"')
    compare("--degree=2", "--relaxation=fdm", "--repeats=1", f'--external=other=sh "{script}"')
    names = {line.split("=")[0] for line in seen.read_text().splitlines()}
    assert "PATH" in names and not names & {"PRTE_LAUNCHED", "OMPI_COMM_WORLD_SIZE"}


@pytest.mark.parametrize(
    "program, cause",
    [
        ("print(json.dumps(dict(setup_seconds=0, solve_seconds=1, energy=1)))", "its b.x is 1,"),
        ("print(json.dumps(dict(setup_seconds=0, solve_seconds=1)))", "no number 'energy'"),
        ("print('hello')", "no JSON object"),
        ("raise SystemExit('no licence')", "no licence"),
    ],
)
def test_another_code_is_ranked_only_with_the_right_answer(program, cause):
    external = f'--external=other={sys.executable} -c "import json; {program}"'
    case = ("--degree=2", "--cells=2", "--relaxation=fdm", "--repeats=1")
    records = compare(*case, external, status=1)
    assert cause in records["other"]["message"] and records["other"]["rank"] is None
    assert records["fdm"]["rank"] == 1
