"""Checked conversions between NumPy and the compiled module."""

from collections.abc import Callable, Sequence

import numpy
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_matrix
from scipy.sparse.linalg import LinearOperator

from fdmstar import _core
from fdmstar.errors import InputError

Floats = NDArray[numpy.float64]
Indices = NDArray[numpy.int64]


def _of_kind(values: object, kinds: str, what: str, wanted: str) -> NDArray[numpy.generic]:
    array = numpy.asarray(values)
    if array.dtype.kind not in kinds and array.size > 0:
        found = array.dtype if isinstance(values, numpy.ndarray) else type(values).__name__
        raise TypeError(f"{what} must be {wanted}, not {found}")
    return array


def floats(values: object, what: str) -> Floats:
    """The same memory, if it has contiguous doubles."""
    array = _of_kind(values, "biuf", what, "real numbers")
    return numpy.require(array, numpy.float64, ["C", "A"])


def indices(values: ArrayLike, what: str) -> Indices:
    return numpy.require(_of_kind(values, "iu", what, "integers"), numpy.int64, ["C", "A"])


def points_in_space(points: ArrayLike, what: str) -> Floats:
    """With a third coordinate, if they have two."""
    given = floats(points, what)
    if given.ndim != 2 or given.shape[1] not in (2, 3):
        raise InputError(f"{what} must have the shape (n, 2) or (n, 3), not {given.shape}")
    return given if given.shape[1] == 3 else numpy.pad(given, ((0, 0), (0, 1)))


def sparse(parts: Sequence[_core.Array], columns: int) -> csr_matrix:
    values, column_of, starts = map(numpy.asarray, parts)
    return csr_matrix((values, column_of, starts), shape=(len(starts) - 1, columns))


def linear_operator(
    size: int,
    apply: Callable[[Floats], _core.Array],
    apply_transpose: Callable[[Floats], _core.Array] | None,
) -> LinearOperator:
    def checked(action: Callable[[Floats], _core.Array]) -> Callable[[ArrayLike], Floats]:
        return lambda x: numpy.asarray(action(floats(x, "a vector")))

    transpose = None if apply_transpose is None else checked(apply_transpose)
    return LinearOperator((size, size), checked(apply), transpose, dtype=numpy.float64)
