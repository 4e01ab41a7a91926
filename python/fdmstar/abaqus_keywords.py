"""The syntax of an Abaqus input file: keywords, their options and their rows of data."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from fdmstar.errors import InputError

_DEEPEST_INCLUDE = 16
GENERATORS = ("SYSTEM", "NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY")
# The keywords that shape a mesh, with their options. Abaqus ignores blanks in both, and takes any
# abbreviation that is unique.
_OPTIONS: dict[str, Sequence[str]] = {
    "NODE": ("NSET", "SYSTEM", "INPUT"),
    "ELEMENT": ("TYPE", "ELSET", "INPUT"),
    "NSET": ("NSET", "ELSET", "GENERATE", "INSTANCE", "INTERNAL", "UNSORTED"),
    "ELSET": ("ELSET", "GENERATE", "INSTANCE", "INTERNAL", "UNSORTED"),
    "SURFACE": ("NAME", "TYPE", "INTERNAL"),
    "INCLUDE": ("INPUT",),
    "PART": ("NAME",),
    "INSTANCE": ("NAME", "PART"),
    "ENDINSTANCE": (),
    **dict.fromkeys(GENERATORS, ()),
}


class Keyword(NamedTuple):
    """Its name and its options' names are spelled out, in upper case and without blanks.

    `place` is its file and line.
    """

    name: str
    options: dict[str, str]
    rows: list[list[str]]
    place: str


def _fields(line: str) -> list[str]:
    return [field.strip().strip('"') for field in line.rstrip(", ").split(",")]


def _spelled_out(word: str, known: Sequence[str], place: str) -> str:
    word = "".join(word.upper().split())
    matches = [name for name in known if name.startswith(word)]
    if word in known or not word or not matches:
        return word
    if len(matches) > 1:
        raise InputError(f"{place}: {word} may stand for {' or '.join(matches)}; spell it out")
    return matches[0]


def _keyword(line: str, place: str) -> Keyword:
    given, *options = _fields(line[1:])
    name = _spelled_out(given, list(_OPTIONS), place)
    named = {
        _spelled_out(key, _OPTIONS.get(name, ()), place): value.strip().strip('"')
        for key, _, value in (option.partition("=") for option in options)
    }
    return Keyword(name, named, [], place)


def _continues(keyword_line: str, line: str) -> bool:
    """Options go on after a comma at the end of a line, but some writers put one before data."""
    if not keyword_line.startswith("*") or not keyword_line.endswith(",") or line.startswith("*"):
        return False
    first = _fields(line)[0].upper()
    flags = ("GENERATE", "INTERNAL", "UNSORTED")
    return "=" in line or (len(first) > 2 and any(flag.startswith(first) for flag in flags))


def _joined_lines(path: Path) -> list[tuple[int, str]]:
    """With their numbers, and without comments."""
    try:
        text = path.read_text(encoding="utf-8-sig", errors="replace")
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from error
    lines: list[tuple[int, str]] = []
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if not line or line.startswith("**"):
            continue
        if lines and _continues(lines[-1][1], line):
            lines[-1] = (lines[-1][0], lines[-1][1] + line)
        else:
            lines.append((number, line))
    return lines


def _lines(path: Path, job_folder: Path, depth: int) -> Iterator[Keyword | list[str]]:
    if depth > _DEEPEST_INCLUDE:
        raise InputError(f"{path}: files include each other more than {_DEEPEST_INCLUDE} deep")
    for number, line in _joined_lines(path):
        if not line.startswith("*"):
            yield _fields(line)
            continue
        keyword = _keyword(line, f"{path}, line {number}")
        if keyword.name != "INCLUDE":
            yield keyword
        elif "INPUT" not in keyword.options:
            raise InputError(f"{keyword.place}: *INCLUDE names no INPUT")
        if keyword.name in ("INCLUDE", "NODE", "ELEMENT") and "INPUT" in keyword.options:
            # Abaqus looks in the job's folder, and some other programs beside the including file.
            places = [folder / keyword.options["INPUT"] for folder in (job_folder, path.parent)]
            yield from _lines(next(filter(Path.exists, places), places[0]), job_folder, depth + 1)


def keywords(path: Path) -> list[Keyword]:
    """In the file's order, with those of the files that it includes."""
    found: list[Keyword] = []
    for item in _lines(path, path.parent, 0):
        if isinstance(item, Keyword):
            found.append(item)
        elif found:
            found[-1].rows.append(item)
    return found
