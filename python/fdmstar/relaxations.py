"""Relaxations that are written in Python, or loaded from plug-ins."""

import json
import os
from collections.abc import Callable
from typing import Any

import numpy

from fdmstar import _core
from fdmstar.arrays import Floats, floats
from fdmstar.errors import InputError
from fdmstar.levels import Level
from fdmstar.results import Record

# By name: what makes the relaxation, and its basis.
_registered: dict[str, tuple[Callable[[Level], Any], str]] = {}


def register_relaxation(name: str, make: Callable[[Level], Any], basis: str = "fdm") -> None:
    """Makes a relaxation known to the option `relaxation`, and to `compare`.

    `make(level)` returns an approximate inverse M of the level's operator: a function from r to
    M r, a matrix, or a LinearOperator. M must be symmetric and positive definite, and the cycle
    supplies the damping. `basis` is that of the vectors, "fdm" or "lobatto". Registering a name
    again replaces its function.
    """
    if not callable(make):
        raise TypeError(f"a relaxation is made by a function, not by {type(make).__name__}")
    if basis not in ("fdm", "lobatto"):
        raise InputError(f"a relaxation's basis is 'fdm' or 'lobatto', not {basis!r}")
    if name not in _registered:
        _core.register_relaxation(name, basis == "lobatto")
    elif _registered[name][1] != basis:
        raise InputError(f"the relaxation {name} has another basis already; choose a new name")
    _registered[name] = make, basis


def load_plugin(path: str | os.PathLike[str]) -> list[str]:
    """Loads a C++ plug-in, and returns the names of its relaxations."""
    return _core.load_plugin(os.fsencode(path))


def set_up(name: str, native: _core.Level) -> Callable[[_core.Array], Floats]:
    """The compiled module calls this for each level, and what it returns for each residual."""
    level = Level(native)
    inverse = _registered[name][0](level)
    if not callable(inverse) and not hasattr(inverse, "__matmul__"):
        found = type(inverse).__name__
        raise TypeError(f"the relaxation {name} must make a function or a matrix, not {found}")

    def apply(residual: _core.Array) -> Floats:
        r = numpy.asarray(residual)
        z = floats(inverse(r) if callable(inverse) else inverse @ r, f"the result of {name}")
        if z.size != r.size:
            raise InputError(f"the result of {name} must have the shape {r.shape}, not {z.shape}")
        return z

    return apply


def labelled_records(text: str) -> list[Record]:
    """Those of a JSON array, each with the language in which its relaxation was timed."""
    records: list[Record] = json.loads(text)
    for record in records:
        record["timed_in"] = "Python" if record["relaxation"] in _registered else "C++"
    return records
