"""The public Python API. It does what the operators do, with no window. docs/reference.md has an example.

A `room` is an item of `scene.lumplace.rooms`, whose properties are its settings. Bad input raises `LumPlaceError`.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from bpy.types import Object, Scene

from ..engine.base.arrays import Floats
from ..engine.base.errors import LumPlaceError
from ..engine.base.steps import drain
from ..engine.daylight.epw import read_weather
from ..engine.daylight.result import DaylightResult
from ..engine.design.result import Result
from ..engine.geometry.layout import Placement
from ..engine.photometry import files
from ..engine.photometry.files import read_luminaires
from ..engine.photometry.luminaire import Luminaire
from ..engine.report import exports
from .build import ifc_scene
from .jobs import batch, building, daylight_views, documents, freshness, layers, pipeline, rooms, types
from .jobs import daylight as daylighting
from .state import storage
from .state.layers import Layer
from .state.properties import Room, layers_of, scene_of, settings_of

__all__ = [
    "DaylightResult",
    "LumPlaceError",
    "Luminaire",
    "Placement",
    "Result",
    "add_layer",
    "add_room",
    "add_rooms",
    "choose",
    "clear",
    "correct_luminaire",
    "daylight",
    "daylight_all",
    "daylight_at",
    "daylight_result",
    "evaluate",
    "export",
    "export_types",
    "fix",
    "import_ifc",
    "import_types",
    "leave_out_shades",
    "optimize",
    "optimize_all",
    "read_luminaires",
    "remove_layer",
    "result",
    "save_type",
    "set_luminaire",
    "set_type",
    "set_weather",
    "take_offer",
]


def add_room(scene: Scene, space: Object | None = None, point: Sequence[float] | None = None) -> Room:
    """Add a room, found from an object that makes or bounds it, or from a point inside it in Blender's units."""
    return rooms.add_room(scene, space, point)


def add_rooms(scene: Scene) -> list[Room]:
    """Add every IfcSpace, or else every room that can be found, with the types that their names suggest."""
    if spaces := rooms.ifc_spaces(scene):
        known = {room.space for room in settings_of(scene).rooms}
        return [] if known >= set(spaces) else building.add_spaces(scene, rooms.new_spaces(scene, spaces))
    return building.add_found(scene, drain(building.find(scene, None)))


def import_ifc(scene: Scene, path: str | Path) -> tuple[str, ...]:
    """Fill an empty scene from an IFC file, and return what had to be assumed. It needs ifcopenshell."""
    remarks = ifc_scene.import_ifc(scene, path)
    settings_of(scene).project.remarks = "\n".join(remarks)
    return remarks


def set_type(room: Room, key: str) -> None:
    """Give a room a preset, or one of the project's own types."""
    types.set_type(scene_of(room), room, key)


def save_type(room: Room, name: str = "") -> None:
    """Make a room's targets and layers those of its type, or of a new one with some name."""
    types.save_type(scene_of(room), room, name)


def import_types(scene: Scene, path: str | Path) -> None:
    """Read a table of room types."""
    types.import_types(scene, Path(path))


def export_types(scene: Scene, path: str | Path) -> None:
    """Write the project's room types."""
    types.export_types(scene, Path(path))


def set_luminaire(room: Room | Layer, source: str | Path, lamp_set: int = 1) -> Luminaire:
    """Give a room or a layer a file's luminaire or a 'generic:NAME', or compare a folder's. Return the first."""
    found = [[files.lamp_set(sets, lamp_set)] for sets in files.open_luminaires([str(source)])[0]]
    rooms.use_luminaires(scene_of(room), room, found)
    return found[0][0]


def add_layer(room: Room, kind: str, source: str | Path | None = None, guides: Sequence[Object] = ()) -> Layer:
    """Add a layer with a file's luminaire, or a generic one to suit. `guides` are its boards, desks or curves."""
    luminaire = None if source is None else files.open_luminaires([str(source)])[0][0][0]
    layer = layers.add_layer(scene_of(room), room, kind, luminaire)
    if guides:
        layers.add_guides(room, layer.pattern, list(guides))
    return layer


def remove_layer(room: Room, index: int) -> None:
    """Remove a layer with its luminaires. 0 is the room's first, and `room.layers[0]` is 1."""
    layers.remove_layer(scene_of(room), room, index)


def take_offer(room: Room, index: int = 0) -> Result:
    """Add the layer of one of a result's `offers`, and optimise the room with it."""
    offered = storage.result_of(room)
    if offered is None or not 0 <= index < len(offered.offers):
        raise LumPlaceError("There is no such offer. Optimize the room, and look at its advice.")
    layers.take_offer(scene_of(room), room, offered.offers[index])
    return optimize(room)


def fix(layer: Room | Layer, **choices: float | None) -> None:
    """Fix a layer's `count`, `rows`, `spacing`, `row_spacing`, `offset`, `row_offset` or `direction`; None frees one.

    Lengths are metres, and the direction is degrees. A result that the room has follows at the next call of `result`.
    """
    storage.require_known_format(scene_of(layer))
    layers.fix(layer.pattern, choices)


def correct_luminaire(
    room: Room | Layer,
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


def optimize_all(scene: Scene, workers: int | None = None) -> dict[str, str]:
    """Optimise every room that is neither skipped nor up to date. Return the reason for each that failed, by name."""
    done, ids = pipeline.Batch(), [room.uid for room in settings_of(scene).rooms if not room.skip]
    drain(batch.run_rooms(done, scene.session_uid, ids, batch.OUTDATED, workers))
    for outcome in done.outcomes:
        pipeline.commit(scene, outcome)
    for uid, failure in done.failures.items():
        pipeline.note_failure(storage.require_room(scene, uid), failure)
    return {
        storage.require_room(scene, uid).name: each.reason for uid, each in done.failures.items() if not each.is_skipped
    }


def evaluate(room: Room, layout: Iterable[Placement] | None = None) -> Result:
    """Judge a room's luminaires as they stand, or put a layout in their place. Its type defaults to the room's."""
    typed = None if layout is None else tuple(replace(p, luminaire=p.luminaire or room.luminaire) for p in layout)
    return pipeline.commit(scene_of(room), drain(pipeline.evaluate_room(scene_of(room), room, typed)))


def result(room: Room) -> Result | None:
    """Return a room's result, following any edits to its luminaires, and marked `stale` if more has changed."""
    edits = [layer.pattern for layer in layers_of(room) if layer.pattern.is_edited]
    freshness.settle(scene_of(room), [room])
    if refusals := [pattern.refusal for pattern in edits if pattern.refusal]:
        raise LumPlaceError(refusals[0])
    return storage.result_of(room)


def choose(room: Room, index: int) -> Result:
    """Put one of a result's `options` in the scene."""
    return rooms.choose(scene_of(room), room, index)


def leave_out_shades(room: Room) -> Result | None:
    """Exclude the places that a result's `shades` mark as unlit, and return the result as it then stands."""
    freshness.settle(scene_of(room), [room])
    rooms.leave_out_shades(scene_of(room), room)
    return result(room)


def set_weather(scene: Scene, path: str | Path | None) -> None:
    """Embed an EPW file's year in the scene, or with None remove it."""
    storage.embed_weather(scene, None if path is None else read_weather(path))


def daylight(room: Room) -> DaylightResult:
    """Compute a room's daylight factor; with weather, its year; and with luminaires, their zones and energy."""
    done, scene = daylighting.Batch(), scene_of(room)
    drain(daylighting.run(done, scene.session_uid, [room.uid]))
    computed = daylighting.commit(scene, done.outcomes[0])
    daylight_views.draw(scene, room)
    return computed


def daylight_all(scene: Scene) -> dict[str, str]:
    """Do that for every room that is neither skipped nor up to date. Return why any failed, by name."""
    done, rooms_by_id = daylighting.Batch(), {room.uid: room for room in settings_of(scene).rooms if not room.skip}
    drain(daylighting.run(done, scene.session_uid, list(rooms_by_id)))
    for outcome in done.outcomes:
        daylighting.commit(scene, outcome)
    drain(daylight_views.repaint(scene.session_uid))
    return {rooms_by_id[uid].name: reason for uid, reason in done.failures.items()}


def daylight_result(room: Room) -> DaylightResult | None:
    """Return a room's daylight, marked `stale` if anything that it depends on has changed."""
    freshness.settle(scene_of(room), [room])
    drain(daylighting.check(scene_of(room).session_uid, [room.uid]))
    return storage.daylight_of(room)


def daylight_at(room: Room, day: int, hour: float) -> Floats:
    """Return the lux (y, x) of sun, sky and dimmed luminaires on its daylight's `raster`, in standard time."""
    computed = daylight_result(room)
    if computed is None or computed.stale:
        daylight(room)
    return drain(daylight_views.lux_at(scene_of(room), room, day, hour))


def export(some_rooms: Sequence[Room], kind: str, path: str | Path) -> None:
    """Write a 'report', 'schedule', 'layout', 'points', 'dxf', 'ifc', 'picture', 'daylight' or 'daylight_points'.

    The rooms must be of one scene.
    """
    if kind not in exports.FORMATS or not len(some_rooms):
        raise LumPlaceError(f"Give at least one room, and one of these kinds: {', '.join(exports.FORMATS)}.")
    storage.require_known_format(scene := scene_of(some_rooms[0]))
    drain(documents.export(scene.session_uid, [room.uid for room in some_rooms], kind, Path(path)))


def clear(room: Room) -> None:
    """Remove a room's luminaires, false colours and result."""
    storage.require_known_format(scene_of(room))
    pipeline.clear(scene_of(room), room)
