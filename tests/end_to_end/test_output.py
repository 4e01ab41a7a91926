import resource


import meshio
import numpy
import pytest
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

from conftest import fdmstar, solve
from gmsh_meshes import quarter_ring
from vtk_cells import values_inside_cells


@pytest.mark.parametrize("dim", [2, 3])
def test_vtk_interpolates_the_solution_inside_curved_cells(tmp_path, dim):
    u = "x^2-y^2+x*z" if dim == 3 else "x^2-y^2"
    case = ("--degree=4", "--source=0", f"--dirichlet=boundary={u}", "--rtol=1e-12")
    solve("--mesh", quarter_ring(tmp_path, dim, 2), *case, "--output", tmp_path / "u.vtu")
    points, values = values_inside_cells(vtkXMLUnstructuredGridReader(), tmp_path / "u.vtu", "u")
    x, y, z = points.T
    assert len(x) == 2 ** (dim + 1) and 1 < min(numpy.hypot(x, y)) < max(numpy.hypot(x, y)) < 2
    assert values[:, 0] == pytest.approx(x**2 - y**2 + x * z, abs=1e-9)


def test_meshio_reads_a_displacement_and_a_pressure(tmp_path):
    # u = (x^2, 0) with mu = 1 and lambda = 3 has the pressure lambda div u = 6 x.
    case = ("--problem=mixed", "--lambda=3", "--body-force=-10,0", "--dirichlet=boundary=x^2,0")
    solve(*case, "--mesh=unstructured", "--rtol=1e-12", "--output", tmp_path / "new" / "u.vtu")
    grid = meshio.read(tmp_path / "new" / "u.vtu")
    x = grid.points[:, 0]
    assert grid.cells[0].type == "VTK_LAGRANGE_QUADRILATERAL"
    assert grid.point_data["u"] == pytest.approx(numpy.outer(x**2, [1, 0, 0]), abs=1e-9)
    assert grid.point_data["p"] == pytest.approx(6 * x, abs=1e-7)


def test_a_file_is_replaced_whole_or_not_at_all(tmp_path):
    def small_disk():
        # MPICH's shared memory counts as a file too.
        resource.setrlimit(resource.RLIMIT_FSIZE, (10_000_000,) * 2)

    path = tmp_path / "u.vtu"
    path.write_text("kept")
    result = fdmstar("solve", "--degree=15", "--cells=45", "--output", path, preexec_fn=small_disk)
    assert result.returncode == 2 and "cannot write" in result.stderr
    assert fdmstar("solve", "--max-iterations=1", "--output", path).returncode == 1
    assert path.read_text() == "kept" and list(tmp_path.iterdir()) == [path]
