"""CSV files in: layouts and calculation points, as people and spreadsheets save them."""

import csv
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..base import limits
from ..base.arrays import Floats
from ..base.errors import FileError
from ..base.text import decode_lines, read_bytes, to_number
from ..design.layers.spec import MOST_LAYERS
from ..geometry.layout import Placement

_SEPARATORS = ",;\t| "
_FARTHEST = 1e8  # m: beyond any map coordinate
_MOST_TITLE_LINES = 50  # searched for the header, so that a file without one is refused quickly
_NAME_AND_UNIT = re.compile(r"(.*?)\s*(?:[(\[](.*)[)\]])?", re.DOTALL)  # 'x', 'x (m)' or 'x [m]'
_UNITS = {"x": "m", "y": "m", "z": "m", "rotation": "deg", "tilt": "deg", "roll": "deg"}
_SPELLINGS = {"": "", "°": "deg", "degrees": "deg", "metres": "m", "meters": "m"}


@dataclass(frozen=True)
class LayoutRow:
    """A luminaire from a layout file. Its `placement.luminaire` is the name that the file gives, or ''."""

    placement: Placement
    room: str
    line: int


class _Table:
    """Rows under a header that names x, y and z. Titles above it, empty rows and unknown columns are passed over."""

    def __init__(self, path: Path, most: int) -> None:
        self.name = path.name
        lines = decode_lines(read_bytes(path), path.name)
        try:
            start, self.separator, self.header = self._find_header(lines)
            reader = csv.reader(lines[start + 1 :], delimiter=self.separator, skipinitialspace=True, strict=True)
            self.rows = []
            for cells in reader:
                if any(cell.strip() for cell in cells):
                    self.rows.append((start + 1 + reader.line_num, [cell.strip() for cell in cells]))
                    limits.require_at_most(len(self.rows), most, f"or more rows in {self.name}", "Split the file")
        except csv.Error as error:
            raise FileError(
                self.name, f"it is not valid CSV ({error})", "Save it again from the spreadsheet"
            ) from error
        if not self.rows:
            raise FileError(self.name, "there are no rows under the header", "Add one row for each point", start + 1)
        for line, cells in self.rows:
            if any(cells[len(self.header) :]):
                cause = f"there are {len(cells)} values for {len(self.header)} columns"
                raise FileError(self.name, cause, "Use decimal points, or separate the columns with semicolons", line)

    def _find_header(self, lines: list[str]) -> tuple[int, str, list[str]]:
        for index, line in enumerate(lines[:_MOST_TITLE_LINES]):
            for separator in _SEPARATORS:
                cells = next(csv.reader([line.lstrip("# ")], delimiter=separator, skipinitialspace=True), [])
                parts = [_NAME_AND_UNIT.fullmatch(cell.strip().lower()) for cell in cells]
                names = [part[1] for part in parts if part]
                if not {"x", "y", "z"} <= set(names):
                    continue
                for name, unit in (part.groups("") for part in parts if part and part[1] in _UNITS):
                    if _SPELLINGS.get(unit, unit) not in ("", _UNITS[name]) or names.count(name) > 1:
                        cause = f"the column '{name}' is repeated or is not in {_UNITS[name]}"
                        raise FileError(self.name, cause, "Give each column once, in metres or degrees", index + 1)
                return index, separator, names
        raise FileError(
            self.name, "no header names the columns x, y and z", "Begin with a line such as x,y,z,rotation", 1
        )

    def text(self, cells: list[str], name: str) -> str:
        index = self.header.index(name) if name in self.header else len(cells)
        if index >= len(cells):
            return ""
        return re.sub(r"(^|;)'(?=[ \"]*[=+\-@])", r"\1", cells[index])  # drops the quote that guards against formulas

    def number(self, line: int, cells: list[str], name: str, default: float | None = None) -> float:
        word = self.text(cells, name)
        if default is not None and name not in self.header:
            return default
        value = to_number(word.removesuffix("%"))
        if value is None or abs(value) > _FARTHEST or (word.endswith("%") and name != "level"):
            raise FileError(
                self.name, f"{name} should be a number, not '{word[:30]}'", "Give plain metres and degrees", line
            )
        if self.separator == "," and re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", word):
            raise FileError(self.name, f"the comma in {name} = {word} is ambiguous", "Use a decimal point", line)
        return value / 100 if word.endswith("%") else value


def read_points(path: Path) -> Floats:
    """Return the points (n, 3) of a CSV file, in order."""
    table = _Table(path, limits.POINTS)
    return np.array([[table.number(line, cells, name) for name in "xyz"] for line, cells in table.rows])


def read_layout(path: Path) -> list[LayoutRow]:
    """Return a CSV file's luminaires: x, y, z and rotation, and any other columns that a layout file has."""
    table = _Table(path, limits.POSITIONS)
    rows = []
    if "rotation" not in table.header:
        raise FileError(path.name, "there is no column 'rotation'", "Add it, in degrees from +X to C0", 1)
    for line, cells in table.rows:
        x, y, z, rotation = (table.number(line, cells, name) for name in ("x", "y", "z", "rotation"))
        tilt = table.number(line, cells, "tilt", default=0)
        roll = table.number(line, cells, "roll", default=0)
        level = table.number(line, cells, "level", default=1)
        if not 0 <= level <= 1:
            raise FileError(path.name, f"level is {level:g}", "Give a share from 0 to 1", line)
        layer = to_number(table.text(cells, "layer"))
        layer = 1 if layer is None else layer  # a CAD program's layers have names
        on_wall = table.number(line, cells, "on_wall", default=0)
        if layer not in range(1, MOST_LAYERS + 1):
            raise FileError(path.name, f"layer is {layer:g}", f"Give a whole number from 1 to {MOST_LAYERS}", line)
        name = table.text(cells, "luminaire")
        placement = Placement(x, y, z, rotation, name, level, tilt, roll, layer=int(layer) - 1, on_wall=bool(on_wall))
        rows.append(LayoutRow(placement, table.text(cells, "room"), line))
    return rows
