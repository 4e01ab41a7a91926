"""What is to be solved."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any

from fdmstar import _core
from fdmstar.data import Datum, Piecewise, Value
from fdmstar.meshes import Mesh


@dataclass(frozen=True, eq=False)
class Problem:
    """An equation with its data. Each member is the command's option of that name.

    `equation` is "poisson", "elasticity", "mixed", "hcurl" or "hdiv". A value is a number, an
    expression such as "1 + x^2", a callable, or a sequence of those for a vector. A callable gets
    the points as an array of the shape (dim, n), and for `neumann` and `robin` the outward normals
    too if it takes two arguments. A dictionary gives one value per group. `robin` maps groups to
    pairs (H, G). None takes the command's default.
    """

    mesh: Mesh
    equation: str = "poisson"
    degree: int = 3
    _: KW_ONLY
    coefficient: Piecewise | None = None
    mu: Piecewise | None = None
    lambda_: Piecewise | None = None
    young: Piecewise | None = None
    poisson_ratio: Piecewise | None = None
    plane_stress: bool = False
    reaction: Piecewise | None = None
    source: Piecewise | None = None
    dirichlet: Mapping[Any, Value] | None = None
    neumann: Mapping[Any, Value] | None = None
    robin: Mapping[Any, tuple[Value, Value]] | None = None
    periodic: str = ""
    exact: Value | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.mesh, Mesh):
            raise TypeError(f"the mesh must be an fdmstar.Mesh, not {type(self.mesh).__name__}")
        if isinstance(self.degree, bool) or not hasattr(self.degree, "__index__"):
            raise TypeError(f"the degree must be an integer, not {type(self.degree).__name__}")

    @property
    def components(self) -> int:
        """Of the solution."""
        return 1 if self.equation == "poisson" else self.mesh.dim

    def _datum(self, name: str) -> Datum:
        """For a load or a boundary value."""
        scalar = name == "neumann" and self.equation == "hdiv"
        has_normal = name in ("neumann", "robin")
        return Datum(name, self.mesh, 1 if scalar else self.components, has_normal)

    def _robin(self) -> list[_core.RobinCondition]:
        conditions = []
        for group, pair in dict(self.robin or {}).items():
            if not isinstance(pair, (tuple, list)) or len(pair) != 2:
                raise TypeError("robin must map groups to pairs (H, G)")
            h = Datum("robin", self.mesh, has_normal=True).function(pair[0])
            g = self._datum("robin").function(pair[1])
            conditions.append(_core.RobinCondition(str(group), h, g))
        return conditions

    def _to_native(self) -> _core.Problem:
        materials = {
            "coefficient": self.coefficient,
            "mu": self.mu,
            "lambda": self.lambda_,
            "young": self.young,
            "poisson_ratio": self.poisson_ratio,
            "reaction": self.reaction,
        }
        data = {name: Datum(name, self.mesh).pieces(given) for name, given in materials.items()}
        data["source"] = self._datum("source").pieces(self.source)
        data["dirichlet"] = self._datum("dirichlet").on_facets(self.dirichlet)
        data["neumann"] = self._datum("neumann").on_facets(self.neumann)
        return _core.Problem(
            self.mesh._native,
            self.equation,
            self.degree,
            data,
            None if self.exact is None else self._datum("exact").function(self.exact),
            self._robin(),
            self.periodic,
            self.plane_stress,
        )
