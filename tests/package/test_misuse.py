"""Mistakes raise exceptions, and never crash the interpreter."""

import gc
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy
import pytest

import fdmstar
from conftest import PACKAGE, ROOT, TIMEOUT, output_of
from fdmstar import InputError, Problem, Solver

MESH = fdmstar.generated_mesh("shaken", 2, cells=5)


class Mistake(Exception):
    pass


def fail(*_):
    raise Mistake("mine")


@pytest.mark.parametrize("member", ["coefficient", "reaction", "source", "exact"])
@pytest.mark.parametrize(
    "function, error",
    [
        (fail, Mistake),
        (lambda x: None, TypeError),
        (lambda x: "one", TypeError),
        (lambda x: x[0] + 1j, TypeError),
        (lambda x, y: 1, TypeError),
        (lambda x: 1 + x, InputError),
        (lambda x: [], InputError),
        (lambda x: numpy.ones(x.shape[1] + 1), InputError),
        (lambda x: x.fill(0), ValueError),
    ],
)
def test_a_callable_that_fails_raises(member, function, error):
    with pytest.raises(error):
        fdmstar.solve(Problem(MESH, **{member: function}), threads=3)


def test_a_solver_survives_failures_in_its_data_monitor_and_relaxation():
    outcomes = [lambda r, d: r / d]
    fdmstar.register_relaxation("moody", lambda level: lambda r: outcomes[-1](r, level.diagonal))
    solver = Solver(Problem(MESH), relaxation="moody", threads=2)
    expected = solver.solve().energy
    for data in (dict(source=fail), dict(dirichlet={"xmin": fail}), dict(monitor=fail)):
        with pytest.raises(Mistake):
            solver.solve(**data)
    with pytest.raises(RuntimeError, match="already in use"):
        solver.solve(monitor=lambda *_: solver.solve())
    for outcome, error in [
        (fail, Mistake),
        (lambda r, d: r[1:], InputError),
        (lambda r, d: None, TypeError),
        (lambda r, d: -r, fdmstar.SolverError),
        (lambda r, d: r * numpy.nan, fdmstar.SolverError),
    ]:
        outcomes.append(outcome)
        with pytest.raises(error):
            solver.solve()
        outcomes.pop()
    assert solver.solve().energy == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("make, error", [(fail, Mistake), (lambda level: 3, TypeError)])
def test_a_relaxation_that_cannot_be_made_raises(make, error):
    fdmstar.register_relaxation("unmade", make)
    with pytest.raises(error):
        Solver(Problem(MESH), relaxation="unmade")


def test_vectors_of_the_wrong_shape_or_type_are_refused():
    solver = Solver(Problem(MESH))
    x = numpy.arange(2.0 * solver.size)
    for operator in (solver.operator, solver.preconditioner, solver.level.to_lobatto):
        assert operator @ x[::2] == pytest.approx(operator @ x[::2].astype(numpy.int32))
        for wrong in (x, x[:0], x[: solver.size] * 1j, numpy.full(solver.size, "a")):
            with pytest.raises((ValueError, TypeError)):
                operator @ wrong
    u = solver.solve()
    for wrong in ([0.5], [[0.5] * 4], [2, 2], [numpy.nan, 0], "here"):
        with pytest.raises((InputError, TypeError)):
            u.at(wrong)
    for call in (
        lambda: Problem(None),
        lambda: Problem(MESH, degree=2.5),
        lambda: Solver(MESH),
        lambda: Solver(Problem(MESH), tolerance=1),
        lambda: solver.solve(guess=x),
        lambda: solver.solve(dirichlet=0),
    ):
        with pytest.raises(TypeError):
            call()


def test_objects_outlive_their_solver():
    kept = {}

    def coefficient(x):
        kept["points"] = x, x.copy()
        return 1 + x[0]

    def make(level):
        def relax(r):
            kept["residual"] = r, r.copy()
            return r / level.diagonal

        kept["level"] = level
        return relax

    fdmstar.register_relaxation("keeper", make)
    problem = Problem(fdmstar.box_mesh(2, 40), coefficient=coefficient)
    solver = Solver(problem, relaxation="keeper")
    u, a, b, level = solver.solve(), solver.operator, solver.right_hand_side, solver.level
    x = solver.solve().coefficients
    del solver, problem
    gc.collect()
    assert a @ x == pytest.approx(b, abs=1e-9)
    del a
    assert level.surrogate.shape == (len(x), len(x))
    del level
    gc.collect()
    with pytest.raises(RuntimeError, match="is gone"):
        kept["level"].surrogate
    fdmstar.solve(Problem(fdmstar.box_mesh(2, 40), source=5))  # it would reuse freed memory
    assert all(numpy.array_equal(*kept[name]) for name in ("points", "residual"))
    assert numpy.array_equal(x, u.coefficients) and u.at([0.2, 0.5]).flux[0] < 0


def test_a_callable_may_call_the_library():
    first = fdmstar.solve(Problem(fdmstar.box_mesh(2, 2), coefficient=lambda x: 1 + x[0]))
    solver = Solver(Problem(fdmstar.box_mesh(2, 2), reaction=lambda x: first.at(x.T).u))
    by_values = solver.solve(source=lambda x: first.at(x.T).u)
    again = Solver(Problem(solver.problem.mesh, coefficient="1+x")).solve()
    by_term = solver.solve(source=0, source_terms=[(1, again)])
    assert by_values.energy == pytest.approx(by_term.energy)


def test_solvers_run_on_several_threads():
    def energy(scale):
        problem = Problem(MESH, coefficient=lambda x: scale * (1 + x[0]), source=lambda x: x[1])
        return scale * Solver(problem, threads=1 + scale % 2).solve().energy

    with ThreadPoolExecutor(4) as pool:
        energies = list(pool.map(energy, range(1, 13)))
    assert energies == pytest.approx([energies[0]] * 12)


ENDLESS = dict(relaxation="jacobi", cycle="none", rtol=1e-300, max_iterations=10**9)


@pytest.mark.parametrize("way", ["solve", "solver", "compare"])
def test_another_thread_runs_during_a_solve_and_ctrl_c_stops_it(way):
    problem = Problem(fdmstar.generated_mesh("kershaw", 2, 120, eps=0.01), degree=7)
    solver = Solver(problem, **ENDLESS)
    options = {key: value for key, value in ENDLESS.items() if key != "relaxation"}
    ways = {
        "solve": lambda: fdmstar.solve(problem, **ENDLESS),
        "solver": solver.solve,
        "compare": lambda: fdmstar.compare(problem, ["jacobi"], **options),
    }
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        ways[way]()
    signal.signal(signal.SIGINT, previous)
    assert solver.solve(monitor=lambda iteration, _: iteration < 3).iterations == 3


def test_the_interpreter_ends_cleanly_with_objects_alive_and_can_start_the_command():
    script = """
import subprocess, sys, fdmstar
fdmstar.register_relaxation("mine", lambda level: lambda r: r / level.diagonal)
problem = fdmstar.Problem(fdmstar.box_mesh(2, 4), coefficient=lambda x: 1 + x[0])
solver = fdmstar.Solver(problem, relaxation="mine")
u, level = solver.solve(), solver.level
subprocess.run([sys.argv[1], "solve"], check=True, capture_output=True)
"""
    command = [sys.executable, "-B", "-c", script, PACKAGE.parent / "bin" / "fdmstar"]
    environment = os.environ | {"PYTHONPATH": str(PACKAGE)}
    result = subprocess.run(command, env=environment, capture_output=True, timeout=TIMEOUT)
    assert (result.returncode, result.stderr) == (0, b"")


def test_without_the_compiled_module_results_open_and_the_rest_says_what_to_do():
    script = """
import fdmstar, fdmstar.plotting.report
print(len(fdmstar.read_results("results/reference", "table1")))
try:
    fdmstar.Problem
except ImportError as error:
    print(error)
"""
    environment = os.environ | {"PYTHONPATH": "python"}
    rows, advice = output_of(sys.executable, "-Bc", script, cwd=ROOT, env=environment).splitlines()
    assert int(rows) > 10 and "make python" in advice
