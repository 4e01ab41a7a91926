"""Meshes from arrays, from meshio and from the files that it reads."""

import meshio
import numpy
import pytest

import fdmstar
from conftest import DATA, solve
from fdmstar import InputError, Problem
from gmsh_meshes import quarter_ring


def energy_on(mesh, **data):
    return fdmstar.solve(Problem(mesh, source=1, **data), rtol=1e-11).energy


def test_an_abaqus_mesh_has_its_element_and_node_sets():
    mesh = fdmstar.read_mesh(DATA / "two_bars.inp")
    groups = {(group.dim, group.name): group.size for group in mesh.groups}
    assert groups == {
        (3, "STEEL"): 1,
        (3, "COPPER"): 1,
        (2, "COLD"): 1,
        (2, "HOT"): 1,
        (0, "TIP"): 1,
    }
    data = dict(coefficient={"STEEL": 1, "COPPER": 3}, dirichlet={"COLD": 0, "HOT": 4})
    assert fdmstar.solve(Problem(mesh, source=0, **data)).at([1, 0.3, 0.2]).u == pytest.approx(3)


@pytest.mark.parametrize("dim, order", [(2, 1), (2, 2), (2, 3), (3, 1), (3, 2), (3, 3)])
def test_meshio_gives_the_mesh_that_our_reader_gives(tmp_path, dim, order):
    path = quarter_ring(tmp_path, dim, order)
    ours, theirs = fdmstar.read_mesh(path), fdmstar.from_meshio(meshio.read(path))
    assert theirs.nodes == pytest.approx(ours.nodes, abs=1e-14)
    assert sorted(theirs.groups) == sorted(ours.groups)


def test_physical_groups_come_through_meshio():
    path = DATA / "field" / "edge_support.msh"
    ours, theirs = fdmstar.read_mesh(path), fdmstar.from_meshio(meshio.read(path))
    assert len(ours.groups) > 1 and sorted(theirs.groups) == sorted(ours.groups)


@pytest.mark.parametrize("suffix", ["vtk", "vtu", "xdmf"])
def test_other_formats_keep_curved_cells_and_tags(tmp_path, suffix):
    path = quarter_ring(tmp_path, 3, 2)
    grid = meshio.read(path)
    cells = grid.cells_dict["hexahedron27"]
    tags = {"material": [numpy.arange(len(cells)) % 2]}
    written = meshio.Mesh(grid.points, [("hexahedron27", cells)], cell_data=tags)
    written.write(tmp_path / f"ring.{suffix}")
    mesh = fdmstar.read_mesh(tmp_path / f"ring.{suffix}")
    expected = energy_on(fdmstar.read_mesh(path)) / 2
    found = energy_on(mesh, coefficient={"material:0": 2, "material:1": 2})
    assert found == pytest.approx(expected)


@pytest.mark.parametrize("dim", [2, 3])
def test_our_own_output_is_a_mesh(tmp_path, dim):
    path = tmp_path / "u.vtu"
    record = solve("--mesh", quarter_ring(tmp_path, dim, 3), "--output", path)
    assert energy_on(fdmstar.read_mesh(path)) == pytest.approx(record["energy"])


def test_a_mesh_from_arrays_has_groups_of_cells_and_of_vertices():
    vertices = numpy.array([(x, y) for y in (0, 1) for x in (0, 1, 2)], dtype=numpy.float32)
    cells = numpy.array([[0, 1, 3, 4], [1, 2, 4, 5]], dtype=numpy.uint8)
    mesh = fdmstar.make_mesh(vertices, cells, vertex_groups={"ends": [0, 3, 2, 5]})
    assert (mesh.dim, mesh.cells, mesh.nodes.shape) == (2, 2, (2, 4, 2))
    assert energy_on(mesh, dirichlet={"ends": 0}) == pytest.approx(2 / 3)


SQUARE = [(0, 0), (1, 0), (0, 1), (1, 1)]


@pytest.mark.parametrize(
    "vertices, cells, error, words",
    [
        (SQUARE, [[0, 1, 2, 4]], InputError, "node 4"),
        (SQUARE, [[0, 1, 2, -1]], InputError, "node -1"),
        (SQUARE, [[0, 1, 3, 2]], InputError, "tangled"),
        (SQUARE, [[0, 1, 2]], InputError, r"\(n, 4\) or \(n, 8\)"),
        (SQUARE, [[0.0, 1, 2, 3]], TypeError, "integers"),
        (SQUARE, numpy.zeros((0, 4), int), InputError, "no quadrilaterals"),
        ([0, 1, 2, 3], [[0, 1, 2, 3]], InputError, r"\(n, 2\) or \(n, 3\)"),
        ([*SQUARE[:3], (1, numpy.inf)], [[0, 1, 2, 3]], InputError, "not finite"),
        ("square", [[0, 1, 2, 3]], TypeError, "real numbers"),
    ],
)
def test_bad_arrays_are_refused(vertices, cells, error, words):
    with pytest.raises(error, match=words):
        fdmstar.make_mesh(vertices, cells)


def test_bad_meshes_and_files_are_refused(tmp_path):
    with pytest.raises(InputError, match="only quadrilaterals and hexahedra"):
        fdmstar.from_meshio(meshio.Mesh(SQUARE, [("triangle", [[0, 1, 2]])]))
    with pytest.raises(InputError, match="the set 'a'"):
        fdmstar.from_meshio(meshio.Mesh(SQUARE, [("quad", [[0, 1, 3, 2]])], cell_sets={"a": [[1]]}))
    for name in ("broken.vtu", "broken.msh", "broken.inp", "broken"):
        (tmp_path / name).write_text("*Node\n1, one\n")
        with pytest.raises(InputError, match="broken"):
            fdmstar.read_mesh(tmp_path / name)
    with pytest.raises(InputError, match="absent"):
        fdmstar.read_mesh(tmp_path / "absent.inp")
    with pytest.raises(InputError, match="limit"):
        fdmstar.box_mesh(3, 100_000)
