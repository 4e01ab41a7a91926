"""H(curl) and H(div), from the command."""

import json

import meshio
import numpy
import pytest

from conftest import COMMAND, fdmstar, mpirun, read_rows, refusal, solve
from gmsh_meshes import mesh_with_gmsh, quarter_ring

PROBLEMS = ["hcurl", "hdiv"]

# From MFEM 4.8: the unknowns and b.x, in H(curl) and then in H(div).
MFEM = [
    ("cartesian", 4, 3, 1, (6084, 0.0969763927626), (5616, 0.266275447365)),
    ("cartesian", 6, 7, 1e-4, (232974, 201.765414053), (227556, 956.883475208)),
    ("kershaw-linear", 6, 3, 1, (19494, 0.0968990413538), (18468, 0.266061884901)),
    ("kershaw-linear", 6, 3, 1e-4, (19494, 201.677647532), (18468, 956.324632133)),
]


def expect_as_mfem(values, *case):
    for problem, (dofs, energy) in zip(PROBLEMS, values):
        record = solve("--problem", problem, "--source=y*z+1,x-z^2,x*y+z", *case)
        assert record["dofs"] == dofs
        assert record["energy"] == pytest.approx(energy, rel=1e-8)


@pytest.mark.parametrize("mesh, cells, degree, c, curl, div", MFEM)
def test_unknowns_and_energies_are_those_of_mfem(mesh, cells, degree, c, curl, div):
    case = ("--mesh", mesh, "--dim=3", "--cells", cells, "--degree", degree, "--reaction", c)
    expect_as_mfem([curl, div], *case)


def test_the_same_on_an_unstructured_mesh(meshes):
    values = [(19736, 0.0969312899741), (19008, 0.265977163186)]
    expect_as_mfem(values, "--mesh", meshes / "firedrake_cube_hex.msh", "--degree=2")


def manufactured(problem, dim):
    """u = (sin y, e^x + sin(y) z, cos x) with k = 1 + x and c = 2; in 2D, z is 1."""
    z = "z" if dim == 3 else "1"
    u = ["sin(y)", f"exp(x)+sin(y)*{z}", "cos(x)"][:dim]
    if problem == "hdiv":
        flux = f"(1+x)*cos(y)*{z}"
        loads = [f"-cos(y)*{z}", f"(1+x)*sin(y)*{z}", "-(1+x)*cos(y)"]
    else:
        w = ["-sin(y)", "sin(x)"] if dim == 3 else ["0", "0"]
        w = [f"(1+x)*({entry})" for entry in (*w, "exp(x)-cos(y)")]
        nz = "nz" if dim == 3 else "0"
        flux = [f"{w[1]}*{nz}-{w[2]}*ny", f"{w[2]}*nx-{w[0]}*{nz}", f"{w[0]}*ny-{w[1]}*nx"]
        flux = ",".join(flux[:dim])
        loads = ["(1+x)*sin(y)", "cos(y)-(2+x)*exp(x)", "sin(x)+(1+x)*(cos(x)+cos(y))"]
    source = ",".join(f"{load}+2*({entry})" for load, entry in zip(loads, u))
    data = ("--coefficient=1+x", "--reaction=2", f"--source={source}", f"--exact={','.join(u)}")
    return ("--problem", problem, "--rtol=1e-12", *data), ",".join(u), flux


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("problem", PROBLEMS)
def test_manufactured_solutions_converge_exponentially_on_a_curved_mesh(tmp_path, problem, dim):
    case, u, flux = manufactured(problem, dim)
    case = (*case, "--mesh", quarter_ring(tmp_path, dim, 2))
    mixed = (f"--neumann=boundary={flux}", f"--dirichlet=xmin={u}")
    for conditions in ((f"--dirichlet=boundary={u}",), mixed):
        records = [solve(*case, *conditions, "--degree", p) for p in (2, 4, 6, 8)]
        for norm in ("l2_error", "h1_error"):
            errors = [record[norm] for record in records]
            assert all(fine < coarse / 15 for coarse, fine in zip(errors, errors[1:])), errors
            assert errors[-1] < 1e-5


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("problem", PROBLEMS)
def test_files_and_probes_have_the_field_and_its_derivative(tmp_path, problem, dim):
    case, u, _ = manufactured(problem, dim)
    case = (*case, "--mesh=shaken", "--dim", dim, "--cells=2", "--degree=9")
    probe = ",".join(["0.3", "0.4", "1"][:dim])
    path = tmp_path / "u.vtu"
    record = solve(*case, f"--dirichlet=boundary={u}", "--probe", probe, "--output", path)
    grid = meshio.read(path)
    x, y, z = grid.points.T
    z, third = (z, 1) if dim == 3 else (1, 0)
    expected = [numpy.sin(y), numpy.exp(x) + numpy.sin(y) * z, third * numpy.cos(x)]
    assert grid.point_data["u"] == pytest.approx(numpy.transpose(expected), abs=1e-6)
    curl = [-third * numpy.sin(y), third * numpy.sin(x), numpy.exp(x) - numpy.cos(y)]
    flux = (1 + x) * (numpy.array(curl) if problem == "hcurl" else numpy.cos(y) * z)
    assert grid.point_data["flux"] == pytest.approx(flux.T, abs=1e-5)
    assert record["probe1.u_x"] == pytest.approx(numpy.sin(0.4))
    if problem == "hcurl":
        assert record["probe1.flux_z"] == pytest.approx(1.3 * (numpy.exp(0.3) - numpy.cos(0.4)))
    else:
        assert record["probe1.flux"] == pytest.approx(1.3 * numpy.cos(0.4))


@pytest.mark.parametrize("relaxation", ["fdm-hiptmair", "lor-amg"])
@pytest.mark.parametrize("problem", PROBLEMS)
def test_periodic_sides(problem, relaxation):
    u = "0,sin(2*pi*x),0" if problem == "hcurl" else "sin(2*pi*x),0,0"
    case = ("--problem", problem, "--dim=3", "--cells=3", "--degree=7", "--periodic=x,y,z")
    source = u.replace("sin", "(1+4*pi^2)*sin")
    assert solve(*case, "--source", source, "--exact", u, "--relaxation", relaxation)[
        "l2_error"
    ] == pytest.approx(0, abs=1e-5)


@pytest.mark.parametrize("problem", PROBLEMS)
def test_one_to_three_processes_agree(tmp_path, problem):
    geometry = 'SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 1, 1, 1};\n'
    geometry += "Mesh.MeshSizeMin = 1; Mesh.SubdivisionAlgorithm = 2;\n"
    mesh = ("--problem", problem, "--mesh", mesh_with_gmsh(tmp_path, geometry, dim=3))
    data = ("--source=y,z,x^2", "--dirichlet=xmin=y*z,z,1", "--threads=1")
    for processes, method, slack in [
        (2, ("--refine=1", "--degree=2"), 1),
        (3, (), 1),
        (3, ("--relaxation=fdm",), 1),
        (2, ("--relaxation=jacobi", "--degree=2"), 10),
        (3, ("--relaxation=lor-amg",), 15),
        (2, ("--coarse=amg",), 8),
    ]:
        expected = solve(*mesh, *data, *method)
        result = mpirun(processes, COMMAND, "solve", "--format=json", *mesh, *data, *method)
        assert result.returncode == 0, result.stderr
        record = json.loads(result.stdout)
        assert (record["processes"], record["dofs"]) == (processes, expected["dofs"])
        assert record["energy"] == pytest.approx(expected["energy"], rel=1e-8), method
        assert abs(record["iterations"] - expected["iterations"]) <= slack, method


@pytest.mark.parametrize("mesh", ["cartesian", "shaken"])
@pytest.mark.parametrize("problem", PROBLEMS)
def test_iterations_hardly_depend_on_the_reaction_the_mesh_size_or_the_degree(problem, mesh):
    def iterations(c, refine, degree):
        case = ("--problem", problem, "--mesh", mesh, "--dim=3", "--cells=3", "--reaction", c)
        return solve(*case, "--refine", refine, "--degree", degree)["iterations"]

    counts = {(c, r): iterations(c, r, 3) for c in (1e-6, 1, 1e6) for r in (0, 2)}
    assert max(counts.values()) <= 2 * min(counts.values()), counts
    assert iterations(1, 0, 15) <= 2 * counts[1, 0]


@pytest.mark.parametrize("c", [1, 1e-6, 1e-9, 1e-12, 1e-20])
@pytest.mark.parametrize("cells, degree", [(1, 4), (3, 4), (2, 7), (1, 20)])
@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_estimate_covers_the_error_that_a_small_reaction_leaves(problem, cells, degree, c):
    # The field is in the space, and its load has almost no part in the kernel of d. On one cell
    # the only rounding that reaches the kernel is the load's, which the residual does not show.
    u = "y*(1-y)*z*(1-z),0,0" if problem == "hcurl" else "x*(1-x),0,0"
    load = "2*y*(1-y)+2*z*(1-z)" if problem == "hcurl" else "2"
    size = 1 / 30 if problem == "hcurl" else 30**-0.5
    case = ("--problem", problem, "--dim=3", "--cells", cells, "--degree", degree, "--reaction", c)
    record = solve(*case, f"--source={load}+{c}*{u}", "--exact", u, status=None)
    error = record["l2_error"] / size
    if record["status"] == "ok":
        assert error <= 2 * record["error_estimate"] <= 2e-3
        assert c > 1e-12 or "rounding limits" in record["message"]
    else:
        assert c <= 1e-12 and "--reaction" in record["message"]
    assert c > 1e-20 or record["status"] == "not_converged"


@pytest.mark.parametrize("degree", [15, 63])
def test_the_estimate_covers_that_error_at_high_degree_in_2d(degree):
    case = ("--problem=hdiv", "--dim=2", "--cells=1", "--degree", degree, "--reaction=1e-9")
    record = solve(*case, "--source=2+1e-9*x*(1-x),0", "--exact=x*(1-x),0")
    assert record["l2_error"] * 30**0.5 <= record["error_estimate"] <= 1e-3


@pytest.mark.parametrize(
    "options, words",
    [
        ("--reaction=0", "--reaction is 0; it must be positive"),
        ("--reaction=x-0.5", "it must be positive"),
        ("--coefficient=1,2", "tensor only for --problem poisson"),
        ("--mu=2", "--mu is for elasticity"),
        ("--element=rt", "leave --element out"),
        ("--robin=xmin=1,0,0", "does not take a Robin condition"),
        ("--dirichlet=xmin=0,free", "holds only the tangential"),
        ("--coarse=aggregation", "--coarse direct or amg"),
        ("--coarse-degree=2", "coarse level at degree 1"),
        ("--relaxation=cell-fdm", "does not serve H(curl)"),
        ("--source=1", "components"),
    ],
)
def test_what_does_not_apply_is_refused(options, words):
    assert words in fdmstar("solve", "--problem=hcurl", options).stderr


def test_hiptmair_is_refused_for_poisson():
    assert "only --problem hcurl" in fdmstar("solve", "--relaxation=fdm-hiptmair").stderr
    assert "hcurl" in refusal("--problem=maxwell")


def test_compare_ranks_the_four_methods():
    case = ("--problem=hdiv", "--cells=2", "--degree=3", "--repeats=1", "--format=json")
    records = json.loads(fdmstar("compare", *case).stdout)
    assert {record["relaxation"] for record in records if record["status"] == "ok"} == {
        "fdm",
        "fdm-hiptmair",
        "jacobi",
        "lor-amg",
    }
    assert len(records) == 4


def test_the_experiment_has_a_section_of_the_report(tmp_path):
    folder = ("--results", tmp_path, "--name=run")
    result = fdmstar("derham", *folder, "--dim=2", "--degree=2", "--max-unknowns=200")
    assert result.returncode == 0, result.stderr
    rows = read_rows(tmp_path / "run" / "derham.csv")
    assert len(rows) == 90 and {row["status"] for row in rows} == {"ok", "not_run"}
    first = ",".join(row["iterations"] for row in rows[:5])
    assert f"cartesian,2,0,{first}," in (tmp_path / "run" / "tables" / "derham.csv").read_text()
    assert "H(curl), c =" in (tmp_path / "run" / "report.html").read_text()
