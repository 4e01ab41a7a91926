"""Runs inside a Slurm step, with the variables that Slurm 22.05's srun sets."""

import json
import os

import pytest

from conftest import COMMAND, fdmstar, mpirun, solve

JOB = {"SLURM_JOBID": "7", "SLURM_JOB_ID": "7", "SLURM_NODELIST": "localhost"}
MODES = {
    "none": {},
    "pmi2": {"PMI_RANK": "0", "PMI_SIZE": "1"},
    "spent pmix": {"PMIX_RANK": "0", "PMIX_NAMESPACE": "slurm.pmix.7.0"},
}


def step(tasks=1, task=0):
    counts = {"SLURM_STEP_NUM_TASKS": str(tasks), "SLURM_PROCID": str(task)}
    return dict(os.environ, **JOB, **counts, SLURM_STEP_ID="0", SLURM_STEPID="0")


@pytest.mark.parametrize("mode", MODES)
def test_the_only_task_of_a_step_solves_like_a_plain_run(mode):
    result = fdmstar("solve", "--format=json", env=step() | MODES[mode])
    assert (result.returncode, result.stderr) == (0, "")
    assert json.loads(result.stdout)["energy"] == pytest.approx(solve()["energy"], rel=1e-12)


def test_tasks_that_cannot_reach_each_other_run_alone_and_the_first_says_so():
    first, second = (fdmstar("solve", "--format=json", env=step(2, task)) for task in (0, 1))
    assert [json.loads(result.stdout)["processes"] for result in (first, second)] == [1, 1]
    assert "2 tasks" in first.stderr and "--mpi=pmix" in first.stderr and second.stderr == ""


def test_the_cases_of_a_sweep_run_inside_a_step():
    case = ("--dim=2", "--degree=2", "--cells=6", "--repeats=1")
    result = fdmstar("compare", *case, "--format=json", env=step(2))
    assert result.returncode == 0, result.stderr
    assert {row["status"] for row in json.loads(result.stdout)} == {"ok"}
    assert result.stderr.count("--mpi=pmix") == 1


def test_mpirun_joins_its_processes_inside_a_step_of_one_task():
    in_step = ("env", "SLURM_STEP_NUM_TASKS=1", "SLURM_STEP_ID=0")
    result = mpirun(2, *in_step, COMMAND, "solve", "--format=json")
    assert result.returncode == 0, result.stderr
    assert json.loads(result.stdout)["processes"] == 2
