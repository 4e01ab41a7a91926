"""Abaqus files as its own preprocessor and others write them."""

import subprocess
from pathlib import Path

import numpy as np
import pytest

import fdmstar
from fdmstar import InputError, Problem

FLAT = (Path(__file__).parents[1] / "data" / "two_bars.inp").read_text()
BODY = FLAT.split("row\n")[1]
ASSEMBLY = f"""*Heading
** Tr\xe4ger
*Part, name=Unused
*Node
10, 7., 7., 7.
*End Part
*Part, name="Two bars"
{BODY}*End Part
*Assembly, name=Assembly
*Instance, name=Bars-1, part="Two bars"
0., 0., 5.
0., 0., 0., 0., 0., 1., 90.
*End Instance
*Node
10, 9., 9., 9.
*Nset, nset=Reference
10,
*Nset, nset=Cold, instance=Bars-1, generate
10, 100, 30
*Elset, elset=Cold, instance=Bars-1
1,
*Elset, elset=_End_S4, internal, instance=Bars-1
2,
*Surface, type=ELEMENT, name=End
_End_S4, S4
*Elset, elset=Both
Bars-1.STEEL, Bars-1.2
*End Assembly
*Step
*Node Output
U,
*End Step
"""


def read(folder, text):
    (folder / "mesh.inp").write_text(text, encoding="latin-1")
    return fdmstar.read_mesh(folder / "mesh.inp")


def sizes(mesh):
    return {(group.dim, group.name): group.size for group in mesh.groups}


@pytest.mark.parametrize(
    "old, new",
    [
        ("50, 1., 1., 0.", "** a comment\n50, 1., 1., 0."),
        ("50, 1., 1., 0.", "*NODE\n50, 1.D0, 1."),
        ("C3D8", "dc3d8"),
        ("*Element, type", "*Element,\n type"),
        ("2, 20, 30, 60,", "*Element, type=C3D8R, elset=COPPER\n2, 20, 30, 60,\n"),
        ("10, 40, 70, 100", "10, 40\n*Nset, nset=cold\n70, 100"),
        ("30, 120, 30", "30, 60, 30\n90, 90\n120, 999999999999"),
        ("*Nset, nset=TIP\n120,", "*Include, input=tip.inp"),
    ],
)
def test_other_spellings_give_the_same_mesh(tmp_path, old, new):
    assert old in FLAT
    (tmp_path / "tip.inp").write_text("*Nset, nset=TIP\n120\n")
    plain, other = read(tmp_path, FLAT), read(tmp_path, FLAT.replace(old, new))
    assert np.array_equal(plain.nodes, other.nodes) and sizes(plain) == sizes(other)


def test_an_assembly_places_its_instance_and_has_its_own_sets(tmp_path):
    mesh = read(tmp_path, ASSEMBLY)
    assert mesh.nodes.min(axis=(0, 1)) == pytest.approx([-1, 0, 5])
    assert mesh.nodes.max(axis=(0, 1)) == pytest.approx([0, 2, 6])
    assert sizes(mesh)[2, "Bars-1.COLD"] == 1 and sizes(mesh)[3, "Both"] == 2
    data = dict(coefficient={"Cold": 2, "COPPER": 4}, dirichlet={"Cold": 0}, neumann={"End": 8})
    u = fdmstar.solve(Problem(mesh, source=0, **data))
    assert u.at([-0.5, 2, 5.5]).u == pytest.approx(8 / 2 + 8 / 4)


@pytest.mark.parametrize("side, name", [*enumerate("zmin zmax ymin xmax ymax xmin".split(), 1)])
def test_a_surface_has_the_side_that_it_names(tmp_path, side, name):
    rows = {4: "2", 6: "1"}.get(side, "ALL")
    mesh = read(
        tmp_path, FLAT + f"*Elset, elset=ALL\nSTEEL, COPPER\n*Surface, name=S\n{rows}, S{side}"
    )
    ours, box = (
        fdmstar.solve(Problem(mesh, source="x+2*y+4*z", dirichlet={g: 0})) for g in ("S", name)
    )
    assert ours.energy == pytest.approx(box.energy)


@pytest.mark.parametrize("side, name", [*enumerate("ymin xmax ymax xmin".split(), 1)])
def test_a_surface_in_the_plane_has_the_edge_that_it_names(tmp_path, side, name):
    square = "*NODE\n1,0,0\n2,1,0\n3,1,1\n4,0,1\n*ELEMENT,TYPE=CPE4\n7,1,2,3,4\n"
    mesh = read(tmp_path, square + f"*SURFACE,NAME=S\n7,S{side}")
    ours, box = (
        fdmstar.solve(Problem(mesh, source="x+3*y", dirichlet={g: 0})) for g in ("S", name)
    )
    assert ours.energy == pytest.approx(box.energy)


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("order, incomplete", [(1, 0), (2, 0), (2, 1)])
def test_gmsh_writes_the_same_curved_mesh_in_both_formats(tmp_path, dim, order, incomplete):
    (tmp_path / "ring.geo").write_text(
        f"""Point(1) = {{1, 0, 0}}; a[] = Extrude {{1, 0, 0}} {{ Point{{1}}; Layers{{2}}; }};
        b[] = Extrude {{{{0, 0, 1}}, {{0, 0, 0}}, 1}} {{ Curve{{a[1]}}; Layers{{2}}; Recombine; }};
        If ({dim} == 3) c[] = Extrude {{0, 0, 1}} {{ Surface{{b[1]}}; Layers{{1}}; Recombine; }};
          Physical Volume("all") = {{c[1]}}; Physical Surface("held") = {{c[2]}};
        Else Physical Surface("all") = {{b[1]}}; Physical Curve("held") = {{b[2]}}; EndIf
        Mesh.ElementOrder = {order}; Mesh.SecondOrderIncomplete = {incomplete};
        """
    )
    energies = []
    for name in ("ring.msh", "ring.inp"):
        command = ["gmsh", f"-{dim}", "ring.geo", "-o", name]
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
        mesh = fdmstar.read_mesh(tmp_path / name)
        energies.append(fdmstar.solve(Problem(mesh, source="x*y", dirichlet={"held": 0})).energy)
    assert energies[0] == pytest.approx(energies[1])


@pytest.mark.parametrize(
    "text, message",
    [
        ("", "no elements"),
        ("version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
        (FLAT.replace("C3D8", "C3D10"), "line 16: .*C3D10"),
        (FLAT.replace("110, 100", "110"), "does not have 8 nodes"),
        (FLAT.replace("110, 100", "110, 7"), "7 is used, but not defined"),
        (FLAT + "*Elset, elset=A\nIRON", "no set 'IRON'"),
        (FLAT + "*Ngen\n10, 20", "NGEN: it is not supported"),
        (FLAT + "*Include, input=mesh.inp", "include each other"),
        (FLAT + "*Include, input=absent.inp", "absent.inp: cannot be read"),
        (ASSEMBLY + "*Instance, name=Other, part=Unused", "merge them"),
    ],
    ids=lambda text: text[-20:],
)
def test_what_cannot_be_read_is_refused_with_its_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)
