import os
import subprocess
import sys

import pytest

from fdmstar.errors import InputError
from fdmstar.plotting import workers


def square(number):
    if number < 0:
        raise InputError(f"{number} is negative")
    return number**2, os.getpid()


@pytest.fixture(autouse=True)
def three_cores(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda process: {0, 1, 2})


def test_results_come_in_order_from_other_processes():
    squares, processes = zip(*workers.map_on_cores(square, range(20)))
    assert squares == tuple(k * k for k in range(20)) and os.getpid() not in processes


def test_the_first_error_in_order_is_raised():
    with pytest.raises(InputError, match="^-2 is negative$"):
        workers.map_on_cores(square, [1, -2, 3, -4])


def test_without_semaphores_the_jobs_run_here(monkeypatch):
    def refuse(*arguments):
        raise OSError("Function not implemented")

    monkeypatch.setattr(workers, "ProcessPoolExecutor", refuse)
    assert workers.map_on_cores(square, [2, 3]) == [(4, os.getpid()), (9, os.getpid())]


def test_workers_end_when_their_parent_is_killed():
    program = """
import os, time
from fdmstar.plotting.workers import map_on_cores
os.sched_getaffinity = lambda process: {0, 1, 2}
def wait(job):
    print("working", flush=True)
    time.sleep(600)
map_on_cores(wait, range(3))
"""
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    command = [sys.executable, "-B", "-c", program]
    parent = subprocess.Popen(command, stdout=subprocess.PIPE, env=environment)
    assert parent.stdout.read(7) == b"working"
    parent.kill()
    parent.communicate(timeout=300)  # the pipe stays open while a worker lives
    assert parent.returncode == -9
