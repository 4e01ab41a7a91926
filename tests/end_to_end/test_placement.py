"""Threads stay where a job script, a launcher or likwid puts them."""

import json
import os
import shutil
import subprocess

import pytest

from conftest import COMMAND, fdmstar, machine, mpirun, needs, read_rows, solve

CPUS = sorted(os.sched_getaffinity(0))[:2]
PLAIN = {name: value for name, value in os.environ.items() if not name.startswith("OMP_")}
SMT = {"HWLOC_SYNTHETIC": "core:1 pu:2", "HWLOC_THISSYSTEM": "1"}
COMPARE = tuple(
    "compare --dim=2 --degree=2 --cells=6 --relaxation=fdm --repeats=1 --format=json".split()
)

pytestmark = pytest.mark.skipif(len(CPUS) < 2, reason="it needs two CPUs")


def on(cpus, **variables):
    return {"preexec_fn": lambda: os.sched_setaffinity(0, cpus), "env": PLAIN | variables}


@pytest.mark.parametrize(
    "binding", [{}, {"OMP_PROC_BIND": "true"}, {"OMP_PLACES": "threads", "OMP_PROC_BIND": "spread"}]
)
def test_child_solves_get_all_the_cpus_of_a_bound_parent(binding):
    (record,) = json.loads(fdmstar(*COMPARE, "--threads=2", **on(CPUS, **binding)).stdout)
    assert (record["threads"], record["cpus"], record["message"]) == (2, 2, "")


@pytest.mark.parametrize(
    "confined", [on(CPUS[:1]), on(CPUS, OMP_PLACES=f"{{{CPUS[-1]}}}")], ids=["cpuset", "places"]
)
def test_one_cpu_means_one_thread_by_default_and_otherwise_a_warning(confined):
    record = solve(**confined)
    assert (record["threads"], record["cpus"], record["message"]) == (1, 1, "")
    result = fdmstar(*COMPARE, "--threads=2", **confined)
    assert json.loads(result.stdout)[0]["cpus"] == 1 and "2 threads share 1 CPU" in result.stderr


def test_a_limit_on_threads_is_the_default_and_otherwise_a_warning():
    assert solve(**on(CPUS, OMP_THREAD_LIMIT="1"))["threads"] == 1
    record = solve("--threads=2", **on(CPUS, OMP_THREAD_LIMIT="1"))
    assert "only 1 of the 2 threads" in record["message"]
    assert record["energy"] == pytest.approx(solve()["energy"], rel=1e-9)


@pytest.mark.skipif(not shutil.which("likwid-pin"), reason="there is no likwid-pin")
@pytest.mark.parametrize("command", [("solve", "--format=json"), COMPARE], ids=lambda c: c[0])
def test_likwid_pin_gives_each_thread_its_cpu(command):
    words = ["likwid-pin", "-q", "-c", "L:N:0-1", COMMAND, *command]
    result = subprocess.run(words, capture_output=True, text=True, env=PLAIN)
    assert result.returncode == 0, result.stderr
    record = json.loads(result.stdout)
    record = record[0] if isinstance(record, list) else record
    assert (record["threads"], record["cpus"]) == (2, 2)


@pytest.mark.skipif(CPUS != [0, 1], reason="the synthetic core has CPUs 0 and 1")
def test_hardware_threads_are_not_counted_as_cores(tmp_path):
    assert solve(**on(CPUS, **SMT))["threads"] == 1
    found = json.loads(fdmstar("machine", "--format=json", **on(CPUS, **SMT)).stdout)
    assert (found["cores"], found["physical_cores"], found["threads_per_core"]) == (2, 1, 2)
    case = ("--cells=3", "--degree=2", "--results", tmp_path, "--name=run")
    assert fdmstar("scaling", *case, **on(CPUS, **SMT)).returncode == 0
    assert {row["processes"] for row in read_rows(tmp_path / "run" / "scaling.csv")} == {"1"}


def test_the_machine_has_its_layout_and_a_roof_for_each_level():
    found = machine()
    assert found["sockets"] >= 1 and found["numa_nodes"] >= 1 and "governor" in found
    assert 1 <= found["all_cores_threads"] <= found["cores"]
    assert found["all_cores_peak_gflops"] > 0 and found["all_cores_bandwidth_gbs"] > 0
    for level in ("l1", "l2", "l3"):
        assert (found[f"{level}_bytes"] is None) == (found[f"{level}_gbs"] is None)


def test_a_launcher_of_another_mpi_library_is_named():
    foreign = {"PMI_RANK": "0", "PMI_SIZE": "2"}
    if "Open MPI" not in machine()["mpi"]:
        foreign = {"OMPI_COMM_WORLD_SIZE": "2"}
    result = fdmstar("solve", env=PLAIN | foreign)
    assert result.returncode == 2 and "another MPI library" in result.stderr


def test_processes_bound_to_one_cpu_each_are_warned_of_more_threads():
    needs("PETSc")
    bound = ("taskset", "-c", CPUS[0], COMMAND, "solve", "--threads=2", "--format=json")
    result = mpirun(2, *bound, env=PLAIN)
    assert json.loads(result.stdout)["cpus"] == 1 and "2 threads share 1 CPU" in result.stderr
