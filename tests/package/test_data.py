"""Problems and their data."""

import numpy
import pandas
import pytest

import conftest
import fdmstar
from fdmstar import InputError, Problem, Solver, Tensor

SHAKEN = {dim: fdmstar.generated_mesh("shaken", dim, cells=4) for dim in (2, 3)}


class Counted:
    """Wraps callables, and keeps the number of points of each call."""

    def __init__(self):
        self.sizes = []

    def __call__(self, function):
        def counted(x):
            self.sizes.append(x.shape[1])
            return function(x)

        return counted

    def with_normal(self, function):
        return lambda x, n: self(lambda x: function(x, n))(x)


def cases(f):
    """Each as Python's data, and as the command's options."""
    k = f(lambda x: 1 + x[0] * x[1])
    vector = f(lambda x: (x[1], 1, x[0] * x[2]))
    return {
        "poisson": (
            dict(
                coefficient=k,
                reaction=f(lambda x: x[2] ** 2),
                source=f(lambda x: numpy.sin(x[0])),
                dirichlet={"xmin": f(lambda x: 300 + x[1])},
                neumann={"xmax": f.with_normal(lambda x, n: n[0] * x[2])},
                robin={"ymin": (k, f(lambda x: 300 * x[0]))},
                exact=k,
            ),
            "--coefficient=1+x*y --reaction=z^2 --source=sin(x) --dirichlet=xmin=300+y "
            "--neumann=xmax=nx*z --robin=ymin=1+x*y,300*x --exact=1+x*y",
        ),
        "floating": (
            dict(coefficient=k, reaction=f(lambda x: 0), source="x-0.5", neumann={"xmin": 0}),
            "--coefficient=1+x*y --source=x-0.5 --neumann=xmin=0",
        ),
        "jump": (
            dict(coefficient=f(lambda x: numpy.where(x[0] + x[1] < 0.9, 1, 100))),
            "--coefficient=x+y<0.9?1:100",
        ),
        "tensor": (
            dict(coefficient=Tensor((k, 2, 3), f(lambda x: (x[0] / 2, 0, 0)))),
            "--coefficient=1+x*y,2,3,x/2,0,0",
        ),
        "elasticity": (
            dict(
                equation="elasticity",
                young=k,
                poisson_ratio=f(lambda x: 0.2 + x[2] / 10),
                source=vector,
                dirichlet={"xmin": 0, "xmax": (f(lambda x: x[1]), None, None)},
            ),
            "--problem=elasticity --young=1+x*y --poisson-ratio=0.2+z/10 --source=y,1,x*z "
            "--dirichlet=xmin --dirichlet=xmax=y,free,free",
        ),
        "mixed": (
            dict(equation="mixed", mu=k, lambda_=k, source=(0, "x", -1)),
            "--problem=mixed --mu=1+x*y --lambda=1+x*y --source=0,x,-1",
        ),
        "hcurl": (
            dict(equation="hcurl", coefficient=k, reaction=k, source=0, dirichlet={1: vector}),
            "--problem=hcurl --coefficient=1+x*y --reaction=1+x*y --source=0 --dirichlet=1=y,1,x*z",
        ),
        "hdiv": (
            dict(equation="hdiv", coefficient=k, source=vector, neumann={"xmin": k}),
            "--problem=hdiv --coefficient=1+x*y --source=y,1,x*z --neumann=xmin=1+x*y",
        ),
    }


@pytest.mark.parametrize("name", cases(Counted()))
def test_callables_give_what_the_command_gives_from_a_few_calls(tmp_path, name):
    counted = Counted()
    data, options = cases(counted)[name]
    u = fdmstar.solve(Problem(SHAKEN[3], **data), threads=2, rtol=1e-10)
    case = ("--mesh=shaken", "--dim=3", "--cells=4", "--rtol=1e-10", "--probe=0.3,0.4,0.6")
    expected = conftest.solve(*case, *options.split())
    assert u.converged and abs(u.iterations - expected["iterations"]) <= 1
    assert u.energy == pytest.approx(expected["energy"], rel=1e-8)
    assert u.l2_error == pytest.approx(expected["l2_error"])
    found = u.at([[0.3, 0.4, 0.6]] * 70).u
    assert found.flat[0] == pytest.approx(expected.get("probe1.u", expected.get("probe1.u_x")))
    u.write(tmp_path / "u.vtu")
    assert len(counted.sizes) < 64 < max(counted.sizes)  # there are 64 cells


@pytest.mark.parametrize("threads", [1, 3])
def test_each_relaxation_calls_a_coefficient_only_on_arrays(threads):
    counted = Counted()
    k = counted(lambda x: numpy.exp(3 * x[0] * x[1]))
    problem = Problem(fdmstar.box_mesh(2, 24), degree=4, coefficient=k, reaction=k, source=k)
    records = fdmstar.compare(problem, repeats=1, threads=threads, time_limit=600)
    table = pandas.DataFrame(records).query("status == 'ok'")
    assert len(table) >= 15
    assert table.energy.to_numpy() == pytest.approx(table.energy[0], rel=1e-8)
    assert len(counted.sizes) < 2 * 20 * len(table)


def test_a_large_source_is_evaluated_once_and_only_on_its_own_points():
    counted = Counted()
    problem = Problem(fdmstar.box_mesh(2, 80), source=counted(lambda x: x[0] * x[1]))
    energy = fdmstar.solve(problem, threads=3).energy
    assert counted.sizes == [80 * 80 * 25]
    assert energy == pytest.approx(conftest.solve("--cells=80", "--source=x*y")["energy"])


def test_a_callable_on_a_group_sees_only_that_group():
    vertices = [(x, y) for y in (0, 1) for x in (0, 1, 2)]
    mesh = fdmstar.make_mesh(vertices, [[0, 1, 3, 4], [1, 2, 4, 5]], cell_groups={"right": [1]})

    def right(x):
        assert x.shape[0] == 2 and x[0].min() >= 1 and not x.flags.writeable
        return numpy.full(x.shape[1], 3)

    dirichlet = {"xmin": 0, "xmax": 4}
    data = dict(coefficient={"": 1, "right": right}, source=0, dirichlet=dirichlet)
    found = fdmstar.solve(Problem(mesh, **data)).at([1.5, 0.5])
    assert (found.u, found.flux[0]) == pytest.approx((3.5, -3))


def test_a_solver_takes_new_data_terms_a_guess_and_a_monitor():
    def exact(x):
        return x[0] ** 2 * x[1]

    solver = Solver(Problem(SHAKEN[2], degree=4, reaction=1, exact=exact), rtol=1e-11)
    u = solver.solve(source=lambda x: exact(x) - 2 * x[1], dirichlet={"boundary": exact})
    assert u.h1_error < 1e-9 and u.values == pytest.approx(exact(u.positions.T), abs=1e-9)
    data = dict(source="-2*y", source_terms=[(1, u)], dirichlet={"boundary": "x^2*y"})
    again = solver.solve(**data, guess=u)
    assert again.h1_error < 1e-9 and again.iterations < u.iterations / 2
    stopped = solver.solve(monitor=lambda iteration, residual: iteration < 2)
    assert (stopped.converged, stopped.iterations) == (False, 2) and "monitor" in stopped.message


def test_arrays_are_views():
    u = fdmstar.solve(Problem(SHAKEN[2], "mixed"))
    assert numpy.shares_memory(u.coefficients, u.coefficients)
    assert not u.coefficients.flags.writeable and not u.values.flags.owndata
    assert u.pressure_coefficients.shape == (16 * 4,) and u.values.shape == (16 * 16, 2)


@pytest.mark.parametrize(
    "data, options, words",
    [
        (dict(coefficient=-1), {}, "^coefficient is -1; it must be positive"),
        (dict(coefficient=lambda x: x[0] - 0.5), {}, "it must be positive"),
        (dict(source=lambda x: numpy.nan), {}, "^source is nan at"),
        (dict(source="1+"), {}, "^source '1\\+'"),
        (dict(dirichlet={"inlet": 0}), {}, "inlet"),
        (dict(equation="heat"), {}, "cannot be 'heat'"),
        (dict(degree=64), {}, "from 1 to 63"),
        (dict(source=(1, 2)), {}, "must have one value"),
        (dict(equation="hdiv", source=1), {}, "must have 2 components"),
        ({}, dict(rtol=2), "between 0 and 1"),
        ({}, dict(relaxation="sor"), "sor"),
        ({}, dict(memory_limit="1MB"), "limit"),
    ],
)
def test_bad_input_raises_the_librarys_message(data, options, words):
    for run in (fdmstar.solve, Solver):
        with pytest.raises(InputError, match=words):
            run(Problem(SHAKEN[2], **data), **options)


def test_result_folders_are_plain_records():
    folder = conftest.DATA / "release-0.1" / "results"
    table = pandas.DataFrame(fdmstar.read_results(folder, "table3"))
    rows = conftest.read_rows(folder / "table3.csv")
    assert len(table) == len(rows) and table.degree.dtype.kind == "i"
    assert table.iterations.sum() == sum(int(r["iterations"]) for r in rows if r["status"] == "ok")
    assert table.iterations.isna().sum() == sum(row["status"] != "ok" for row in rows)
    assert {row["experiment"] for row in fdmstar.read_results(folder)} > {"table3", "figure4"}
    with pytest.raises(InputError, match="table3"):
        fdmstar.read_results(folder, "table9")
