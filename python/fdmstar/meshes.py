"""Meshes from files, generators, arrays and meshio."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy
from numpy.typing import ArrayLike

from fdmstar import _core, meshio_input
from fdmstar.arrays import Floats, indices, points_in_space
from fdmstar.errors import InputError


class Group(NamedTuple):
    """A set of cells, facets, edges or vertices, which data refer to by name or number."""

    dim: int
    name: str
    number: int | None
    size: int


class Mesh:
    """A conforming mesh of quadrilaterals or hexahedra. The functions of this module make them.

    `nodes` is a read-only view of the cells' maps, by cell, node and coordinate. A cell's nodes
    are its Gauss-Lobatto grid, with its first axis running fastest.
    """

    def __init__(self, native: _core.Mesh) -> None:
        if not isinstance(native, _core.Mesh):
            raise TypeError("make a mesh with read_mesh, box_mesh, make_mesh or from_meshio")
        self._native = native
        self.dim = native.dim()
        self.nodes: Floats = numpy.asarray(native.nodes())[..., : self.dim]
        self.cells = len(self.nodes)
        self.groups = [
            Group(dim, name.decode(errors="replace"), number, size)
            for dim, name, number, size in native.groups()
        ]

    def __repr__(self) -> str:
        names = [group.name or group.number for group in self.groups]
        return f"<fdmstar.Mesh of {self.cells} cells in {self.dim}D, with the groups {names}>"


def read_mesh(path: str | os.PathLike[str]) -> Mesh:
    """Reads a Gmsh, Exodus II, Nek5000 or MFEM file, or else any that meshio knows by its suffix.

    Raises InputError if it cannot be read, or is no mesh of quadrilaterals or hexahedra.
    """
    try:
        return Mesh(_core.read_mesh(os.fsencode(path)))
    except InputError as error:
        if not meshio_input.may_read(Path(path), str(error)):
            raise
    return from_meshio(meshio_input.read(Path(path)))


def generated_mesh(
    name: str, dim: int = 2, cells: int | None = None, eps: float | None = None
) -> Mesh:
    """One of the command's meshes, such as "shaken" or "kershaw", with its options."""
    if name not in _core.generated_meshes():
        names = ", ".join(_core.generated_meshes())
        raise InputError(f"there is no generated mesh {name!r}, but only {names}")
    options = {"mesh": name, "dim": dim, "cells": cells, "eps": eps}
    return Mesh(_core.generate_mesh({key: str(v) for key, v in options.items() if v is not None}))


def box_mesh(dim: int, cells: int) -> Mesh:
    """The unit square or cube, with that many cells along each side."""
    return generated_mesh("cartesian", dim, cells)


def make_mesh(
    vertices: ArrayLike,
    cells: ArrayLike,
    *,
    cell_groups: Mapping[str, ArrayLike] | None = None,
    vertex_groups: Mapping[str, ArrayLike] | None = None,
) -> Mesh:
    """Makes straight-sided cells, each from a row of 4 or 8 indices into the rows of `vertices`.

    As in the C++ library, bit a of a corner's place in its row is set if it lies at the far end of
    the cell's axis a. For corners that go round, as VTK's do, use `from_meshio`. A group of
    vertices stands for the largest facets, edges and vertices within it.
    """
    corners = indices(cells, "the cells")
    if corners.ndim != 2 or corners.shape[1] not in (4, 8):
        raise InputError(f"the cells must have the shape (n, 4) or (n, 8), not {corners.shape}")
    count = corners.shape[1]
    going_round = indices(corners[:, [0, 1, 3, 2, 4, 5, 7, 6][:count]], "the cells")
    shape = _core.Shape.__members__["quad" if count == 4 else "hexahedron"]
    sets: list[meshio_input.Set] = [
        (name, None, of_nodes, indices(members, f"the group {name!r}"))
        for of_nodes, groups in ((False, cell_groups), (True, vertex_groups))
        for name, members in (groups or {}).items()
    ]
    positions = points_in_space(vertices, "the vertices")
    return Mesh(_core.mesh_from_arrays(positions, [(shape, count, False, going_round)], sets))


def from_meshio(mesh: Any) -> Mesh:
    """Converts a `meshio.Mesh` of quadrilaterals or hexahedra of any order.

    Its cell sets, point sets and Gmsh's physical groups become groups. So does each value of other
    integer cell data, as "NAME:VALUE".
    """
    if not all(hasattr(mesh, member) for member in ("points", "cells", "cell_sets")):
        raise TypeError(f"from_meshio takes a meshio.Mesh, not {type(mesh).__name__}")
    positions = points_in_space(mesh.points, "the points")
    blocks = meshio_input.blocks_of(mesh)
    return Mesh(_core.mesh_from_arrays(positions, blocks, meshio_input.sets_of(mesh)))
