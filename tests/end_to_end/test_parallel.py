"""Several MPI processes against one."""

import json
import os

import pytest
from vtkmodules.vtkIOXML import vtkXMLPUnstructuredGridReader

from conftest import COMMAND, fdmstar, launcher, mpirun, needs_large_cases, read_rows, solve
from gmsh_meshes import mesh_with_gmsh, quarter_ring
from vtk_cells import values_inside_cells

# Tetrahedra cut into hexahedra: every orientation, and stars of many sizes.
CUT_TETRAHEDRA = """SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, 1, 1, 1};
Mesh.MeshSizeMin = 1; Mesh.SubdivisionAlgorithm = 2;
"""


def solve_on(processes, *arguments):
    result = mpirun(processes, COMMAND, "solve", "--format=json", *arguments)
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)


def expect_as_on_one(counts, *case, iterations=1):
    expected = solve(*case)
    for processes in counts:
        record = solve_on(processes, *case)
        assert record["processes"] == processes and record["dofs"] == expected["dofs"]
        assert record["energy"] == pytest.approx(expected["energy"], rel=1e-9), processes
        assert record["measure"] == pytest.approx(expected["measure"], rel=1e-12)
        assert abs(record["iterations"] - expected["iterations"]) <= iterations, processes
        assert (record["messages"] > 0) == (processes > 1)
    return expected, record


@pytest.mark.parametrize("preset", ["paper", "fast"])
@pytest.mark.parametrize("mesh", ["kershaw", "unstructured"])
def test_one_to_four_processes_agree(tmp_path, mesh, preset):
    if mesh == "unstructured":
        mesh = mesh_with_gmsh(tmp_path, CUT_TETRAHEDRA, dim=3)
    expect_as_on_one([1, 2, 3, 4], "--mesh", mesh, "--dim=3", "--preset", preset)


@pytest.mark.parametrize("preset", ["paper", "fast"])
def test_a_public_mesh_with_mixed_orientations(meshes, preset):
    expect_as_on_one([3], "--mesh", meshes / "firedrake_cube_hex.msh", "--preset", preset)


@pytest.mark.parametrize(
    "case",
    [
        "--preset=paper --mesh=unstructured --refine=2",
        "--preset=paper --dim=3 --cells=2 --refine=2 --degree=2",
        "--cells=2 --degree=6",
        "--problem=elasticity --mesh=beam",
        "--problem=elasticity --preset=paper --dim=3 --cells=3 --refine=1",
        "--problem=mixed --mesh=unstructured --rtol=1e-10",
        "--problem=mixed --preset=paper --krylov=gmres --lambda=10 --rtol=1e-10",
        "--relaxation=fdm-weighted --mesh=unstructured --surrogate=witte",
        "--relaxation=chebyshev --degree=5",
    ],
)
def test_other_problems_and_solvers_agree(case):
    expect_as_on_one([4], *case.split())


@pytest.mark.parametrize("case", ["--coarse=amg", "--relaxation=lor-amg", "--degree=1"])
def test_boomeramg_coarsens_in_its_own_way_but_solves_the_same(case):
    expect_as_on_one([3], case, "--dim=3", "--cells=8", iterations=3)


@pytest.mark.parametrize(
    "case",
    [
        "--robin=xmin=2,600 --robin=ymax=1+x,300 --coefficient=2+x,3,4,0.5,0.3,-0.2",
        "--periodic=x,y,z --source=sin(2*pi*x+1) --coefficient=1,1e4,1",
        "--problem=elasticity --periodic=z --dirichlet=xmin=1,free,0 --dirichlet=ymin=free,0,free"
        " --body-force=0,-0.02,0",
    ],
)
def test_other_conditions_and_probes_agree(case):
    mesh = ("--mesh=shaken", "--dim=3", "--cells=4", "--probe=0.5,0.5,0", "--rtol=1e-10")
    expected, record = expect_as_on_one([3], *mesh, *case.split(), iterations=8)
    probes = {name: value for name, value in expected.items() if name.startswith("probe1.")}
    assert probes and {name: record[name] for name in probes} == pytest.approx(probes, abs=1e-5)


def test_users_data_and_errors_agree(tmp_path):
    case = ("--mesh", quarter_ring(tmp_path, 3, 2), "--refine=1", "--exact=x*y")
    material = ("--coefficient=1+x", "--reaction=y", "--source=z")
    for data in (
        (*material, "--dirichlet=cold=x*y", "--neumann=heated=nx"),
        ("--source=-2", "--neumann=boundary=2*x*nx", "--preset=paper"),
    ):
        expected, record = expect_as_on_one([3], *case, *data, "--rtol=1e-11")
        assert record["h1_error"] == pytest.approx(expected["h1_error"], rel=1e-9)
        assert record["message"] == expected["message"]


@pytest.mark.parametrize("case", ["--cells=1 --refine=1", "--mesh={two_cells} --preset=paper"])
def test_more_processes_than_cells(tmp_path, case):
    geometry = """SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 2, 1};
    Transfinite Curve{1, 3} = 3; Transfinite Curve{2, 4} = 2;
    Transfinite Surface{1}; Recombine Surface{1};
    """
    case = [word.format(two_cells=mesh_with_gmsh(tmp_path, geometry)) for word in case.split()]
    record, expected = solve_on(4, *case), solve(*case)
    assert record["energy"] == pytest.approx(expected["energy"], rel=1e-9)
    assert record["iterations"] == expected["iterations"]
    assert record["processes"] < 4 and "of 4 processes have work" in record["message"]


def test_a_long_record_and_its_warning_stay_on_their_own_streams():
    case = ("--problem=elasticity", "--lambda=1e4", "--cells=4", "--relaxation=jacobi", "--history")
    for _ in range(5):  # a launcher that mixes the two does so in some runs only
        result = mpirun(1, COMMAND, "solve", "--format=json", "--degree=6", "--threads=1", *case)
        assert len(result.stdout) > 8192, result.stderr  # more than a launcher reads at once
        assert f"fdmstar: {json.loads(result.stdout)['message']}" in result.stderr.splitlines()


def test_one_output_comes_out(tmp_path):
    case = ("--mesh=unstructured", "--source=0", "--dirichlet=boundary=x*y", "--rtol=1e-12")
    solve_on(3, *case, "--output", tmp_path / 'a&"b.vtu')
    reader = vtkXMLPUnstructuredGridReader()
    points, values = values_inside_cells(reader, tmp_path / 'a&"b.pvtu', "u")
    assert len(points) == 37
    assert values[:, 0] == pytest.approx(points[:, 0] * points[:, 1], abs=1e-9)


@pytest.mark.parametrize(
    "arguments, words",
    [
        ("solve --degree=64", "from 1 to 63"),
        ("solve --element=dq", "do not run in parallel"),
        ("solve --relaxation=femsem", "does not run in parallel"),
        ("solve --memory-limit=1MB", "needs an estimated"),
        ("solve --coefficient=x+y-0.1", "must be positive"),  # on one process
        ("solve --source=sqrt(y-0.4) --cells=8", "must be finite"),  # on some, with solvers built
        ("reproduce", "without mpirun"),
    ],
)
def test_an_error_ends_all_with_one_message(tmp_path, arguments, words):
    result = mpirun(4, COMMAND, *arguments.split(), cwd=tmp_path)
    messages = [line for line in result.stderr.splitlines() if line.startswith("fdmstar:")]
    assert result.returncode == 2 and len(messages) == 1 and words in messages[0], result.stderr


def test_compare_ranks_those_that_run_in_parallel():
    case = ("--dim=2", "--degree=4", "--cells=6", "--budget=1")
    result = mpirun(2, COMMAND, "compare", *case, "--format=json")
    records = {record["relaxation"]: record for record in json.loads(result.stdout)}
    assert result.returncode == 0 and records["femsem"]["status"] == "skipped"
    parallel = "fdm fdm-weighted fdm-incomplete jacobi chebyshev lor-amg coupled direct".split()
    for name in parallel:
        assert records[name]["processes"] == 2 and records[name]["rank"] <= len(parallel)
        assert records[name]["energy"] == pytest.approx(records["fdm"]["energy"], rel=1e-9)


def test_a_plain_run_does_not_load_petsc():
    result = fdmstar("solve", env=dict(os.environ, LD_DEBUG="files"))
    assert result.returncode == 0 and "libHYPRE" in result.stderr and "petsc" not in result.stderr


def test_the_scaling_experiment_is_run_and_drawn(tmp_path):
    words = "--launcher=" + " ".join(launcher())
    options = ("--cells=3", "--degree=2", "--processes=1,2", "--results", tmp_path, "--name=run")
    result = fdmstar("scaling", words, *options)
    assert result.returncode == 0, result.stderr
    rows = read_rows(tmp_path / "run" / "scaling.csv")
    found = [(row["scaling"], row["processes"], row["cells"]) for row in rows]
    assert found == [
        ("strong", "1", "3"),
        ("weak", "1", "2"),
        ("strong", "2", "3"),
        ("weak", "2", "3"),
    ]
    assert (tmp_path / "run" / "figures" / "scaling.png").exists()


@needs_large_cases
def test_a_bad_pivot_in_the_parallel_root_is_shifted_as_on_one_process():
    plate = ("--mesh=plate", "--dim=3", "--cells=26", "--eps=2e-4", "--problem=elasticity")
    case = (*plate, "--relaxation=direct", "--max-iterations=3", "--format=json")
    record = json.loads(mpirun(2, COMMAND, "solve", *case).stdout)
    assert record["status"] != "failed" and record["iterations"] > 0
