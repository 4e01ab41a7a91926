"""Result folders, as plain records."""

import os
import re
from pathlib import Path
from typing import Any

from fdmstar.errors import InputError
from fdmstar.plotting.csv_input import Row
from fdmstar.plotting.run_folder import Run

Record = dict[str, Any]

# These can look like numbers without being any.
_TEXT_FIELDS = ("commit", "mesh", "message", "samples")


def _typed(row: Row, column: str) -> object:
    text = row.text(column)
    if not row.has(column):
        return None
    if column in _TEXT_FIELDS:
        return text
    if text.lower() in ("true", "false"):
        return text.lower() == "true"
    try:
        return int(text) if re.fullmatch(r"[+-]?\d+", text) else row.number(column)
    except InputError:
        return text


def read_results(folder: str | os.PathLike[str], name: str | None = None) -> list[Record]:
    """Returns the rows of one experiment of a result folder, such as "table1", or those of all.

    Each is a dictionary with the field "experiment" too, so `pandas.DataFrame` takes the list.
    What was not measured is None. Raises InputError for another folder or an unknown name.
    """
    run = Run(Path(folder))
    names = sorted(path.stem for path in run.folder.glob("*.csv"))
    if name is not None and name not in names:
        raise InputError(f"'{folder}' has no experiment '{name}', but only: {', '.join(names)}")
    return [
        {"experiment": found, **{column: _typed(row, column) for column in row.cells if column}}
        for found in (names if name is None else [name])
        for row in run.rows(found)
    ]
