"""The syntax of an Abaqus input file: keywords, their options and their rows of data."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from fdmstar.errors import InputError

_DEEPEST_INCLUDE = 16


class Keyword(NamedTuple):
    """Its name and its options' names are in upper case. `place` is its file and line."""

    name: str
    options: dict[str, str]
    rows: list[list[str]]
    place: str


def _fields(line: str) -> list[str]:
    return [field.strip().strip('"') for field in line.rstrip(", ").split(",")]


def _keyword(line: str, place: str) -> Keyword:
    name, *options = _fields(line[1:])
    pairs = (option.partition("=") for option in options)
    named = {key.strip().upper(): value.strip().strip('"') for key, _, value in pairs}
    return Keyword(" ".join(name.upper().split()), named, [], place)


def _lines(path: Path, depth: int) -> Iterator[Keyword | list[str]]:
    if depth > _DEEPEST_INCLUDE:
        raise InputError(f"{path}: files include each other more than {_DEEPEST_INCLUDE} deep")
    try:
        text = path.read_text(encoding="utf-8-sig", errors="replace")
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error
    # A keyword's options may go on after a comma at the end of its line.
    text = re.sub(
        r"^(\*[^*].*,)[ \t]*\n((?:.*=.*|generate *)$)", r"\1\2\n", text, flags=re.M | re.I
    )
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if not line or line.startswith("**"):
            continue
        if not line.startswith("*"):
            yield _fields(line)
            continue
        keyword = _keyword(line, f"{path}, line {number}")
        if keyword.name != "INCLUDE":
            yield keyword
        if keyword.name in ("INCLUDE", "NODE", "ELEMENT") and "INPUT" in keyword.options:
            yield from _lines(path.parent / keyword.options["INPUT"], depth + 1)


def keywords(path: Path) -> list[Keyword]:
    """In the file's order, with those of the files that it includes."""
    found: list[Keyword] = []
    for item in _lines(path, 0):
        if isinstance(item, Keyword):
            found.append(item)
        elif found:
            found[-1].rows.append(item)
    return found
