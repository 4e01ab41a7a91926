"""Small meshes in the formats of Exodus II, Nek5000 and MFEM."""

import itertools
import struct
import subprocess

ROUND = [(0, 0), (2, 0), (2, 2), (0, 2)]
SIDE_MIDDLES = [(1, 0), (2, 1), (1, 2), (0, 1)]
# Exodus's nodes, on a grid of three points per axis.
EXODUS_NODES = {
    2: [*ROUND, *SIDE_MIDDLES, (1, 1)],
    3: [(*place, z) for z in (0, 2) for place in ROUND]
    + [(*place, z) for places, z in ((SIDE_MIDDLES, 0), (ROUND, 1), (SIDE_MIDDLES, 2))
       for place in places]
    + [(1, 1, 1), (1, 1, 0), (1, 1, 2), (0, 1, 1), (2, 1, 1), (1, 0, 1), (1, 2, 1)],
}


def exodus_bar(folder, kind, width, file_kind="classic", bulge=0.0):
    """Two unit cells along x, in the blocks 10 and 20. The side set 1 is x = 0; the node sets are
    x = 2, numbered 1 too, and the origin. The top is y = 1 + bulge x (2 - x)."""
    dim = 3 if kind.startswith(("HEX", "TET")) else 2
    grid = list(itertools.product(range(5), *[range(3)] * (dim - 1)))
    places = EXODUS_NODES[dim][:width]
    connect = [
        ",".join(str(grid.index((i + 2 * cell, *rest)) + 1) for i, *rest in places)
        for cell in (0, 1)
    ]
    points = [(i / 2, j / 2 * (1 + bulge * i / 2 * (2 - i / 2)), sum(k) / 2) for i, j, *k in grid]
    end = [str(number + 1) for number, place in enumerate(grid) if place[0] == 4]
    shell = kind.startswith("SHELL")
    axes = "xyz" if shell else "xyz"[:dim]
    coordinates = "".join(
        f"coord{axis} = {','.join(repr(x[a]) for x in points)};" for a, axis in enumerate(axes)
    )
    text = f"""netcdf bar {{
    dimensions: len_name = 8; num_dim = {len(axes)}; num_nodes = {len(grid)}; num_el_blk = 2;
      num_el_in_blk1 = 1; num_el_in_blk2 = 1; width = {width}; num_side_sets = 1; num_side_ss1 = 1;
      num_node_sets = 2; num_nod_ns1 = {len(end)}; num_nod_ns2 = 1;
    variables: {"".join(f"double coord{axis}(num_nodes);" for axis in axes)}
      int eb_prop1(num_el_blk); char eb_names(num_el_blk, len_name);
      int connect1(num_el_in_blk1, width); connect1:elem_type = "{kind}";
      int connect2(num_el_in_blk2, width); connect2:elem_type = "{kind}";
      int ss_prop1(num_side_sets); int elem_ss1(num_side_ss1); int side_ss1(num_side_ss1);
      int ns_prop1(num_node_sets); char ns_names(num_node_sets, len_name);
      int node_ns1(num_nod_ns1); int node_ns2(num_nod_ns2);
    data: {coordinates} eb_prop1 = 10, 20; eb_names = "steel", "";
      connect1 = {connect[0]}; connect2 = {connect[1]};
      ss_prop1 = 1; elem_ss1 = 1; side_ss1 = {6 if shell else 4};
      ns_prop1 = 1, 2; ns_names = "", "origin"; node_ns1 = {",".join(end)}; node_ns2 = 1;
    }}"""
    path = folder / "bar.e"
    subprocess.run(["ncgen", "-k", file_kind, "-o", path], input=text, text=True, check=True)
    return path


def nek_file(folder, cells, curves=(), tags=(), version=2, order="<"):
    """Corners go round. A curve or a tag is (element, side, values, type), counted from 1."""
    dim = len(cells[0][0])
    whole, real, width = ("i", "f", 4) if version == 1 else ("d", "d", 8)
    header = f"#v00{version}{len(cells):9}{dim:3}{len(cells):9} hdr"
    data = bytearray(header.ljust(80).encode() + struct.pack(order + "f", 6.54321))
    for corners in cells:
        coordinates = [x[a] for a in range(dim) for x in corners]
        data += struct.pack(order + whole + real * len(coordinates), 0, *coordinates)
    for records in (curves, tags):
        data += struct.pack(order + whole, len(records))
        for element, side, values, kind in records:
            padded = [*values, *[0] * 5][:5]
            data += struct.pack(order + 2 * whole + 5 * real, element, side, *padded)
            data += kind.ljust(width).encode()
    path = folder / "mesh.re2"
    path.write_bytes(data)
    return path


MFEM_SQUARES = """MFEM mesh v1.3
dimension
2
elements # attribute, shape, vertices
2
1 3 0 1 4 3
2 3 1 2 5 4
attribute_sets
1
"right half" 1 2
boundary
2
7 1 0 3
8 1 2 5
bdr_attribute_sets
1
"cold" 1 8
vertices
6
2
0 0  1 0  2 0  0 1  1 1  2 1
mfem_mesh_end
"""
