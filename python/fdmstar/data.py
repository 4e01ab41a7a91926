"""Coefficients, loads and boundary values: numbers, expressions and callables."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, TypeAlias

import numpy

from fdmstar import _core
from fdmstar.arrays import Floats, floats
from fdmstar.errors import InputError
from fdmstar.meshes import Mesh

Scalar: TypeAlias = float | str | Callable[..., Any]
# None marks a free component of a Dirichlet condition.
Value: TypeAlias = Scalar | Sequence[Scalar | None] | Floats


@dataclass(frozen=True)
class Tensor:
    """A symmetric coefficient for Poisson, from (kxx, kyy[, kzz]) and (kxy[, kyz, kxz])."""

    diagonal: Value
    off_diagonal: Value = 0


# A group is a name or a number. The empty name stands for all cells that no other group has.
Piecewise: TypeAlias = Value | Tensor | Mapping[Any, Value | Tensor]


def _takes_normal(function: Callable[..., Any]) -> bool:
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return False
    positional = [p for p in parameters if p.kind <= p.POSITIONAL_OR_KEYWORD]
    return sum(p.default is p.empty for p in positional) > 1


@dataclass(frozen=True)
class Datum:
    """What one member of a problem takes."""

    name: str
    mesh: Mesh
    components: int = 1
    has_normal: bool = False
    # A value that is valid for every scalar coefficient and every load.
    stand_in: float = 0.25

    def pieces(self, given: Piecewise | None) -> list[_core.OnGroup]:
        if given is None:
            return []
        by_group = given if isinstance(given, Mapping) else {"": given}
        return [_core.OnGroup(str(group), self.function(v)) for group, v in by_group.items()]

    def on_facets(self, given: Mapping[Any, Value] | None) -> list[_core.OnGroup]:
        if given is not None and not isinstance(given, Mapping):
            raise TypeError(f'{self.name} must map groups to values, as {{"boundary": 0}} does')
        return self.pieces(given)

    def function(self, value: Value | Tensor) -> _core.Function:
        if isinstance(value, Tensor):
            dim = self.mesh.dim
            diagonal = replace(self, name="a tensor's diagonal", components=dim)
            off = replace(self, name="a tensor's off_diagonal", components=2 * dim - 3, stand_in=0)
            return _core.Function.tensor(
                diagonal.function(value.diagonal), off.function(value.off_diagonal)
            )
        if isinstance(value, str):
            option = self.name.replace("_", "-") if " " not in self.name else "coefficient"
            return _core.Function.parse(
                value, option, self.components, self.has_normal, self.mesh._native
            )
        if callable(value):
            return self._on_arrays(value, _takes_normal(value))
        if isinstance(value, (list, tuple)) and not all(isinstance(v, Real) for v in value):
            return self._of_components(value)
        numbers = floats(value, self.name)
        if numbers.ndim > 1 or (numbers.size != self.components and (numbers.ndim or numbers)):
            raise self._wrong_shape(numbers.shape)
        return _core.Function.constant([*numbers.ravel().tolist(), 0, 0][:3])

    def _wrong_shape(self, shape: tuple[int, ...]) -> InputError:
        wanted = "one value" if self.components == 1 else f"{self.components} components"
        hint = "; for a tensor, use fdmstar.Tensor" if self.name == "coefficient" else ""
        return InputError(f"{self.name} must have {wanted}, but has the shape {shape}{hint}")

    def _of_components(self, values: Sequence[Any]) -> _core.Function:
        if len(values) != self.components:
            raise self._wrong_shape((len(values),))
        held = [0 if value is None else value for value in values]
        if any(map(callable, held)):
            if any(isinstance(value, str) for value in held):
                raise TypeError(f"{self.name} cannot mix expressions and callables")
            normal = [callable(value) and _takes_normal(value) for value in held]

            def each(*arguments: Floats) -> list[object]:
                return [v(*arguments[: 1 + n]) if callable(v) else v for v, n in zip(held, normal)]

            function = self._on_arrays(each, any(normal))
        else:
            texts = [v if isinstance(v, str) else repr(floats(v, self.name).item()) for v in held]
            function = self.function(",".join(texts))
        free = [value is None for value in values]
        return function.with_free([*free, False, False][:3]) if any(free) else function

    def _on_arrays(self, function: Callable[..., Any], takes_normal: bool) -> _core.Function:
        if takes_normal and not self.has_normal:
            raise TypeError(f"the function for {self.name} must take one argument, the points")

        checked = False

        def rows_at(x: Floats, n: Floats) -> list[Floats]:
            return self._rows(function(x, n) if takes_normal else function(x), x.shape[1])

        def call(points: _core.Array, normals: _core.Array) -> Floats:
            nonlocal checked
            x, n = (numpy.asarray(array)[: self.mesh.dim] for array in (points, normals))
            rows = rows_at(x, n)
            if not checked and x.shape[1] > 1 and any(row.ndim == 0 for row in rows):
                for alone in (slice(1), slice(-1, None)):
                    self._require_constant(rows, rows_at(x[:, alone], n[:, alone]))
                checked = True
            if len(rows) == 1 and rows[0].shape == x.shape[1:]:
                return rows[0]
            return numpy.stack([numpy.broadcast_to(row.ravel(), x.shape[1]) for row in rows])

        stand_in = [self.stand_in * (c < self.components) for c in range(3)]
        return _core.Function.on_arrays(call, self.components, takes_normal, stand_in)

    def _require_constant(self, rows: list[Floats], at_one_point: list[Floats]) -> None:
        """One number for all points must be a constant, and not a sum or a norm over them."""
        for row, alone in zip(rows, at_one_point):
            if row.ndim == 0 and not numpy.array_equal(row, alone, equal_nan=True):
                raise InputError(
                    f"the function for {self.name} returns one number that depends on all the "
                    "points; it gets an array of the shape (dim, n), so reduce with axis=0"
                )

    def _rows(self, result: Any, count: int) -> list[Floats]:
        """What a callable has returned, by component. Each has a number or one per point."""
        what = f"the values of the function for {self.name}"
        if not isinstance(result, (list, tuple)):
            result = floats(result, what)
            result = [result] if result.ndim == 0 or self.components == 1 else result
        rows = [floats(row, what) for row in result[: self.components + 1]]
        shapes = ((), (count,), (1, count))
        if len(rows) != self.components or any(row.shape not in shapes for row in rows):
            wanted = (count,) if self.components == 1 else (self.components, count)
            found = (len(result), *rows[0].shape)[len(rows) == 1 :] if rows else (0,)
            raise InputError(f"{what} must have the shape {wanted}, not {found}")
        return rows
