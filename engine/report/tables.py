"""CSV files out: the schedule, the layout and the points. `csv_input` reads the last two back."""

import csv
import io
from collections.abc import Iterable

from ..base.steps import TICK, Steps
from ..base.text import printable
from ..design.result import Result
from . import daylight
from .daylight import Cell
from .project import Project
from .schedule import STALE, marks, schedule

_ROWS_A_STEP = 1000


def schedule_csv(project: Project) -> Steps[bytes]:
    """Return one row for each type in each room."""
    header = "room mark luminaire manufacturer file generic count lumens watts total_watts ra kelvin"
    rows: list[list[Cell]] = []
    for result in project.results:
        for line in schedule(result):
            each = line.luminaire
            price = line.price
            names = [result.name, line.mark, each.name, each.manufacturer, each.source, "yes" if each.generic else "no"]
            figures = [line.count, round(each.flux), each.watts, line.watts, each.ra, each.kelvin]
            rows.append(
                [
                    *names,
                    *figures,
                    price,
                    price and price * line.count,
                    _status(result),
                    line.rows_text,
                    result.identity.storey,
                ]
            )
    return (yield from csv_file(f"{header} price total_price status rows storey", rows))


def layout_csv(project: Project) -> Steps[bytes]:
    """Return one row for each luminaire, in world metres and degrees."""
    rows: list[list[Cell]] = []
    for result in project.results:
        mark = marks(result)
        for p in result.layout:
            name = result.luminaires[p.luminaire].name
            pose = [p.x, p.y, p.z, p.rotation, p.tilt, p.roll]
            more: list[Cell] = [mark[p.luminaire], p.layer + 1, int(p.on_wall), result.identity.storey]
            rows.append([*pose, p.level, name, result.name, _status(result), *more])
    return (yield from csv_file("x y z rotation tilt roll level luminaire room status mark layer on_wall storey", rows))


def points_csv(project: Project) -> Steps[bytes]:
    """Return one row for each calculation point, with its maintained lux."""
    return (
        yield from csv_file("x y z lux room status", (row for result in project.results for row in _point_rows(result)))
    )


def daylight_csv(project: Project) -> Steps[bytes]:
    """Return one row for each room, with its daylight and its energy."""
    return csv_file(daylight.ROOM_HEADER, daylight.room_rows(list(project.daylight)))


def daylight_points_csv(project: Project) -> Steps[bytes]:
    """Return one row for each calculation point, with its daylight."""
    rows = (row for each in project.daylight for row in daylight.point_rows([each]))
    return csv_file(daylight.POINT_HEADER, rows)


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


def csv_file(header: str, rows: Iterable[Iterable[Cell]]) -> Steps[bytes]:
    """Return rows under a header of words."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(header.split())
    for index, row in enumerate(rows):
        writer.writerow([_cell(value) for value in row])
        if index % _ROWS_A_STEP == 0:
            yield TICK
    return text.getvalue().encode("utf-8-sig")  # the mark tells Excel the encoding
