"""From meshio's cell blocks, sets and cell data to the library's blocks and sets."""

import re
from pathlib import Path
from typing import Any

import numpy

from fdmstar import _core, abaqus
from fdmstar.arrays import Indices, indices
from fdmstar.errors import InputError

Block = tuple[_core.Shape, int, bool, Indices]
# The name, the number, whether the members are nodes, and the members.
Set = tuple[str, int | None, bool, Indices]

_LAGRANGE = {"CURVE": "line", "QUADRILATERAL": "quad", "HEXAHEDRON": "hexahedron"}
# Cell data with more values than this number the cells, and do not group them.
_MOST_TAGS = 1000


def _block(kind: str, nodes: Indices) -> Block:
    lagrange = kind.startswith("VTK_LAGRANGE_")
    name = _LAGRANGE.get(kind.split("_")[-1], kind) if lagrange else re.sub(r"\d+$", "", kind)
    if name not in _core.Shape.__members__ or nodes.ndim != 2:
        raise InputError(
            f"the mesh has cells of the type {kind}; only quadrilaterals and hexahedra are "
            "supported"
        )
    # meshio turns only these into VTK's order. The other types of high order keep Gmsh's.
    in_vtk_order = lagrange or kind in ("hexahedron20", "hexahedron27")
    return _core.Shape.__members__[name], nodes.shape[1], in_vtk_order, nodes


def blocks_of(mesh: Any) -> list[Block]:
    return [_block(block.type, indices(block.data, "the cells")) for block in mesh.cells]


def _tags(mesh: Any, name: str) -> Indices | None:
    """One integer per element, through all blocks, if the cell data of this name are such."""
    arrays = [numpy.asarray(array) for array in mesh.cell_data[name]]
    sizes = [len(block.data) for block in mesh.cells]
    if [array.size for array in arrays] != sizes or any(a.dtype.kind not in "iu" for a in arrays):
        return None
    return indices(numpy.concatenate([array.ravel() for array in arrays]), name)


def _dimensions(mesh: Any) -> Indices:
    """Of each element."""
    by_shape = {"vertex": 0, "line": 1, "hexahedron": 3}
    dims = [by_shape.get(block[0].name, 2) for block in blocks_of(mesh)]
    return numpy.repeat(dims, [len(block.data) for block in mesh.cells])


def _physical_groups(mesh: Any, tags: Indices) -> list[Set]:
    names = {
        (int(key[0]), int(key[1])): name
        for name, key in mesh.field_data.items()
        if numpy.shape(key) == (2,)
    }
    dims = _dimensions(mesh)
    return [
        (names.get((tag, dim), ""), tag, False, numpy.flatnonzero((tags == tag) & (dims == dim)))
        for tag, dim in numpy.unique(numpy.column_stack([tags, dims]), axis=0).tolist()
        if tag > 0
    ]


def _groups_of_cell_data(mesh: Any) -> list[Set]:
    sets: list[Set] = []
    for name in mesh.cell_data:
        tags = _tags(mesh, name)
        if tags is not None and name == "gmsh:physical":
            sets += _physical_groups(mesh, tags)
        elif tags is not None and not name.startswith("gmsh:"):
            values = numpy.unique(tags)
            if len(values) <= _MOST_TAGS:
                sets += [(f"{name}:{v}", None, False, numpy.flatnonzero(tags == v)) for v in values]
    return sets


def _members(mesh: Any, name: str) -> Indices:
    """Of a cell set, counted through all blocks."""
    parts, first = [numpy.zeros(0, numpy.int64)], 0
    for block, given in zip(mesh.cells, mesh.cell_sets[name]):
        members = indices([] if given is None else given, f"the set {name!r}").ravel()
        if numpy.any((members < 0) | (members >= len(block.data))):
            raise InputError(f"the set {name!r} has a cell that its block of {block.type} lacks")
        parts.append(members + first)
        first += len(block.data)
    return numpy.concatenate(parts)


def sets_of(mesh: Any) -> list[Set]:
    sets = _groups_of_cell_data(mesh)
    # meshio has Gmsh's names as cell sets too, and only those list a cell in several groups.
    numbers = {name: number for name, number, _, _ in sets}
    for name in mesh.cell_sets:
        if not name.startswith("gmsh:"):
            sets = [other for other in sets if other[0] != name]
            sets.append((name, numbers.get(name), False, _members(mesh, name)))
    for name, members in mesh.point_sets.items():
        sets.append((name, None, True, indices(members, f"the set {name!r}")))
    return sets


def may_read(path: Path, refusal: str) -> bool:
    """Whether meshio should try a file that the library has refused with this message."""
    if not path.is_file() or "a Git LFS pointer" in refusal or "a web page" in refusal:
        return False
    if path.suffix.lower() in (".msh", ".mesh", ".re2", ".e", ".exo", ".ex2", ".g"):
        return "fdmstar.read_mesh" in refusal
    import meshio

    return path.suffix.lower() in meshio.extension_to_filetypes


def read(path: Path) -> Any:
    import meshio

    if path.suffix.lower() == ".inp":
        return abaqus.read(path)
    try:
        return meshio.read(path)
    # meshio exits where it cannot parse a file, and its parsers raise all kinds of errors.
    except (Exception, SystemExit) as error:
        raise InputError(f"{path}: meshio cannot read it: {error!r}") from error
