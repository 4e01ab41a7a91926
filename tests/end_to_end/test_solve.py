import csv
import io
import json
import os
import resource
import time

import pytest

from conftest import SANITIZED, fdmstar, solve

SQUARE = """$MeshFormat
2.2 0 8
$EndMeshFormat
$Nodes
4
1 {x} 0 0
2 2 0 0
3 2 1 0
4 {x} {y} 0
$EndNodes
$Elements
1
{element}
$EndElements
"""


def write_mesh(folder, element="5 3 0 1 2 3 4", x=0, y=1, name="one.msh"):
    (folder / name).write_text(SQUARE.format(element=element, x=x, y=y))
    return folder / name


def test_a_record_has_every_field_in_every_format():
    record = solve("--preset=paper")
    assert record["status"] == "ok" and record["dofs"] == 19**2
    assert record["relative_residual"] < 1e-8 and record["measure"] == pytest.approx(1)
    for field in (
        "iterations",
        "condition",
        "energy",
        "setup_seconds",
        "solve_seconds",
        "apply_seconds",
        "relax_seconds",
        "flops",
        "factor_bytes",
        "peak_bytes",
    ):
        assert record[field] > 0, field
    (row,) = csv.DictReader(io.StringIO(fdmstar("solve", "--preset=paper", "--format=csv").stdout))
    assert list(row) == list(record) and float(row["energy"]) == record["energy"]
    assert f"{record['energy']:.12g}" in fdmstar("solve", "--preset=paper").stdout


@pytest.mark.parametrize(
    "arguments, words",
    [
        ("--colour red", "--colour"),
        ("--mesh kershow", "kershaw-linear"),
        ("--mesh missing.msh", "missing.msh"),
        ("--degree 64", "from 1 to 63"),
        ("--degree 2.5", "whole number"),
        ("--dim 4", "2 or 3"),
        ("--rtol nan", "--rtol"),
        ("--threads 0", "--threads"),
        ("--format yaml", "yaml"),
        ("--relaxation magic", "fdm"),
        ("--problem mixed --degree 1", "--degree 2"),
        ("--problem elasticity --lambda inf", "--problem mixed"),
        ("--problem elasticity --lambda -1", "--lambda 10"),
        ("--problem mixed --lambda 0", "--problem elasticity"),
        ("--problem mixed --krylov cg", "--krylov minres"),
        ("--problem mixed --element rt --mesh kershaw", "Piola"),
        ("--problem elasticity --element dq", "--element q"),
        ("--element rt", "--element q"),
    ],
)
def test_bad_options_exit_2_and_name_the_cause(arguments, words):
    result = fdmstar("solve", *arguments.split())
    assert (result.returncode, result.stdout) == (2, "")
    assert words in result.stderr


@pytest.mark.parametrize(
    "mesh, arguments, words",
    [
        ({"element": "5 2 0 1 2 3"}, [], "element 5 is a triangle"),
        ({"element": "5 3 0 1 2 4 3"}, [], "element 5 is tangled"),
        ({}, ["--dim=3"], "2 dimensions"),
        ({"x": 1}, ["--problem=elasticity"], "not held"),
        ({"y": 2}, ["--problem=mixed", "--element=rt"], "Piola"),
    ],
)
def test_bad_meshes_exit_2_and_name_the_cause(tmp_path, mesh, arguments, words):
    result = fdmstar("solve", "--mesh", write_mesh(tmp_path, **mesh), *arguments)
    assert (result.returncode, result.stdout) == (2, "")
    assert words in result.stderr


def test_an_option_that_does_not_apply_is_named_and_left_out():
    result = fdmstar("solve", "--eps=0.5", "--format=json")
    assert "--eps does not apply" in result.stderr
    assert json.loads(result.stdout)["eps"] is None


def test_the_iteration_limit_exits_1_with_the_record():
    record = solve("--mesh=kershaw", "--max-iterations=3", status=1)
    assert (record["status"], record["iterations"]) == ("not_converged", 3)
    assert record["relative_residual"] > 1e-8


@pytest.mark.parametrize(
    "arguments", ["--cells=400 --degree=15", "--degree=15 --mesh=kershaw --refine=1"]
)
@pytest.mark.skipif(SANITIZED, reason="ASan reserves terabytes of addresses")
def test_a_case_too_large_is_skipped_before_it_allocates(arguments):
    def confine():
        resource.setrlimit(resource.RLIMIT_DATA, (1_000_000_000,) * 2)

    record = solve(
        "--preset=paper",
        "--dim=3",
        "--memory-limit=2.5GB",
        "--threads=2",
        *arguments.split(),
        status=2,
        preexec_fn=confine,
    )
    assert record["status"] == "skipped" and record["iterations"] is None
    assert record["estimated_bytes"] > 2.5e9 and "needs an estimated" in record["message"]


@pytest.mark.parametrize(
    "case", ["--dim=3 --mesh=kershaw --degree=5", "--problem=mixed --element=rt --cells=3"]
)
def test_factors_in_single_precision_take_half_the_memory_and_keep_the_count(case):
    double, single = (
        solve("--preset=paper", *case.split(), "--factors", kind) for kind in ("double", "single")
    )
    assert single["factors"] == "single" and 2 * single["factor_bytes"] == double["factor_bytes"]
    assert single["iterations"] == double["iterations"]
    assert single["energy"] == pytest.approx(double["energy"], rel=1e-9)


@pytest.mark.parametrize("coefficient", [1e-80, 1e80])
def test_factors_that_single_precision_cannot_hold_are_refused(coefficient):
    record = solve("--preset=paper", "--factors=single", "--coefficient", coefficient, status=1)
    assert "--factors double" in record["message"]


def test_lone_processes_need_no_temporary_folder_that_they_could_race_for(tmp_path):
    (tmp_path / "file").touch()
    assert solve(env=dict(os.environ, TMPDIR=str(tmp_path / "file")))["status"] == "ok"


def test_one_thread_uses_one_core_inside_cholmod_and_blas():
    environment = dict(os.environ, OMP_NUM_THREADS="4", OPENBLAS_NUM_THREADS="4")
    before, start = resource.getrusage(resource.RUSAGE_CHILDREN), time.monotonic()
    solve(
        "--preset=paper",
        "--dim=3",
        "--degree=15",
        "--mesh=kershaw-linear",
        "--cells=3",
        "--threads=1",
        "--rtol=0.1",
        env=environment,
    )
    wall, after = time.monotonic() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
    # One core cannot spend more than the time that passes, however fast the machine is.
    assert after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime < 1.05 * wall + 0.1


def test_view_prints_the_solver_that_was_built():
    assert "geometric multigrid" not in fdmstar("solve", "--preset=paper", "--view").stdout
    result = fdmstar("solve", "--preset=paper", "--view", "--refine=2", "--format=json")
    assert "p-coarse: geometric multigrid" in result.stderr
    assert json.loads(result.stdout)["status"] == "ok"


def test_machine_measures_its_peak_and_bandwidth():
    machine = json.loads(fdmstar("machine", "--format=json").stdout)
    assert machine["peak_gflops"] > 0 and machine["bandwidth_gbs"] > 0 and machine["compiler"]
