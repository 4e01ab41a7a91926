"""Exodus II, Nek5000 and MFEM meshes."""

import json
import math
import os
import re
import struct
from pathlib import Path

import pytest

from conftest import DATA, fdmstar, needs, needs_large_cases, output_of, refusal, solve
from gmsh_meshes import mesh_with_gmsh
from mesh_writers import MFEM_SQUARES, exodus_bar, nek_file

# Two cells with k = 1 and 3, between u = 4 and u = 0.
LAYERED = ("--source=0", "--exact=x<1?4-3*x:2-x")


@pytest.fixture
def public():
    if "FDMSTAR_FORMATS" not in os.environ:
        pytest.skip("FDMSTAR_FORMATS does not name a folder of public files in other formats")
    return Path(os.environ["FDMSTAR_FORMATS"])


@pytest.mark.parametrize(
    "name, dofs, measure, energy",
    [
        ("mfem_cylinder-hex-q2.gen", 7750, 3.14110472164, 0.126384565465),
        ("mfem_beam-hex.mesh", 400, 8, None),
        ("nekrs_ktau_channel.re2", 2368, 8, 0.263055053939),
    ],
)
def test_public_files_give_the_values_of_their_conversions(public, name, dofs, measure, energy):
    if name.endswith(".gen"):
        needs("netCDF")
    record = solve("--mesh", public / name, "--periodic=none")
    assert (record["dofs"], record["measure"]) == (dofs, pytest.approx(measure, rel=1e-10))
    assert energy is None or record["energy"] == pytest.approx(energy, rel=1e-10)


def test_a_public_nek_mesh_has_its_curves_and_links(public):
    record = solve("--mesh", public / "nekrs_hemi.re2", "--dirichlet=W", "--source=1")
    assert record["dofs"] == 60856
    # A box, less a hemisphere of radius 0.5 on a cylinder of height 0.05.
    exact = 18.2 * 6.4 * 3.25 - math.pi / 12 - math.pi / 4 * 0.05
    assert record["measure"] == pytest.approx(exact, rel=1e-7)
    channel = ("--mesh", public / "nekrs_ktau_channel.re2", "--dirichlet=W", "--source=1")
    assert solve(*channel, "--periodic=file")["energy"] == pytest.approx(8 / 3, rel=1e-7)


@pytest.mark.parametrize("file_kind", ["classic", "nc4"])
@pytest.mark.parametrize(
    "kind, width",
    [("QUAD4", 4), ("QUAD8", 8), ("QUAD9", 9), ("SHELL4", 4)]
    + [("HEX", 8), ("HEX20", 20), ("HEX27", 27)],
)
def test_exodus_cells_and_sets(tmp_path, kind, width, file_kind):
    needs("netCDF")
    mesh = exodus_bar(tmp_path, kind, width, file_kind)
    groups = ("--coefficient=steel=1", "--coefficient=20=3", "--dirichlet=1=4")
    assert solve("--mesh", mesh, *LAYERED, *groups, "--dirichlet=nodeset1")["h1_error"] < 1e-6
    pinned = ("--source=0", "--dirichlet=origin=5", "--neumann=boundary=nx", "--exact=5+x")
    assert solve("--mesh", mesh, *pinned)["h1_error"] < 1e-6
    if (kind, width) not in (("QUAD4", 4), ("SHELL4", 4), ("HEX", 8)):
        curved = exodus_bar(tmp_path, kind, width, file_kind, bulge=0.3)
        assert solve("--mesh", curved)["measure"] == pytest.approx(2.4, rel=1e-12)


def test_bad_exodus_files_are_refused(tmp_path):
    needs("netCDF")
    assert "type TETRA with 4 nodes" in refusal("--mesh", exodus_bar(tmp_path, "TETRA", 4))
    for file_kind in ("classic", "nc4"):
        mesh = exodus_bar(tmp_path, "HEX", 8, file_kind)
        whole = mesh.read_bytes()
        for length in (6, len(whole) // 3, 2 * len(whole) // 3, len(whole) - 4):
            mesh.write_bytes(whole[:length])
            assert mesh.name in refusal("--mesh", mesh)


def ring(dim):
    """Four cells between the radii 1 and 2. Their side 2 is outside, and side 4 inside."""
    units = [(1, 0), (0, 1), (-1, 0), (0, -1), (1, 0)]
    cells = [
        [(r * x, r * y) for r, (x, y) in ((1, a), (2, a), (2, b), (1, b))]
        for a, b in zip(units, units[1:])
    ]
    return cells if dim == 2 else [[(*x, z) for z in (0, 1) for x in cell] for cell in cells]


@pytest.mark.parametrize("dim, version, order", [(2, 1, "<"), (2, 2, ">"), (3, 3, "<")])
def test_nek_arcs_give_the_exact_volume_and_solution(tmp_path, dim, version, order):
    edges = [(2, 2), (4, -1), (6, 2), (8, -1)][: 2 * dim - 2]
    arcs = [(cell, edge, [radius], "C") for cell in range(1, 5) for edge, radius in edges]
    tags = [(cell, 4, [], "W") for cell in range(1, 5)]
    tags += [(cell, 2, [0, 0, 0, 0, 3], "MSH") for cell in range(1, 5)]
    mesh = nek_file(tmp_path, ring(dim), arcs, tags, version, order)
    case = ("--source=0", "--dirichlet=W", "--dirichlet=3=ln(2)", "--exact=ln(x^2+y^2)/2")
    record = solve("--mesh", mesh, "--degree=9", *case)
    assert record["measure"] == pytest.approx(3 * math.pi, rel=1e-12) and record["l2_error"] < 1e-6


def test_nek_spheres_give_the_exact_volume(tmp_path):
    square = [(-1, -1), (1, -1), (1, 1), (-1, 1)]
    cells = [
        [
            tuple(sign * r / math.sqrt(3) * (x, y, 1)[(a + turn) % 3] for a in range(3))
            for r in (1, 2)
            for x, y in square
        ]
        for turn in range(3)
        for sign in (1, -1)
    ]
    faces = [(cell, 4 + r, [0, 0, 0, r], "s") for cell in range(1, 7) for r in (1, 2)]
    record = solve("--mesh", nek_file(tmp_path, cells, faces))
    assert record["measure"] == pytest.approx(28 / 3 * math.pi, rel=1e-7)


def test_nek_midside_nodes_give_parabolas(tmp_path):
    mesh = nek_file(tmp_path, [[(0, 0), (1, 0), (1, 1), (0, 1)]], [(1, 3, [0.5, 1.3], "m")])
    assert solve("--mesh", mesh)["measure"] == pytest.approx(1.2, rel=1e-13)


@pytest.mark.parametrize(
    "curve, words",
    [
        ((1, 2, [0.5], "C"), "cannot be an arc"),
        ((1, 2, [], "e"), "type 'e'"),
        ((5, 2, [2], "C"), "does not exist"),
    ],
)
def test_bad_nek_curves_are_refused(tmp_path, curve, words):
    assert words in refusal("--mesh", nek_file(tmp_path, ring(2), [curve]))


def test_a_truncated_nek_file_is_refused(tmp_path):
    mesh = nek_file(tmp_path, ring(3), tags=[(1, 1, [], "W")])
    whole = mesh.read_bytes()
    for length in (40, 300, len(whole) - 10):
        mesh.write_bytes(whole[:length])
        assert "truncated" in refusal("--mesh", mesh)


@pytest.mark.parametrize("as_nodes", [False, True])
def test_mfem_attributes_and_sets_are_groups_whatever_the_file_is_called(tmp_path, as_nodes):
    nodes = "nodes\nFiniteElementSpace\nFiniteElementCollection: H1_2D_P1\nVDim: 2\nOrdering: 1\n"
    mesh = tmp_path / "looks_like_gmsh.msh"
    mesh.write_text(MFEM_SQUARES.replace("6\n2\n", "6\n" + nodes) if as_nodes else MFEM_SQUARES)
    groups = ("--coefficient=1=1", "--coefficient=right half=3", "--dirichlet=7=4")
    assert solve("--mesh", mesh, *LAYERED, *groups, "--dirichlet=cold")["h1_error"] < 1e-6


@pytest.mark.parametrize(
    "old, new, words",
    [
        ("6\n2\n", "6\nnodes\nFiniteElementSpace\nFiniteElementCollection: H1_2D_P3\n", "curved"),
        ("MFEM mesh v1.3", "MFEM NC mesh v1.0", "nonconforming"),
        ("MFEM mesh v1.3", "MFEM NURBS mesh v1.0", "NURBS"),
        ("2 3 1 2 5 4", "2 2 1 2 5", "triangle"),
        ("2 3 1 2 5 4", "2 3 1 2 9 4", "node 9"),
        ("vertices\n6", "vertices\n6000000000", "cannot hold"),
    ],
)
def test_other_mfem_meshes_are_refused(tmp_path, old, new, words):
    (tmp_path / "a.mesh").write_text(MFEM_SQUARES.replace(old, new))
    assert words in refusal("--mesh", tmp_path / "a.mesh")


FIELD = DATA / "field"


def groups_of(path, kind="facet"):
    return json.loads(fdmstar("mesh", path, "--format=json").stdout)[f"{kind}_groups"]


@pytest.mark.parametrize("options", [None, "-format msh22", "-order 2", "-part 2"])
@pytest.mark.parametrize("subdivide", [False, True])
def test_a_periodic_map_without_node_pairs_joins_the_whole_side(tmp_path, options, subdivide):
    geometry = (FIELD / "transfinite.geo").read_text()
    if subdivide:
        geometry += "Mesh.SubdivisionAlgorithm = 2;\n"
    mesh = FIELD / "transfinite.msh"
    if options or subdivide:
        mesh = mesh_with_gmsh(tmp_path, geometry, *(options or "").split(), dim=3)
    wave = "sin(2*pi*z+.5)"
    data = ("--reaction=1", "--neumann=xmin=0", f"--source=(1+4*pi^2)*{wave}", f"--exact={wave}")
    record = solve("--mesh", mesh, "--degree=4", *data)
    assert record["l2_error"] < 5e-4 and (subdivide or record["dofs"] == 2028)


def test_links_that_join_only_a_rim_are_refused(tmp_path):
    text = (FIELD / "transfinite.msh").read_text()
    (tmp_path / "rim.msh").write_text(text.replace("16 1 0 0 0 0 1 0 0 0 0 1 1 0 0 0 1", "0"))
    message = refusal("--mesh", tmp_path / "rim.msh")
    assert "no facet around it" in message and "--periodic none" in message


def test_exodus_shells_in_the_plane_have_their_edges():
    needs("netCDF")
    record = solve("--mesh", FIELD / "shell_2d.exo", "--source=1", "--dirichlet=1", "--probe=.5,0")
    assert record["probe1.u"] == pytest.approx(0, abs=1e-12)
    for name in ("shell2_line.exo", "string_attribute.exo"):
        assert solve("--mesh", FIELD / name)["dofs"] == 16


def test_nek_sides_that_are_not_translates_are_refused():
    assert "no translate" in refusal("--mesh", FIELD / "sector120.re2")
    assert solve("--mesh", FIELD / "sector120.re2", "--periodic=none")["status"] == "ok"


def test_each_nek_field_has_its_own_tags():
    groups = groups_of(FIELD / "two_fields.re2")
    assert len(re.findall(r"field\d\.t: 1\b", groups)) == 2, groups
    assert "name one" in refusal("--mesh", FIELD / "two_fields.re2", "--dirichlet=t=1")


@needs_large_cases
def test_a_million_nek_cells_have_whole_numbers_as_periodic_partners(tmp_path):
    n = 1000
    rows = [(i, j) for j in range(n) for i in range(n)]
    cells = [[(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)] for i, j in rows]
    # The float with the bits of the integer n, which is the cell opposite the first.
    partner = struct.unpack("f", struct.pack("i", n))[0]
    mesh = nek_file(tmp_path, cells, tags=[(1, 4, (partner, 2), "P")], version=1)
    # The only condition is on the linked facet, so the refusal shows that it was joined.
    assert "makes periodic" in refusal("--mesh", mesh, "--degree=1", "--neumann=P=1")


@pytest.mark.parametrize("name, cells", [("as_printed", "right half"), ("unquoted", "right")])
def test_mfem_sets_are_read_as_mfem_reads_them(name, cells):
    assert f"{cells}: 1" in groups_of(FIELD / f"mfem_{name}.mesh", "cell")


@pytest.mark.parametrize("name", ["part.bdf", "part.unv"])
def test_the_advice_to_convert_with_gmsh_works(tmp_path, name):
    geometry = (FIELD / "transfinite.geo").read_text().split("Periodic")[0]
    output_of("gmsh", mesh_with_gmsh(tmp_path, geometry, dim=3), "-save", "-o", tmp_path / name)
    advice = refusal("--mesh", tmp_path / name).split("convert it with: ")[1]
    output_of(*advice.replace("FILE", name).split(), cwd=tmp_path)
    assert solve("--mesh", tmp_path / "mesh.msh")["measure"] == pytest.approx(1)
