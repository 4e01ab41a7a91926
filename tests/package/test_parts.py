"""Operators, matrices, stars, and relaxations that are written in Python."""

import os
import re
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy
import pandas
import pytest
from scipy.linalg import eigh
from scipy.sparse import diags
from scipy.sparse.linalg import gmres, spsolve

import fdmstar
from conftest import DATA, PACKAGE, ROOT, output_of
from fdmstar import Problem, Solver

MESH = fdmstar.generated_mesh("shaken", 2, cells=4)


def dense(operator):
    return operator @ numpy.eye(operator.shape[1])


def test_the_fdm_basis_has_the_published_eigenvalues():
    basis = fdmstar.Basis("fdm", 4)
    assert basis.stiffness[1:-1, 1:-1] == pytest.approx(numpy.diag([2.46744, 10.5, 25.53256]), 1e-5)
    points, weights = numpy.polynomial.legendre.leggauss(5)
    values = basis.tabulate(points)
    assert values.T @ (weights[:, None] * values) == pytest.approx(basis.mass, abs=1e-14)


@pytest.mark.parametrize("equation", ["poisson", "elasticity", "mixed", "hcurl", "hdiv"])
def test_scipy_solves_with_the_operator_and_the_preconditioner(equation):
    value = "x" if equation == "poisson" else "x,y^2"
    solver = Solver(Problem(MESH, equation, source=value, dirichlet={"xmin": value}), rtol=1e-11)
    a, m, b = solver.operator, solver.preconditioner, solver.right_hand_side
    u = solver.solve()
    expected = numpy.concatenate([u.coefficients, u.pressure_coefficients])
    assert numpy.linalg.solve(dense(a), b) == pytest.approx(expected, abs=1e-8)
    x, status = gmres(a, b, M=m, restart=100, maxiter=3, atol=0)
    assert status == 0 and x == pytest.approx(expected, abs=1e-3)
    assert dense(m.T) == pytest.approx(dense(m).T, abs=1e-5)


@pytest.mark.parametrize("equation", ["poisson", "elasticity"])
def test_the_matrices_of_a_level_fit_together(equation):
    solver = Solver(Problem(MESH, equation, degree=4, reaction=lambda x: 1 + x[0]))
    level = solver.level
    a = dense(solver.operator)
    assert level.matrix.toarray() == pytest.approx(a, abs=1e-11)
    assert dense(level.operator) == pytest.approx(a, abs=1e-11)
    assert level.diagonal == pytest.approx(numpy.diag(a))
    p = level.prolongation.toarray()
    assert p.T @ a @ p == pytest.approx(level.coarse_matrix.toarray(), abs=1e-3)
    to_lobatto = dense(level.to_lobatto)
    assert dense(level.from_lobatto.T) @ to_lobatto.T == pytest.approx(numpy.eye(len(a)), abs=1e-12)
    for similar in (level.surrogate.toarray(), to_lobatto.T @ level.low_order @ to_lobatto):
        eigenvalues = eigh(a, similar, eigvals_only=True)
        assert eigenvalues[-1] < (6 if equation == "poisson" else 300) * eigenvalues[0]
    assert set(numpy.concatenate(level.stars)) == set(range(level.size))
    for k, star in enumerate(level.stars):
        expected = a[numpy.ix_(star, star)]
        assert level.star_matrix(k, "exact").toarray() == pytest.approx(expected, abs=1e-11)


def test_on_boxes_the_surrogate_is_the_operator():
    level = Solver(Problem(fdmstar.box_mesh(3, 2))).level
    assert level.surrogate.toarray() == pytest.approx(dense(level.operator), abs=1e-12)
    assert max(map(len, level.stars)) == 5**3 and level.surrogate.nnz < 8 * level.size


@pytest.mark.parametrize("preset", ["fast", "paper"])
@pytest.mark.parametrize("mesh", [MESH, fdmstar.box_mesh(2, 3)])
def test_a_relaxation_gets_the_true_operator(mesh, preset):
    def exact(level):
        assert dense(level.operator) == pytest.approx(level.matrix.toarray(), abs=1e-10)
        return lambda r: spsolve(level.matrix, r)

    fdmstar.register_relaxation("exact", exact)
    options = dict(relaxation="exact", preset=preset, cycle="none", precision="double")
    assert fdmstar.solve(Problem(mesh, degree=6), **options).iterations == 1


def test_python_relaxations_are_ranked_with_ours():
    def refuses(level):
        raise fdmstar.NotApplicable("it needs luck")

    def with_threads(level):
        def relax(r):
            with ThreadPoolExecutor(2) as pool:
                assert len(list(pool.map(level.operator.matvec, [r, r]))) == 2
            return r / level.diagonal

        return relax

    fdmstar.register_relaxation("mine", lambda level: diags(1 / level.diagonal), basis="lobatto")
    fdmstar.register_relaxation("threaded", with_threads, basis="lobatto")
    fdmstar.register_relaxation("unlucky", refuses)
    names = ["jacobi", "mine", "threaded", "unlucky"]
    records = fdmstar.compare(Problem(MESH), names, degrees=[2, 4], repeats=2, preset="paper")
    table = pandas.DataFrame(records).set_index(["relaxation", "degree"]).sort_index()
    assert list(table.iterations["mine"]) == list(table.iterations["jacobi"])
    assert list(table.iterations["threaded"]) == list(table.iterations["jacobi"])
    assert list(table.timed_in[:, 4]) == ["C++", "Python", "Python", "Python"]
    assert list(table.status["unlucky"]) == ["skipped"] * 2 and set(table.repeats["mine"]) == {2}
    assert "it needs luck" in table.message["unlucky", 2] and table.flops["mine"].isna().all()


def test_a_slow_method_is_skipped_at_the_time_limit():
    (record,) = fdmstar.compare(Problem(MESH), ["fdm"], time_limit=1e-9)
    assert record["status"] == "skipped" and "time limit" in record["message"]


def run_script(path, folder):
    environment = os.environ | {"PYTHONPATH": str(PACKAGE), "MPLBACKEND": "Agg"}
    return output_of(sys.executable, "-B", path, cwd=folder, env=environment)


@pytest.mark.parametrize("tree", [ROOT, DATA / "release"], ids=["now", "released"])
def test_the_tutorial_gets_the_iterations_of_fdm_and_draws_its_pictures(tree, tmp_path):
    output = run_script(tree / "examples" / "tutorial.py", tmp_path)
    counts = dict(re.findall(r"(\S+): (\d+) iterations", output))
    assert counts["scipy-stars"] == counts["fdm"] and "in Python" in output
    assert (tmp_path / "tutorial.png").read_bytes().startswith(b"\x89PNG")


def test_the_manuals_samples_run(tmp_path):
    samples = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "python.md").read_text(), re.S)
    assert len(samples) >= 4
    (tmp_path / "samples.py").write_text("\n".join(samples))
    (tmp_path / "results").symlink_to(ROOT / "results")
    run_script("samples.py", tmp_path)


def test_a_solver_takes_a_damping():
    problem = Problem(MESH, degree=4)
    assert fdmstar.solve(problem, preset="paper", damping=0.1).record["damping"] == 0.1
    assert fdmstar.Solver(problem, damping="auto").solve().record["damping_from"] == "auto"
    with pytest.raises(fdmstar.InputError, match="damping cannot be '0'"):
        fdmstar.Solver(problem, damping=0)
