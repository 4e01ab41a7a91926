"""The parts from which relaxations are made."""

from functools import cached_property, partial

import numpy
from scipy.sparse import csr_matrix
from scipy.sparse.linalg import LinearOperator

from fdmstar import _core
from fdmstar.arrays import Floats, Indices, linear_operator, sparse
from fdmstar.errors import InputError


class Level:
    """A space with its matrices and stars. Each part is made on first use, and then kept.

    Vectors have the `size` free unknowns, in the solver's basis. For the mixed problem, the level
    is that of the displacement. Arrays and matrices stay valid for ever. The level that a
    relaxation is given raises RuntimeError for anything else once its solver is gone.
    """

    def __init__(self, native: _core.Level) -> None:
        self._native = native
        self.size, self._coarse_size, self.dim, self.degree, self.components = native.sizes()

    @cached_property
    def operator(self) -> LinearOperator:
        """The operator, without a matrix."""
        return linear_operator(self.size, self._native.apply, self._native.apply)

    @cached_property
    def diagonal(self) -> Floats:
        """The operator's diagonal."""
        return numpy.asarray(self._native.diagonal())

    @cached_property
    def matrix(self) -> csr_matrix:
        """The operator, with up to (degree + 1)^(2 dim) entries per cell and pair of components."""
        return sparse(self._native.matrix(), self.size)

    @cached_property
    def surrogate(self) -> csr_matrix:
        """The separable approximation of the operator, which is sparse in the FDM basis."""
        return sparse(self._native.surrogate(), self.size)

    @cached_property
    def low_order(self) -> csr_matrix:
        """The matrix of multilinear elements between the Lobatto nodes, in the Lobatto basis."""
        return sparse(self._native.low_order(), self.size)

    def _change_of_basis(self, inverse: bool) -> LinearOperator:
        def apply(transposed: bool, x: Floats) -> _core.Array:
            return self._native.change_basis(x, inverse, transposed)

        return linear_operator(self.size, partial(apply, False), partial(apply, True))

    @property
    def to_lobatto(self) -> LinearOperator:
        """From the free unknowns of a function to its values at the free Lobatto nodes."""
        return self._change_of_basis(inverse=False)

    @property
    def from_lobatto(self) -> LinearOperator:
        """The inverse of `to_lobatto`."""
        return self._change_of_basis(inverse=True)

    @cached_property
    def prolongation(self) -> csr_matrix:
        """From the free unknowns of Q1 on the same mesh."""
        return sparse(self._native.prolongation(), self._coarse_size)

    @cached_property
    def coarse_matrix(self) -> csr_matrix:
        """The operator on Q1."""
        return sparse(self._native.coarse_matrix(), self._coarse_size)

    @cached_property
    def stars(self) -> list[Indices]:
        """The unknowns of each vertex star that has any, of all components, in ascending order."""
        unknowns, starts = map(numpy.asarray, self._native.stars())
        return [unknowns[begin:end] for begin, end in zip(starts, starts[1:])]

    def star_matrix(self, star: int, kind: str = "surrogate") -> csr_matrix:
        """The rows and columns of `stars[star]`, of the "surrogate" or of the "exact" matrix."""
        if kind not in ("surrogate", "exact"):
            raise InputError(f"a star's matrix is 'surrogate' or 'exact', not {kind!r}")
        unknowns = self.stars[star]
        rows = (self.matrix if kind == "exact" else self.surrogate)[unknowns]
        # Indexing the columns would take time in proportion to the whole size.
        places = numpy.minimum(numpy.searchsorted(unknowns, rows.indices), len(unknowns) - 1)
        kept = unknowns[places] == rows.indices
        starts = numpy.concatenate([[0], numpy.cumsum(kept)])[rows.indptr]
        return csr_matrix((rows.data[kept], places[kept], starts), shape=(len(unknowns),) * 2)
