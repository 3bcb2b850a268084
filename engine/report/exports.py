"""The documents that can be written, by name."""

import json
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from ..base.errors import LumPlaceError
from ..base.steps import TICK, Steps
from .bitmap import plan_png
from .document import report
from .dxf import ceiling_plan
from .files import write_whole
from .ifc import fixtures_ifc
from .project import Project
from .tables import daylight_csv, daylight_points_csv, layout_csv, points_csv, schedule_csv

Render = Callable[[Project], Steps[bytes]]


@dataclass(frozen=True)
class Format:
    """A kind of document. One that is `by_storey` is also written for each storey on its own."""

    title: str
    suffix: str
    description: str
    render: Render
    by_storey: bool = False


def json_bytes(data: object) -> bytes:
    """Return plain data as a JSON file."""
    return json.dumps(data, ensure_ascii=False, allow_nan=False, indent=1).encode("utf-8", "replace") + b"\n"


def _at_once(render: Callable[[Project], bytes]) -> Render:
    def steps(project: Project) -> Steps[bytes]:
        yield TICK
        return render(project)

    return steps


# Their order is that of an operator's enum, so new ones go last.
FORMATS = {
    "report": Format("Report", ".html", "HTML report that prints to A4", report),
    "schedule": Format("Schedule", ".csv", "CSV of the luminaire types, with counts and power", schedule_csv),
    "layout": Format("Layout", ".csv", "CSV of every luminaire's position", layout_csv),
    "points": Format("Points", ".csv", "CSV of the calculation points, with their lux", points_csv),
    "dxf": Format(
        "Ceiling Plan", ".dxf", "DXF ceiling plan on named layers, and one for each storey", ceiling_plan, True
    ),
    "picture": Format(
        "Picture", ".png", "PNG of the first room's false-colour plan", _at_once(lambda each: plan_png(each.results[0]))
    ),
    "ifc": Format(
        "Fixtures", ".ifc", "IFC of the light fixtures, lined up with the host model", _at_once(fixtures_ifc)
    ),
    "daylight": Format("Daylight", ".csv", "CSV of each room's daylight and yearly energy", daylight_csv),
    "daylight_points": Format("Daylight Points", ".csv", "CSV of the daylight at each point", daylight_points_csv),
}
DAYLIGHT_FORMATS = ("daylight", "daylight_points")


def require_results(project: Project, kind: str) -> None:
    """Refuse a document that would have nothing in it. A report may be of daylight alone."""
    if kind in DAYLIGHT_FORMATS and not project.daylight:
        raise LumPlaceError("There are no daylight results yet. Compute daylight first.")
    if not project.rooms and not (project.daylight and kind in ("report", *DAYLIGHT_FORMATS)):
        raise LumPlaceError("There are no results yet. Optimize a room first.")


def export(project: Project, kind: str, path: Path) -> Steps[list[Path]]:
    """Write one of FORMATS, and return the files. Until all are made, and if that fails, earlier files stay whole."""
    require_results(project, kind)
    parts = {path: project}
    for storey in project.storeys if FORMATS[kind].by_storey and len(project.storeys) > 1 else ():
        name = f"{path.stem} - {file_name(storey.name) or 'Other'}"
        own = next(
            each
            for n in range(len(parts) + 1)
            if (each := path.with_name(f"{name}{'_' * n}{path.suffix}")) not in parts
        )
        parts[own] = replace(project, rooms=storey.results)
    files = {}
    for own, part in parts.items():
        files[own] = yield from FORMATS[kind].render(part)
    for own, data in files.items():
        write_whole(own, data)
    return list(files)


def file_name(name: str) -> str:
    """Return a name with nothing in it that a file's may not have."""
    return re.sub(r'[\\/:*?"<>|\x00-\x1f]', "_", name)[:80].strip(" .")
