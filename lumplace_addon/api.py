"""The public Python API. It does what the operators do, with no window. docs/reference.md has an example.

A `room` is an item of `scene.lumplace.rooms`, whose properties are its settings. Bad input raises `LumPlaceError`.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from bpy.types import Object, Scene

from ..engine.base.errors import LumPlaceError
from ..engine.base.steps import drain
from ..engine.design.result import Result
from ..engine.geometry.layout import Placement
from ..engine.photometry import files
from ..engine.photometry.files import read_luminaires
from ..engine.photometry.luminaire import Luminaire
from ..engine.report import exports
from .jobs import freshness, pipeline, rooms
from .state import storage
from .state.properties import Room, scene_of

__all__ = [
    "LumPlaceError",
    "Luminaire",
    "Placement",
    "Result",
    "add_room",
    "choose",
    "clear",
    "correct_luminaire",
    "evaluate",
    "export",
    "leave_out_shades",
    "optimize",
    "read_luminaires",
    "result",
    "set_luminaire",
]


def add_room(scene: Scene, space: Object | None = None, point: Sequence[float] | None = None) -> Room:
    """Add a room, found from an object that makes or bounds it, or from a point inside it in Blender's units."""
    return rooms.add_room(scene, space, point)


def set_luminaire(room: Room, source: str | Path, lamp_set: int = 1) -> Luminaire:
    """Light a room with a file's luminaire or a 'generic:NAME', or compare those of a folder. Return the first."""
    found = [[files.lamp_set(sets, lamp_set)] for sets in files.open_luminaires([str(source)])[0]]
    rooms.use_luminaires(scene_of(room), room, found)
    return found[0][0]


def correct_luminaire(
    room: Room,
    flux: float | None = None,
    opening: tuple[float, float] | None = None,
    body: tuple[float, float] | None = None,
    kelvin: float | None = None,
) -> Luminaire:
    """Override the lumens, luminous area, size (x, y in metres) or colour temperature of a room's product.

    None takes the file's figure. It applies wherever the scene uses that product.
    """
    corrected = storage.luminaire_of(scene_of(room), room.luminaire).corrected(flux, opening, body, kelvin)
    rooms.correct_luminaire(scene_of(room), room.luminaire, corrected)
    return corrected


def optimize(room: Room) -> Result:
    """Search for a room's layout, and put it in the scene."""
    return pipeline.commit(scene_of(room), drain(pipeline.optimize_room(scene_of(room), room)))


def evaluate(room: Room, layout: Iterable[Placement] | None = None) -> Result:
    """Judge a room's luminaires as they stand, or put a layout in their place. Its type defaults to the room's."""
    typed = None if layout is None else tuple(replace(p, luminaire=p.luminaire or room.luminaire) for p in layout)
    return pipeline.commit(scene_of(room), drain(pipeline.evaluate_room(scene_of(room), room, typed)))


def result(room: Room) -> Result | None:
    """Return a room's result, following any edits to its luminaires, and marked `stale` if more has changed."""
    freshness.settle(scene_of(room), [room])
    return storage.result_of(room)


def choose(room: Room, index: int) -> Result:
    """Put one of a result's `options` in the scene."""
    return rooms.choose(scene_of(room), room, index)


def leave_out_shades(room: Room) -> Result | None:
    """Exclude the places that a result's `shades` mark as unlit, and return the result as it then stands."""
    freshness.settle(scene_of(room), [room])
    rooms.leave_out_shades(scene_of(room), room)
    return result(room)


def export(some_rooms: Sequence[Room], kind: str, path: str | Path) -> None:
    """Write a 'report', 'schedule', 'layout', 'points', 'dxf' or 'picture' for some rooms of one scene."""
    if kind not in exports.FORMATS or not len(some_rooms):
        raise LumPlaceError(f"Give at least one room, and one of these kinds: {', '.join(exports.FORMATS)}.")
    exports.export(rooms.current_results(scene_of(some_rooms[0]), list(some_rooms)), kind, path)


def clear(room: Room) -> None:
    """Remove a room's luminaires, false colours and result."""
    storage.require_known_format(scene_of(room))
    pipeline.clear(scene_of(room), room)
