"""The command line's part in daylight: computing it for the chosen rooms, and saying what came of that."""

import itertools
from typing import Any

from bpy.types import Scene

from ...engine.report.daylight import building_text, daylight_data, daylight_text, energy_data
from ...engine.report.project import Project
from ..jobs import daylight, daylight_views
from ..state import storage
from ..state.properties import Room
from .output import warn


def compute(scene: Scene, rooms: list[Room]) -> dict[str, str]:
    """Put some rooms' daylight in the scene, and return the reason for each that failed, by name."""
    batch, placed = daylight.Batch(), 0
    for _ in itertools.chain(daylight.run(batch, scene.session_uid, [room.uid for room in rooms]), [None]):
        for outcome in batch.outcomes[placed:]:
            placed += 1
            name = daylight.commit(scene, outcome).name
            count = placed + len(batch.failures) + len(batch.current)
            warn(f"{count} of {len(rooms)}: {name}: daylight" * (len(rooms) > 1))
    for room in rooms:
        room.daylight.failure = batch.failures.get(room.uid, "")
        if room.daylight.failure and room.daylight.revision:  # an earlier result must not stand in for this one
            room.daylight.stale = room.daylight.failure
        daylight_views.draw(scene, room)
    return {storage.require_room(scene, uid).name: reason for uid, reason in batch.failures.items()}


def texts(project: Project) -> list[str]:
    """Return a project's daylight as it is printed."""
    results = list(project.daylight)
    totals = [building_text(results)] * (len(results) > 1)
    return [project.units.text(text) for text in (*map(daylight_text, results), *totals)]


def data(project: Project, is_several: bool, failures: dict[str, str]) -> dict[str, Any]:
    """Return a project's daylight for JSON."""
    rooms = [daylight_data(each) for each in project.daylight]
    if is_several or not rooms:
        return {"rooms": rooms, "energy": energy_data(list(project.daylight)), "failures": failures}
    return rooms[0]
