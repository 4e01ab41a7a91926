"""A call gives the right answer, or raises."""

import pickle
import warnings
from pathlib import Path

import numpy as np
import pytest

import fdmstar
from fdmstar import InputError, Problem, Solver

MESH = fdmstar.box_mesh(2, 4)
ABAQUS = Path(__file__).parents[1] / "data" / "field" / "abaqus"


def test_time_steps_have_no_load_of_the_paper():
    solver = Solver(Problem(MESH, reaction=20))
    u = solver.solve()
    assert u.record["source"] == "1" and u.at([0.5, 0.5]).u > 0.01
    for _ in range(30):
        u = solver.solve(source_terms=[(20, u)])
    assert abs(u.at([0.5, 0.5]).u) < 1e-9 and u.record["source"] == "given source terms"
    assert solver.solve().at([0.5, 0.5]).u > 0.01
    u = solver.solve(dirichlet={"boundary": 3})
    assert u.record["source"] == "0" and u.at([0.5, 0.5]).u < 3
    with pytest.raises(InputError, match="nothing loads the problem"):
        solver.solve(dirichlet={"xmin": 0})


def test_new_neumann_data_are_not_hidden_by_a_dirichlet_condition():
    with pytest.raises(InputError, match="default Dirichlet condition"):
        Solver(Problem(MESH, source=0, reaction=1)).solve(neumann={"xmax": 1})
    solver = Solver(Problem(MESH, degree=6, reaction=1, neumann={"xmax": 0}))
    assert solver.solve(neumann={"xmax": 1}).at([1, 0.5]).u == pytest.approx(1 / np.tanh(1))


@pytest.mark.parametrize(
    "data, words",
    [
        (dict(dirichlet={"xmin": 0}), "nothing loads"),
        (dict(neumann={"xmax": 1}, robin={"xmax": (1, 4)}), "only one kind"),
        (dict(neumann={"xmin": 1}), "do not balance"),
        (dict(lambda_=5), "^lambda_ is for elasticity"),
        (dict(equation="elasticity", mu=80e9), "^mu needs lambda_"),
        (dict(source=lambda x: np.linalg.norm(x)), "depends on all the points"),
        (dict(equation="mixed", source=lambda x: (x[0], float(x[1].max()))), "all the points"),
        (dict(source=1, dirichlet={"Problem::source": 0}), "'Problem::source'"),
    ],
)
def test_data_that_cannot_be_meant_are_refused(data, words):
    with pytest.raises(InputError, match=words):
        fdmstar.solve(Problem(MESH, **data))


def test_a_function_may_return_a_constant():
    assert fdmstar.solve(Problem(MESH, source=lambda x: np.cos(0))).energy == pytest.approx(
        0.03514, 1e-3
    )


def test_a_point_needs_all_its_coordinates():
    with pytest.raises(InputError, match="2 coordinates"):
        fdmstar.solve(Problem(fdmstar.box_mesh(3, 2))).at([0.5, 0.5])


@pytest.mark.parametrize("solve", [fdmstar.solve, lambda *a, **k: Solver(*a, **k).solve()])
def test_a_solve_that_does_not_converge_raises_with_its_last_iterate(solve):
    with pytest.raises(fdmstar.SolverError, match="stopped by max_iterations=2") as raised:
        solve(Problem(MESH), max_iterations=2)
    assert raised.value.solution.iterations == 2 and not raised.value.solution.converged
    assert str(pickle.loads(pickle.dumps(raised.value))) == str(raised.value)


def test_a_solve_that_its_monitor_stops_does_not_raise():
    assert not Solver(Problem(MESH)).solve(monitor=lambda k, residual: k < 2).converged


def test_warnings_are_raised_once_with_pythons_names():
    problem = Problem(MESH, "elasticity", lambda_=5000)
    with pytest.warns(fdmstar.SolverWarning, match='use equation="mixed"') as caught:
        solver = Solver(problem)
        fdmstar.solve(problem)
    assert [warning.filename for warning in caught] == [__file__] * 2
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        solver.solve()


@pytest.mark.parametrize("many", [False, True])
def test_each_solution_keeps_its_own_material(many, tmp_path):
    calls, solutions = [], []
    for k in (1, 2, 3):

        def coefficient(x):
            calls.append(k)
            return k * (1 + x[1] ** 2)

        problem = Problem(MESH, coefficient=coefficient, dirichlet={"xmin": 0, "xmax": 1})
        solutions.append(Solver(problem).solve() if many else fdmstar.solve(problem))
    calls.clear()
    solutions[0].write(tmp_path / "u.vtu")
    fluxes = [u.at([0.3, 0.5]).flux[0] for u in solutions]
    assert fluxes == pytest.approx([-1.25, -2.5, -3.75]) and not calls


def test_a_material_that_jumps_inside_a_cell_does_not_oscillate_in_the_flux():
    def coefficient(x):
        return np.where(x[1] < 0.4, 1, 100)

    u = fdmstar.solve(Problem(MESH, coefficient=coefficient, dirichlet={"xmin": 0, "xmax": 1}))
    fluxes = u.at([[0.5, y] for y in (0.26, 0.3, 0.34, 0.46, 0.49)]).flux[:, 0]
    assert fluxes == pytest.approx([-1, -1, -1, -100, -100], rel=1e-5)


def test_the_coefficients_give_the_values_at_the_free_nodes():
    solver = Solver(Problem(MESH, dirichlet={"boundary": "10+x"}), rtol=1e-12)
    u = solver.solve()
    inside = np.all((u.positions > 1e-9) & (u.positions < 1 - 1e-9), axis=1)
    expected = np.unique(u.positions[inside].round(12), axis=0)[:, 0] + 10
    assert np.sort(solver.level.to_lobatto @ u.coefficients) == pytest.approx(expected)
    assert solver.operator @ u.coefficients == pytest.approx(solver.right_hand_side, abs=1e-8)


def described(path):
    try:
        mesh = fdmstar.read_mesh(path)
    except InputError as error:
        return str(error).split(": *")[1]
    return mesh.nodes.tolist(), mesh.groups


@pytest.mark.parametrize(
    "name, short, full",
    [
        ("gen", " GEN", " GENERATE"),
        ("include_inp", "INP=", "INPUT="),
        ("sys_c", "SYS=", "SYSTEM="),
        ("endinstance", "*EndInstance", "*End Instance"),
    ],
)
def test_abaqus_abbreviations_mean_what_they_stand_for(tmp_path, name, short, full):
    text = (ABAQUS / f"{name}.inp").read_text()
    (tmp_path / "row2.inp").write_text((ABAQUS / "row2.inp").read_text())
    (tmp_path / "full.inp").write_text(text.replace(short, full))
    assert short in text and described(ABAQUS / f"{name}.inp") == described(tmp_path / "full.inp")


@pytest.mark.parametrize("name", ["nested", "twocont", "beam3", "mass", "include_inp"])
def test_abaqus_files_have_all_their_cells(name):
    mesh = fdmstar.read_mesh(ABAQUS / f"{name}.inp")
    assert mesh.cells == 8 and fdmstar.solve(Problem(mesh)).record["measure"] == pytest.approx(2)


def test_axisymmetric_abaqus_elements_are_refused():
    with pytest.raises(InputError, match="axisymmetric"):
        fdmstar.read_mesh(ABAQUS / "cax.inp")
