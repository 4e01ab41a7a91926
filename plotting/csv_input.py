"""The one reader of CSV. It takes files that went through a spreadsheet too."""

import codecs
import csv
import io
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from fdmstar.errors import InputError as InputError

NOT_MEASURED = ("", "not run", "unavailable")
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf", re.IGNORECASE)
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")


@dataclass(frozen=True)
class Row:
    cells: dict[str, str]
    place: str
    decimal_mark: str = "."

    def text(self, column: str) -> str:
        if column in self.cells:
            return self.cells[column]
        for name, cell in self.cells.items():
            if name.lower() == column.lower():
                return cell
        raise InputError(f"{self.place}: there is no column '{column}'")

    def has(self, column: str) -> bool:
        """Whether there is such a column, with a value. Older releases wrote fewer columns."""
        found = any(name.lower() == column.lower() for name in self.cells)
        return found and self.text(column).lower() not in NOT_MEASURED

    def numbers(self, column: str) -> list[float]:
        """Those of a cell that lists them with spaces between."""
        words = self.text(column).replace(self.decimal_mark, ".").split()
        if not all(_NUMBER.fullmatch(word) for word in words):
            raise InputError(f"{self.place}: {column} is not a list of numbers")
        return [float(word) for word in words]

    def optional(self, column: str) -> float | None:
        """The number in a column, or None if it was not measured."""
        text = self.text(column)
        if text.lower() in NOT_MEASURED:
            return None
        plain = text.replace(self.decimal_mark, ".")
        if not _NUMBER.fullmatch(plain) or (self.decimal_mark == "," and "." in text):
            raise InputError(
                f"{self.place}: {column} is '{text}', which is not a plain number; "
                "save numbers without thousands separators or units"
            )
        return float(plain)

    def number(self, column: str) -> float:
        value = self.optional(column)
        if value is None:
            raise InputError(f"{self.place}: {column} has no value")
        return value

    def integer(self, column: str) -> int:
        value = self.number(column)
        # 17.466 could be a count with a thousands separator.
        if not math.isfinite(value) or value % 1 or _THOUSANDS.fullmatch(self.text(column)):
            raise InputError(
                f"{self.place}: {column} is '{self.text(column)}', which is not a whole number; "
                "save numbers without thousands separators"
            )
        return int(value)

    def key(self, columns: Iterable[str]) -> tuple[str, ...]:
        """Those cells, with each number in one spelling."""

        def spelled(text: str) -> str:
            plain = text.replace(self.decimal_mark, ".")
            return f"{float(plain):.12g}" if _NUMBER.fullmatch(plain) else text

        return tuple(spelled(self.text(column)) for column in columns)

    @property
    def ok(self) -> bool:
        return self.text("status").lower() == "ok"


def _decode(path: Path) -> str:
    data = path.read_bytes()
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = data.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError as error:
        raise InputError(f"{path}: byte {error.start} is not UTF-8; save it as UTF-8") from error
    if "\0" in text:
        raise InputError(f"{path}: this is not CSV in UTF-8; save it as such")
    return text


def _unguarded(cell: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from taking text for a formula."""
    return cell[1:] if re.match(r"'[=+\-@]", cell) else cell


def read_csv(path: Path) -> list[Row]:
    text = re.sub(r"\Asep=.\r?\n", "", _decode(path))
    delimiter = max(",;\t|", key=next(iter(text.strip().splitlines()), "").count)
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    try:
        lines = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise InputError(f"{path}, line {reader.line_num}: {error}") from error
    lines = [(number, cells) for number, cells in lines if any(cells)]
    if not lines:
        return []
    header = lines[0][1]
    names = [name for name in header if name]
    if len(set(names)) < len(names):
        raise InputError(f"{path}: the header names a column twice")
    commas = any(
        re.fullmatch(r"[+-]?\d+,\d+([eE][+-]?\d+)?", cell) for _, cells in lines for cell in cells
    )
    points = any(
        re.fullmatch(r"[+-]?\d+\.\d+([eE][+-]?\d+)?", cell) for _, cells in lines for cell in cells
    )
    # With commas between the cells, "1,234" alone could as well be a thousand.
    sure = delimiter != "," or any(
        re.fullmatch(r"[+-]?\d+,(\d{1,2}|\d{4,})", cell) for _, cells in lines for cell in cells
    )
    mark = "," if commas and sure and not points else "."
    rows = []
    for number, cells in lines[1:]:
        if any(cells[len(header) :]) or len(cells) < len(names):
            raise InputError(
                f"{path}, line {number}: {len(cells)} cells, but the header, "
                f"which must be the first line, has {len(names)}"
            )
        rows.append(Row(dict(zip(header, map(_unguarded, cells))), f"{path}, line {number}", mark))
    return rows
