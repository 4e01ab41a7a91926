"""A result folder; docs/results.md gives its format."""

import json
import os
import secrets
import shutil
from pathlib import Path

from fdmstar.plotting.csv_input import InputError, Row, read_csv

FORMAT_VERSION = 1
_PARENT = Path(__file__).resolve().parent.parent
# A checkout and a wheel have them beside this folder, and an installed tree beside python/.
RESULTS = (_PARENT if (_PARENT / "results").is_dir() else _PARENT.parent.parent) / "results"


class Run:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.name = os.fsencode(folder.resolve().name).decode(errors="replace")
        if not (folder / "format.json").is_file():
            raise InputError(f"'{folder}' is not a result folder: it has no format.json")
        version = self._object("format").get("format")
        if version != FORMAT_VERSION:
            raise InputError(
                f"'{folder}' has result format {version}, "
                f"and this fdmstar reads format {FORMAT_VERSION}"
            )
        self.machine = self._object("machine")
        self.build = self._object("build")

    def _object(self, name: str) -> dict[str, object]:
        path = self.folder / f"{name}.json"
        try:
            value = json.loads(path.read_bytes()) if path.exists() else {}
        except ValueError as error:
            raise InputError(f"{path}: {error}") from error
        if not isinstance(value, dict):
            raise InputError(f"{path}: expected a JSON object")
        return value

    def rows(self, name: str) -> list[Row]:
        """The rows of NAME.csv; none if that experiment has not run."""
        path = self.folder / f"{name}.csv"
        return read_csv(path) if path.exists() else []

    def measured_if_known(self, field: str) -> float | None:
        value = self.machine.get(field)
        return float(value) if isinstance(value, (int, float)) else None

    def measured(self, field: str) -> float:
        value = self.measured_if_known(field)
        if value is None:
            raise InputError(f"{self.folder / 'machine.json'}: {field} is missing")
        return value

    def write(self, name: str, contents: str | bytes) -> None:
        write_file(self.folder / name, contents)


def write_file(path: Path, contents: str | bytes) -> None:
    """Replaces a file atomically. It keeps its mode, and a symbolic link to it stays a link."""
    path = path.resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f"{path.name}.{secrets.token_hex(4)}.part")
    try:
        draft.touch()
        if path.exists():
            shutil.copymode(path, draft)
        draft.write_bytes(contents.encode() if isinstance(contents, str) else contents)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
