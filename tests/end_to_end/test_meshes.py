import csv
import math

import pytest

from conftest import fdmstar, output_of, solve
from gmsh_meshes import PARALLELOGRAM, QUARTER_RING, TWO_MATERIALS, mesh_with_gmsh, quarter_ring

RING_AREA = 3 * math.pi / 4


@pytest.mark.parametrize("preset", ["paper", "fast"])
def test_public_meshes_give_the_values_of_an_independent_code(meshes, preset):
    with open(meshes / "index.tsv", newline="") as index:
        entries = [row for row in csv.DictReader(index, delimiter="\t") if row["measure"]]
    assert entries
    for entry in entries:
        name = entry["file"]
        case = ("--mesh", meshes / name, "--periodic=none", "--quadrature=gauss")
        record = solve(*case, "--preset", preset)
        assert record["dofs"] == int(entry["dofs_p3"]), name
        assert record["measure"] == pytest.approx(float(entry["measure"]), rel=1e-11), name
        if entry["energy_p3"]:
            assert record["energy"] == pytest.approx(float(entry["energy_p3"]), rel=1e-9), name
        assert record["message"] == "", name


@pytest.mark.parametrize(
    "name, words",
    [
        ("firedrake_tri_bin41", "triangle"),
        ("petsc_tet", "tetrahedron"),
        ("petsc_hexwedge", "prism"),
        ("gridap_surface_quads", "surface"),
    ],
)
def test_unsupported_public_meshes_are_refused(meshes, name, words):
    result = fdmstar("solve", "--mesh", meshes / f"refuse_{name}.msh")
    assert result.returncode == 2 and words in result.stderr.split(".msh")[-1]


@pytest.mark.parametrize("dim, highest", [(2, 10), (3, 9)])
def test_every_order_that_gmsh_writes_is_read(tmp_path, dim, highest):
    if dim == 3 and not output_of("sh", "-c", "gmsh --version 2>&1").startswith("4.8"):
        highest = 5  # later versions take minutes for the hexahedra beyond
    for order in range(1, highest + 1):
        mesh = quarter_ring(tmp_path, dim, order)
        record = solve("--mesh", mesh, "--degree=1")
        tolerance = max(8.0**-order, 1e-8 if dim == 2 else 1e-5)
        assert record["measure"] == pytest.approx(RING_AREA, abs=tolerance), order
        # Where Gmsh puts the inner nodes of curved cells depends on its version, so the order of
        # the nodes is checked on a parallelogram. One out of place would make its map curved.
        geometry = (
            PARALLELOGRAM
            + "Extrude {0.2, 0.1, 1} { Surface{1}; Layers{1}; Recombine; }\n" * (dim == 3)
        )
        mesh = mesh_with_gmsh(tmp_path, geometry, "-order", order, dim=dim)
        quadratic = ("--dirichlet=boundary=x*x-y*y+x*z", "--exact=x*x-y*y+x*z")
        record = solve("--mesh", mesh, "--degree=2", "--source=0", "--rtol=1e-11", *quadratic)
        assert record["h1_error"] < 1e-7, order


def harmonic():
    return "--dirichlet=boundary=exp(x)*sin(y)", "--exact=exp(x)*sin(y)"


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("order", [2, 3, 4])
def test_cells_without_inner_nodes_are_read(tmp_path, dim, order):
    geometry = QUARTER_RING[dim] + "Mesh.SecondOrderIncomplete = 1;\n"
    mesh = mesh_with_gmsh(tmp_path, geometry, "-order", order, dim=dim)
    record = solve("--mesh", mesh, "--degree=6", "--source=0", *harmonic())
    complete = solve("--mesh", quarter_ring(tmp_path, dim, order))
    # Gmsh's versions place the nodes inside curved faces differently.
    assert record["measure"] == pytest.approx(complete["measure"], rel=1e-9 if dim == 2 else 1e-6)
    assert record["h1_error"] < 1e-4


@pytest.mark.parametrize("dim", [2, 3])
def test_every_form_of_a_file_gives_one_result(tmp_path, dim):
    def energy(*options):
        mesh = quarter_ring(tmp_path, dim, 2, *options)
        record = solve("--mesh", mesh, "--dirichlet=cold", "--neumann=12=x", "--source=steel=y")
        assert record["message"] == "", options
        return record["energy"]

    expected = energy()
    for version in ("msh22", "msh41"):
        for more in ([], ["-bin"], ["-part", 3], ["-part", 3, "-bin"], ["-save_parametric"]):
            assert energy("-format", version, *more) == pytest.approx(expected, rel=1e-9)
    assert energy("-save_all") == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("factor", [1e-9, 1e9])
@pytest.mark.parametrize("preset", ["paper", "fast"])
def test_the_unit_of_length_only_scales_the_result(tmp_path, factor, preset):
    plain = solve("--mesh", quarter_ring(tmp_path, 3, 2), "--preset", preset)
    geometry = QUARTER_RING[3] + f"Mesh.ScalingFactor = {factor};\n"
    mesh = mesh_with_gmsh(tmp_path, geometry, "-order", 2, dim=3)
    scaled = solve("--mesh", mesh, "--preset", preset)
    assert scaled["energy"] / factor**5 == pytest.approx(plain["energy"], rel=1e-9)
    assert abs(scaled["iterations"] - plain["iterations"]) <= 1


@pytest.mark.parametrize("version", ["msh22", "msh41"])
def test_a_cell_in_two_groups_counts_once(tmp_path, version):
    record = solve("--mesh", mesh_with_gmsh(tmp_path, TWO_MATERIALS, "-format", version))
    assert record["measure"] == pytest.approx(1, rel=1e-12)


def test_surfaces_that_were_not_merged_need_permission(tmp_path):
    geometry = """SetFactory("OpenCASCADE");
    Rectangle(1) = {0, 0, 0, 1, 1}; Rectangle(2) = {1, 0, 0, 1, 1};
    Transfinite Curve{:} = 3; Transfinite Surface{:}; Recombine Surface{:};
    """
    mesh = mesh_with_gmsh(tmp_path, geometry)
    assert "not merged" in fdmstar("solve", "--mesh", mesh).stderr
    assert fdmstar("solve", "--mesh", mesh).returncode == 2
    assert "not merged" in solve("--mesh", mesh, "--allow-cracks")["message"]


@pytest.mark.parametrize("dim, remedy", [(2, "RecombineAll"), (3, "SubdivisionAlgorithm = 2")])
def test_the_remedy_for_simplices_works(tmp_path, dim, remedy):
    shape = "Disk(1) = {0, 0, 0, 1};" if dim == 2 else "Box(1) = {0, 0, 0, 1, 1, 1};"
    geometry = f'SetFactory("OpenCASCADE");\n{shape}\nMesh.MeshSizeMin = 0.5;\n'
    result = fdmstar("solve", "--mesh", mesh_with_gmsh(tmp_path, geometry, dim=dim))
    assert result.returncode == 2 and remedy in result.stderr
    geometry += result.stderr.split("In Gmsh, set ")[1].strip().replace(" and ", ";") + ";\n"
    assert solve("--mesh", mesh_with_gmsh(tmp_path, geometry, dim=dim))["status"] == "ok"


@pytest.mark.parametrize("dim, degree", [(2, 15), (3, 4)])
@pytest.mark.parametrize("mesh", ["kershaw", "kershaw-linear"])
def test_the_fast_preset_converges_on_the_worst_kershaw_mesh(mesh, dim, degree):
    case = ("--mesh", mesh, "--eps=0.05", "--dim", dim, "--degree", degree, "--quadrature=gauss")
    expected = solve(*case, "--preset=paper")["energy"]
    assert solve(*case)["energy"] == pytest.approx(expected, rel=1e-9)
