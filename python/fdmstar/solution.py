"""A function on the mesh, with the record of what made it."""

import os
from functools import cached_property
from typing import NamedTuple

import numpy
from numpy.typing import ArrayLike

from fdmstar import _core
from fdmstar.arrays import Floats, floats, points_in_space
from fdmstar.errors import InputError
from fdmstar.relaxations import labelled_records


class PointValues(NamedTuple):
    """What a problem does not have is zero."""

    u: Floats
    # -k grad u or k curl u. For H(div), the first entry is k div u.
    flux: Floats
    # xx, yy, zz, xy, yz and xz.
    stress: Floats
    von_mises: Floats


class Solution:
    """The result of a solve. It never uses its solver or calls the problem's functions again.

    `converged` is false only if a monitor stopped the solve, or in a NotConverged; `message` then
    says why.
    `record` has the fields that `fdmstar solve --format json` prints, and "timed_in".
    """

    def __init__(self, native: _core.Solution, components: int) -> None:
        self._native = native
        self._components: int | slice = 0 if components == 1 else slice(components)
        self.record = labelled_records(f"[{native.json()}]")[0]
        self.message = native.message()
        self.converged: bool = self.record["status"] == "ok"
        self.iterations: int = self.record["iterations"]
        self.energy: float = self.record["energy"]
        self.error_estimate: float | None = self.record["error_estimate"]
        self.l2_error: float | None = self.record["l2_error"]
        self.h1_error: float | None = self.record["h1_error"]

    def __repr__(self) -> str:
        return f"<fdmstar.Solution: {self.record['status']} after {self.iterations} iterations>"

    @property
    def coefficients(self) -> Floats:
        """The free unknowns in the solver's basis, which must not be changed.

        In Q_p they are those of the function that is u at the free Lobatto nodes and 0 at the
        Dirichlet ones. So `level.to_lobatto` takes them to u's values at the free nodes.
        """
        return numpy.asarray(self._native.coefficients(False))

    @property
    def pressure_coefficients(self) -> Floats:
        """The same for the pressure of the mixed problem. For the others it is empty."""
        return numpy.asarray(self._native.coefficients(True))

    @cached_property
    def positions(self) -> Floats:
        """Each cell's (degree + 1)^dim Gauss-Lobatto nodes in turn, one per row."""
        return numpy.asarray(self._native.positions())[:, : self.record["dim"]]

    @cached_property
    def values(self) -> Floats:
        """The values at those nodes: a number, or a row of components, for each."""
        return numpy.asarray(self._native.values())[:, self._components]

    def at(self, points: ArrayLike) -> PointValues:
        """Returns the values at one point, or at each row of an array of the shape (n, dim).

        A point that several cells hold gets their mean. Raises InputError outside the mesh.
        """
        given = floats(points, "the points")
        if given.shape[-1:] == (2,) and self.record["dim"] == 3:
            raise InputError("the points have 2 coordinates, but the mesh is in 3D")
        rows = numpy.asarray(self._native.at(points_in_space(numpy.atleast_2d(given), "points")))
        found = rows[0] if given.ndim == 1 else rows
        u = found[..., self._components]
        return PointValues(u, found[..., 3:6], found[..., 6:12], found[..., 12])

    def write(self, path: str | os.PathLike[str]) -> None:
        """Writes a .vtu file for ParaView, with the flux or the stress."""
        self._native.write(os.fsencode(path))
