"""Geometries of our own, meshed by Gmsh itself."""

import subprocess

RING = """
Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {2, 0, 0};
Point(4) = {0, 2, 0}; Point(5) = {0, 1, 0};
Line(1) = {2, 3}; Circle(2) = {3, 1, 4}; Line(3) = {4, 5}; Circle(4) = {5, 1, 2};
Curve Loop(1) = {1:4}; Plane Surface(1) = {1};
Transfinite Curve{1, 3} = 3; Transfinite Curve{2, 4} = 5;
Transfinite Surface{1}; Recombine Surface{1};
"""

# A quarter of the ring 1 < r < 2, of area 3 pi / 4; in 3D it is 1 deep.
QUARTER_RING = {
    2: RING
    + """
Physical Curve("cold", 11) = {4}; Physical Curve("heated", 12) = {2};
Physical Curve("ends", 13) = {1, 3}; Physical Surface("steel", 21) = {1};
""",
    3: RING
    + """
new[] = Extrude {0, 0, 1} { Surface{1}; Layers{2}; Recombine; };
Physical Surface("cold", 11) = {new[5]}; Physical Surface("heated", 12) = {new[3]};
Physical Surface("ends", 13) = {1, new[0], new[2], new[4]};
Physical Volume("steel", 21) = {new[1]};
""",
}

PARALLELOGRAM = """
Point(1) = {0, 0, 0}; Point(2) = {1, 0.1, 0}; Point(3) = {1.3, 1.1, 0}; Point(4) = {0.3, 1, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 1};
Curve Loop(1) = {1:4}; Plane Surface(1) = {1};
Transfinite Curve{1:4} = 3; Transfinite Surface{1}; Recombine Surface{1};
"""

# The unit square in unstructured cells, cut at x = 1/2. Every cell is in two groups.
TWO_MATERIALS = """
h = 0.2;
Point(1) = {0, 0, 0, h}; Point(2) = {0.5, 0, 0, h}; Point(3) = {1, 0, 0, h};
Point(4) = {1, 1, 0, h}; Point(5) = {0.5, 1, 0, h}; Point(6) = {0, 1, 0, h};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 4}; Line(4) = {4, 5};
Line(5) = {5, 6}; Line(6) = {6, 1}; Line(7) = {2, 5};
Curve Loop(1) = {1, 7, 5, 6}; Plane Surface(1) = {1};
Curve Loop(2) = {7, -4, -3, -2}; Plane Surface(2) = {2};
Mesh.RecombineAll = 1; Mesh.SubdivisionAlgorithm = 1;
Physical Curve("left side", 1) = {6}; Physical Curve(2) = {3}; Physical Curve("cut", 3) = {7};
Physical Surface("soft", 1) = {1}; Physical Surface("hard", 2) = {2};
Physical Surface("all", 3) = {1, 2};
"""


def mesh_with_gmsh(folder, geometry, *options, dim=2):
    (folder / "part.geo").write_text(geometry)
    path = folder / f"part{len(list(folder.glob('*.msh')))}.msh"
    command = ["gmsh", f"-{dim}", folder / "part.geo", "-o", path, *map(str, options)]
    subprocess.run(command, check=True, capture_output=True)
    return path


def quarter_ring(folder, dim, order, *options):
    return mesh_with_gmsh(folder, QUARTER_RING[dim], "-order", order, *options, dim=dim)
