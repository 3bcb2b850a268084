"""What happens when a setting changes. The properties reach these functions through `relay`."""

import contextlib
from typing import cast

import bpy
from bpy.types import Context, Object

from ...engine.base.errors import LumPlaceError
from ...engine.base.units import IMPERIAL
from ...engine.standard.presets import PRESETS
from ..build import blocks, views
from ..read.evaluated import SHAPES
from ..state import storage, tags
from ..state.groups import Group
from ..state.layers import ACROSS, ALONG, PatternSettings
from ..state.properties import (
    DisplaySettings,
    LuminaireEntry,
    ObjectSettings,
    Room,
    SceneSettings,
    TargetSettings,
    scene_of,
    settings_of,
)
from ..state.quiet import is_quiet, quietly
from . import live, types, viewing


def _room_of(settings: Group) -> Room:
    """Return the room that some nested settings belong to."""
    return cast(Room, scene_of(settings).path_resolve(settings.path_from_id().partition("]")[0] + "]"))


def is_shape(_: object, obj: Object) -> bool:
    """Return whether an object may be offered as a room's bounds or grid."""
    return obj.type in SHAPES and obj.get(tags.ROLE) in (None, tags.GRID)


def target(settings: Group, _: object) -> None:
    """A limit changed, so the verdict does."""
    live.targets_changed(scene_of(settings), _room_of(settings))


def preset(settings: TargetSettings, context: Context) -> None:
    """A room type was chosen, which fills in its limits."""
    room, scene = _room_of(settings), scene_of(settings)
    types.undo_guess(scene, room, settings.preset)
    room.own_type, room.typing = "", "set"
    if types.is_set(scene, settings.preset):
        types.apply(room, types.type_data(scene, settings.preset))
    elif chosen := PRESETS.get(settings.preset):
        with quietly():
            for name, value in chosen.limits.items():
                setattr(settings, name, getattr(settings, name) if value is None else value)
                setattr(settings, f"use_{name}", value is not None)
        if any(abs(room.calculation.plane_height - each.plane_height) < 1e-6 for each in PRESETS.values()):
            room.calculation.plane_height = chosen.plane_height
    target(settings, context)


def imperial(settings: Group, name: str, unit: str) -> float | list[float]:
    """Return a metric setting in feet or footcandles."""
    value, size = getattr(settings, name), IMPERIAL[unit][1]
    return value / size if isinstance(value, float) else [each / size for each in value]


def set_imperial(settings: Group, value: float | tuple[float, ...], name: str, unit: str) -> None:
    """Set a metric setting from feet or footcandles."""
    size = IMPERIAL[unit][1]
    setattr(settings, name, value * size if isinstance(value, float | int) else [each * size for each in value])


def input_changed(settings: Group, _: object) -> None:
    """Something that results were computed from changed, so they may be out of date."""
    live.check_soon(scene_of(settings))


def choice(pattern: PatternSettings, _: object, name: str) -> None:
    """A layer's count, spacing, offset or direction was changed, which fixes it and edits any result."""
    if not is_quiet():
        setattr(pattern, f"use_{name}", True)
        if (room := _room_of(pattern)).revision and not storage.newer_format(scene_of(room)):
            pattern.is_edited = True
            live.follow_soon(scene_of(room), room.uid)


def kind(pattern: PatternSettings, context: object) -> None:
    """A layer became of another kind, to which its fixed choices do not carry over."""
    for name in () if is_quiet() else (*ALONG, *ACROSS, "direction"):
        setattr(pattern, f"use_{name}", False)
    input_changed(pattern, context)


def mark(entry: LuminaireEntry, _: object) -> None:
    """A product got a mark. Any other that had it gets a new one."""
    scene = scene_of(entry)
    for other in settings_of(scene).luminaires:
        if entry.mark and other != entry and other.mark == entry.mark:
            other.mark = ""


def rating(entry: LuminaireEntry, _: object) -> None:
    """A luminaire's watts, Ra or price changed."""
    for room in settings_of(scene_of(entry)).rooms:
        live.targets_changed(scene_of(entry), room)


def luminaire(settings: ObjectSettings, _: object) -> None:
    """A placed luminaire was dimmed, or its solid asked for."""
    obj = cast(Object, settings.id_data)
    for scene in obj.users_scene:
        if not storage.newer_format(scene):
            live.follow_soon(scene, tags.room_of(obj))


def display(settings: DisplaySettings, _: object) -> None:
    """The way of showing results changed."""
    scene = scene_of(settings)
    if not storage.newer_format(scene):
        live.repaint_soon(scene)
        for room in (room for room in settings_of(scene).rooms if room.revision and settings.surfaces):
            live.follow_soon(scene, room.uid)
    blocks.purge()


def surfaces(settings: DisplaySettings, context: Context) -> None:
    """False colours on the room's surfaces were switched on or off."""
    views.shade_flat(settings.surfaces)
    display(settings, context)


def active(settings: SceneSettings, _: object) -> None:
    """Another room became the active one, which takes the legend, and which the view then shows."""
    scene = scene_of(settings)
    if storage.newer_format(scene):
        return
    if not (is_quiet() or bpy.app.background) and (room := storage.active_room(scene)):
        with contextlib.suppress(LumPlaceError):
            viewing.frame(scene, room)
    if any(room.revision or room.daylight.revision for room in settings.rooms):
        live.repaint_soon(scene)
