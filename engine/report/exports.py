"""The documents that can be written, by name."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from ..design.result import Result
from .bitmap import plan_png
from .document import report
from .dxf import ceiling_plan
from .files import write_whole
from .tables import layout_csv, points_csv, schedule_csv


@dataclass(frozen=True)
class Format:
    """A kind of document."""

    title: str
    suffix: str
    description: str
    render: Callable[[list[Result]], bytes]


def json_bytes(data: object) -> bytes:
    """Return plain data as a JSON file."""
    return json.dumps(data, ensure_ascii=False, allow_nan=False, indent=1).encode("utf-8", "replace") + b"\n"


FORMATS = {
    "report": Format("Report", ".html", "HTML report that prints to A4", report),
    "schedule": Format("Schedule", ".csv", "CSV of the luminaire types, with counts and power", schedule_csv),
    "layout": Format("Layout", ".csv", "CSV of every luminaire's position", layout_csv),
    "points": Format("Points", ".csv", "CSV of the calculation points, with their lux", points_csv),
    "dxf": Format("Ceiling Plan", ".dxf", "DXF ceiling plan on named layers", ceiling_plan),
    "picture": Format(
        "Picture", ".png", "PNG of the first room's false-colour plan", lambda results: plan_png(results[0])
    ),
}


def export(results: list[Result], kind: str, path: str | Path) -> None:
    """Write one of FORMATS for some rooms. If that fails, an earlier file of the same name stays whole."""
    write_whole(Path(path), FORMATS[kind].render(results))
