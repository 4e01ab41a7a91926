"""The bases on the interval."""

import numpy
from numpy.typing import ArrayLike

from fdmstar import _core
from fdmstar.arrays import Floats, floats
from fdmstar.errors import InputError


class Basis:
    """A basis of the polynomials of one degree on [-1, 1].

    `kind` is "fdm", "lobatto", "gauss", "hierarchical", or "fdm_slopes" for the broken basis of
    H(curl) and H(div). `mass` and `stiffness` are its exact matrices. In the FDM basis, the first
    and the last function belong to the ends.
    """

    def __init__(self, kind: str, degree: int) -> None:
        kinds = _core.BasisKind.__members__
        if kind not in kinds:
            raise InputError(f"a basis cannot be {kind!r}: it must be one of {', '.join(kinds)}")
        self._kind = kinds[kind]
        self.kind = kind
        self.degree = degree
        self.mass: Floats = numpy.asarray(_core.integrate_basis(self._kind, degree, 0))
        self.stiffness: Floats = numpy.asarray(_core.integrate_basis(self._kind, degree, 1))

    def tabulate(self, points: ArrayLike, derivative: int = 0) -> Floats:
        """Returns a derivative of the functions, which the last axis runs over, at the points."""
        x = floats(points, "the points")
        table = numpy.asarray(_core.tabulate_basis(self._kind, self.degree, x, derivative))
        return table.reshape(*x.shape, self.degree + 1)
