"""Users' own coefficients, loads and boundary conditions, against manufactured solutions."""

import csv
import json
import math

import pytest

from conftest import fdmstar, solve
from gmsh_meshes import TWO_MATERIALS, mesh_with_gmsh, quarter_ring

PRESETS = ["paper", "fast"]

# -div(k grad u) + c u = f with u = sin(x) exp(y), which is harmonic, k = 1 + x^2 and c = 2 + y.
U = "sin(x)*exp(y)"
FLUX = "(1+x^2)*exp(y)*(cos(x)*nx+sin(x)*ny)"
MANUFACTURED = (
    "--coefficient=1+x^2",
    "--reaction=2+y",
    f"--source=-2*x*cos(x)*exp(y)+(2+y)*{U}",
    f"--dirichlet=cold={U}",
    f"--neumann=heated={FLUX}",
    f"--neumann=ends={FLUX}",
    f"--exact={U}",
    "--rtol=1e-13",
)


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("dim", [2, 3])
def test_the_error_falls_exponentially_on_a_curved_mesh(tmp_path, dim, preset):
    mesh = quarter_ring(tmp_path, dim, 4)
    records = [
        solve("--mesh", mesh, "--preset", preset, "--degree", p, *MANUFACTURED)
        for p in (2, 4, 6, 8, 10)
    ]
    for low, high in zip(records, records[1:]):
        assert high["l2_error"] < low["l2_error"] / 30 and high["h1_error"] < low["h1_error"] / 30
    assert records[-1]["h1_error"] < 1e-8


def test_the_errors_are_the_norms_that_they_claim_to_be():
    record = solve("--source=0", "--exact=x*y", "--mesh=kershaw")
    assert record["l2_error"] == pytest.approx(1 / 3, rel=1e-12)
    assert record["h1_error"] == pytest.approx(math.sqrt(1 / 9 + 2 / 3), rel=1e-12)


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize(
    "coefficient", ["x<0.5 ? 1 : 1e6", "x<0.5 ? 1 : 1e-6", "sin(3*pi*x)*sin(3*pi*y)>0 ? 1 : 1e6"]
)
def test_a_jump_of_a_million_at_most_doubles_the_iterations(preset, dim, coefficient):
    case = ("--preset", preset, "--dim", dim, "--degree=5", "--max-iterations=200")
    assert (
        solve(*case, "--coefficient", coefficient)["iterations"] <= 2 * solve(*case)["iterations"]
    )


@pytest.mark.parametrize("preset", PRESETS)
def test_groups_of_cells_take_their_own_values(tmp_path, preset):
    # Two slabs in series carry the same flux, here 1.
    case = ("--mesh", mesh_with_gmsh(tmp_path, TWO_MATERIALS), "--preset", preset, "--refine=1")
    case += ("--source=0", "--dirichlet=left side", "--neumann=2=1")
    exact = "--exact=x<0.5 ? x : 0.5+(x-0.5)/1e6"
    record = solve(*case, "--coefficient=soft=1", "--coefficient=2=1e6", exact)
    assert record["l2_error"] < 1e-8 and record["energy"] == pytest.approx(0.5 + 0.5e-6, rel=1e-7)


def test_a_dirichlet_group_may_lie_inside(tmp_path):
    mesh = mesh_with_gmsh(tmp_path, TWO_MATERIALS)
    exact = "--exact=3+abs(x-0.5)/2-(x-0.5)^2/2"
    record = solve("--mesh", mesh, "--source=1", "--dirichlet=cut=3", "--rtol=1e-12", exact)
    assert record["h1_error"] < 1e-9


@pytest.mark.parametrize(
    "solver",
    [
        "--preset=paper --refine=1",
        "--preset=fast",
        "--coarse=amg",
        "--relaxation=lor-amg",
        "--relaxation=chebyshev",
        "--element=dq",
    ],
)
def test_pure_neumann_is_solved_up_to_a_constant(solver):
    u = "cos(pi*x)*cos(pi*y)+x^2"
    case = (f"--exact={u}", "--source=2*pi^2*cos(pi*x)*cos(pi*y)-2", "--neumann=boundary=2*x*nx")
    record = solve(*case, "--mesh=unstructured", "--degree=8", *solver.split())
    assert record["l2_error"] < 1e-6 and record["message"] == ""


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("problem", ["elasticity", "mixed"])
def test_elasticity_takes_its_own_material_loads_and_supports(tmp_path, preset, problem):
    # u = (x^2, x y), with mu = 1 + y and lambda = 2 + x. So div u = 3 x, and the stress is:
    xx, xy, yy = "(4*x*(1+y)+3*x*(2+x))", "(y*(1+y))", "(2*x*(1+y)+3*x*(2+x))"
    traction = f"{xx}*nx+{xy}*ny, {xy}*nx+{yy}*ny"
    record = solve(
        *("--mesh", quarter_ring(tmp_path, 2, 2), "--problem", problem, "--preset", preset),
        *("--degree=7", "--mu=1+y", "--lambda=2+x", "--body-force=-(11+6*x+6*y), -2*x"),
        *("--dirichlet=cold=x^2,x*y", f"--traction=heated={traction}"),
        *(f"--traction=ends={traction}", "--exact=x^2,x*y", "--rtol=1e-12"),
    )
    assert record["h1_error"] < 1e-8


@pytest.mark.parametrize(
    "arguments, words",
    [
        ("--dirichlet=inlet", "the mesh has boundary, xmin (1), xmax (2), ymin (3), ymax (4)"),
        ("--coefficient=steel=2", "no group of cells 'steel'"),
        ("--coefficient=0", "positive"),
        ("--coefficient=x-0.5", "positive"),
        ("--reaction=-1", "not negative"),
        ("--source=1/0", "finite"),
        ("--source=sqrt(x-0.5)", "finite"),
        ("--dirichlet=xmin=log(y)", "finite"),
        ("--neumann=xmin", "GROUP=EXPR"),
        ("--source=sin(", "--source 'sin('"),
        ("--source=t", '"t"'),
        ("--source=1,5", "decimal point"),
        ("--mu=2", "--coefficient"),
        ("--problem=elasticity --traction=xmax=1,0", "not held"),
        ("--problem=elasticity --body-force=1", "2 components"),
        ("--problem=elasticity --mu=-1", "positive"),
        ("--element=dq --coefficient=1+x", "--element q"),
        ("--output=u.txt", ".vtu"),
    ],
)
def test_bad_data_exit_2_and_name_the_cause(arguments, words):
    result = fdmstar("solve", *arguments.split())
    assert (result.returncode, result.stdout) == (2, "")
    assert words in result.stderr


def test_an_unknown_group_lists_those_of_the_file(tmp_path):
    result = fdmstar("solve", "--mesh", quarter_ring(tmp_path, 2, 1), "--dirichlet=Cold")
    assert result.returncode == 2 and "cold (11), heated (12), ends (13)" in result.stderr


@pytest.mark.parametrize("form", ["json", "csv", "table"])
@pytest.mark.parametrize(
    "case",
    [
        ("--dim=3", "--cells=2", "--dirichlet=xmin=-y", "--dirichlet=zmax", "--source=-min(x, y)"),
        ("--problem=mixed", "--preset=paper", "--rtol=1.234567890123456e-7"),
        ("--problem=elasticity", "--lambda=1+x", "--mesh=kershaw", "--eps=0.7"),
    ],
)
def test_a_record_runs_again_from_its_own_settings(tmp_path, form, case):
    (tmp_path / "record").write_text(fdmstar("solve", *case, "--format", form).stdout)
    first, again = solve(*case), solve("--config", tmp_path / "record")
    for field in ("energy", "iterations", "dofs", "source", "dirichlet", "lambda", "relaxation"):
        assert again[field] == first[field], field


@pytest.mark.parametrize("separator, ending", [(",", "\r"), (";", "\r\n"), ("\t", "\n")])
def test_a_record_runs_again_after_a_spreadsheet_saved_it(tmp_path, separator, ending):
    case = ("--degree=4", "--source=min(x,y)")
    rows = csv.reader(fdmstar("solve", *case, "--format=csv").stdout.splitlines())
    with open(tmp_path / "record", "w", newline="") as file:
        writer = csv.writer(file, delimiter=separator, lineterminator=ending, quoting=csv.QUOTE_ALL)
        writer.writerows(row[::-1] for row in rows)
    assert solve("--config", tmp_path / "record")["energy"] == solve(*case)["energy"]


@pytest.mark.parametrize("text", ["", "# degree = 4\n", "{}"])
def test_a_config_without_options_is_refused(tmp_path, text):
    (tmp_path / "empty").write_text(text)
    result = fdmstar("solve", "--config", tmp_path / "empty")
    assert result.returncode == 2 and "holds no options" in result.stderr


def test_a_config_holds_the_options_and_the_command_line_overrides_it(tmp_path):
    mesh = quarter_ring(tmp_path, 2, 2)
    lines = f"# A part\nmesh = {mesh.name}\ndegree = 2\ndirichlet = cold=1\ndirichlet = '12 = 2'\n"
    (tmp_path / "lines").write_bytes(b"\xef\xbb\xbf" + lines.replace("\n", "\r\n").encode())
    options = {"mesh": str(mesh), "degree": 2, "dirichlet": ["cold=1", "12=2"]}
    (tmp_path / "json").write_text(json.dumps(options))
    expected = solve("--mesh", mesh, "--degree=5", "--dirichlet=cold=1", "--dirichlet=heated=2")
    for name in ("lines", "json"):
        assert solve("--degree=5", "--config", tmp_path / name)["energy"] == expected["energy"]
    (tmp_path / "lines").write_text("degre = 2\n")
    result = fdmstar("solve", "--config", tmp_path / "lines")
    assert result.returncode == 2 and "no option 'degre'" in result.stderr


def test_compare_takes_the_same_problem(tmp_path):
    case = ("--mesh", quarter_ring(tmp_path, 2, 4), "--degree=8", *MANUFACTURED[:-1])
    result = fdmstar("compare", *case, "--repeats=1", "--format=json")
    errors = {record["relaxation"]: record["l2_error"] for record in json.loads(result.stdout)}
    assert len(errors) > 10 and all(error < 1e-6 for error in errors.values()), errors
