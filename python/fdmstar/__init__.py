"""High-order finite elements with vertex-star relaxation. docs/python.md is the manual.

Names are imported on first use, so drawing reports and reading results need no compiled module.
"""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING

from fdmstar.errors import (
    InputError,
    MemoryLimitError,
    NotApplicable,
    NotConverged,
    SolverError,
    SolverWarning,
)
from fdmstar.results import read_results

if TYPE_CHECKING:
    from fdmstar.bases import Basis
    from fdmstar.comparison import compare
    from fdmstar.data import Tensor
    from fdmstar.levels import Level
    from fdmstar.meshes import Mesh, box_mesh, from_meshio, generated_mesh, make_mesh, read_mesh
    from fdmstar.problem import Problem
    from fdmstar.relaxations import load_plugin, register_relaxation
    from fdmstar.solution import Solution
    from fdmstar.solver import Solver, solve

__all__ = [
    "Basis",
    "InputError",
    "Level",
    "MemoryLimitError",
    "Mesh",
    "NotApplicable",
    "NotConverged",
    "Problem",
    "Solution",
    "Solver",
    "SolverError",
    "SolverWarning",
    "Tensor",
    "box_mesh",
    "compare",
    "from_meshio",
    "generated_mesh",
    "load_plugin",
    "make_mesh",
    "read_mesh",
    "read_results",
    "register_relaxation",
    "solve",
]

_MODULES = "bases comparison data levels meshes problem relaxations solution solver".split()


def __dir__() -> list[str]:
    return __all__


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in (*__all__, "__version__"):
            raise AttributeError(f"module 'fdmstar' has no attribute '{name}'")
        if find_spec("fdmstar._core") is None:
            raise ImportError(
                "this copy of fdmstar has no compiled module; build it with `pip install .` or "
                "`make python`"
            )
        globals()["__version__"] = import_module("fdmstar._core").version
        for module in _MODULES:
            members = vars(import_module(f"fdmstar.{module}"))
            globals().update({key: members[key] for key in __all__ if key in members})
        return globals()[name]
