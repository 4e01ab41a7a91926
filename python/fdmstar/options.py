"""A solver's options, as the command's text."""

from collections.abc import Mapping

from fdmstar import _core

Option = str | float | bool | None

_NAMES = sorted(name.replace("-", "_") for name in _core.solver_options())


def as_text(options: Mapping[str, Option]) -> dict[str, str]:
    for name in options:
        if name not in _NAMES:
            raise TypeError(f"a solver has no option {name!r}, but only {', '.join(_NAMES)}")
    return {
        name.replace("_", "-"): str(value).lower() if isinstance(value, bool) else str(value)
        for name, value in options.items()
        if value is not None
    }
