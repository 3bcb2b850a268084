"""CSV files out: the schedule, the layout and the points. `csv_input` reads the last two back."""

import csv
import io
from collections.abc import Iterable

from ..base.text import printable
from ..design.result import Result
from .schedule import STALE, marks, schedule

Cell = str | float | None


def schedule_csv(results: list[Result]) -> bytes:
    """Return one row for each type in each room."""
    header = "room mark luminaire manufacturer file generic count lumens watts total_watts ra kelvin"
    rows: list[list[Cell]] = []
    for result in results:
        for line in schedule(result):
            each = line.luminaire
            price = line.price
            names = [result.name, line.mark, each.name, each.manufacturer, each.source, "yes" if each.generic else "no"]
            figures = [line.count, round(each.flux), each.watts, line.watts, each.ra, each.kelvin]
            rows.append([*names, *figures, price, price and price * line.count, _status(result), line.rows_text])
    return _csv(f"{header} price total_price status rows", rows)


def layout_csv(results: list[Result]) -> bytes:
    """Return one row for each luminaire, in world metres and degrees."""
    rows: list[list[Cell]] = []
    for result in results:
        mark = marks(result)
        for p in result.layout:
            name = result.luminaires[p.luminaire].name
            pose = [p.x, p.y, p.z, p.rotation, p.tilt, p.roll]
            more: list[Cell] = [mark[p.luminaire], p.layer + 1, int(p.on_wall)]
            rows.append([*pose, p.level, name, result.name, _status(result), *more])
    return _csv("x y z rotation tilt roll level luminaire room status mark layer on_wall", rows)


def points_csv(results: list[Result]) -> bytes:
    """Return one row for each calculation point, with its maintained lux."""
    return _csv("x y z lux room status", (row for result in results for row in _point_rows(result)))


def _point_rows(result: Result) -> Iterable[list[Cell]]:
    status = _status(result)
    for point, lux in zip(result.points.tolist(), result.lux.tolist(), strict=True):
        yield [*point, round(lux, 1), result.name, status]


def _status(result: Result) -> str:
    return STALE if result.stale else result.assessment.verdict


def _cell(value: Cell) -> str:
    if not isinstance(value, str):
        return "" if value is None else f"{round(value, 4) + 0:.4f}".rstrip("0").rstrip(".")
    text = printable(value)
    # A spreadsheet would run these as formulas, also after a semicolon where that is its separator.
    parts = (f"'{part}" if part.lstrip(' "').startswith(("=", "+", "-", "@")) else part for part in text.split(";"))
    return ";".join(parts)


def _csv(header: str, rows: Iterable[Iterable[Cell]]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(header.split())
    writer.writerows([_cell(value) for value in row] for row in rows)
    return text.getvalue().encode("utf-8-sig")  # the mark tells Excel the encoding
