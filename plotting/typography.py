"""The report's page shows symbols and units where the plain tables have ASCII and bare numbers."""

import re
from html import escape

_SYMBOLS = (
    (r"\blambda ?= ?inf\b", "λ = ∞"),
    (r"\blambda ?= ?", "λ = "),
    (r"\bl=(?=\d)", "ℓ = "),
    (r"\b([dp])=(?=\d)", r"\1 = "),
    (r"\[Q_p\]\^d", "[Q<sub>p</sub>]<sup>d</sup>"),
    (r"\b(DQ|RT)_p-(\d)", r"\1<sub>p−\2</sub>"),
    (r"\b(DQ|RT)_p\b", r"\1<sub>p</sub>"),
    (r"(?<=[\d>]) x (?=\d|DQ)", " × "),
    (r"\bp\^(\d(?:\.\d+)?)", r"p<sup>\1</sup>"),
)
_SECONDS = ((60.0, "min"), (1.0, "s"), (1e-3, "ms"), (1e-6, "µs"))
_BYTES = ((1e9, "GB"), (1e6, "MB"), (1e3, "kB"))


def typeset(text: str) -> str:
    """Text as HTML."""
    html = escape(text)
    for pattern, symbol in _SYMBOLS:
        html = re.sub(pattern, symbol, html)
    return html


def _in_units(value: float, units: tuple[tuple[float, str], ...]) -> str:
    size, name = next((unit for unit in units if value >= unit[0]), units[-1])
    return f"{float(f'{value / size:.3g}'):g} {name}"


def readable(column: str, text: str) -> str:
    """A cell with the unit that suits it, if its column's name ends in one."""
    if not re.fullmatch(r"\d+(\.\d+)?(e[+-]\d+)?", text):
        return text
    if column.endswith(" s"):
        return _in_units(float(text), _SECONDS)
    if column.endswith(" MB"):
        return _in_units(1e6 * float(text), _BYTES)
    if re.search(r"\b(dofs|unknowns)\b", column) and text.isdigit():
        return f"{int(text):,}"
    return text


def heading(column: str) -> str:
    """Without the unit that `readable` moves into the cells."""
    return re.sub(r" MB$", " memory", column.removesuffix(" s"))
