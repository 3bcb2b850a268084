"""What happens when a setting changes. The properties reach these functions through `relay`."""

import contextlib
from typing import cast

from bpy.types import Context, Object

from ...engine.base.errors import LumPlaceError
from ...engine.standard.targets import PRESETS
from ..build import blocks, views
from ..build.false_colour import draw_plane
from ..build.luminaires import fit_out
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
from . import live
from .quiet import is_quiet, quietly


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
    if chosen := PRESETS.get(settings.preset):
        with quietly():
            for name, value in chosen.limits.items():
                setattr(settings, name, value)
                setattr(settings, f"use_{name}", True)
        calculation = _room_of(settings).calculation
        if any(abs(calculation.plane_height - each.plane_height) < 1e-6 for each in PRESETS.values()):
            calculation.plane_height = chosen.plane_height
    target(settings, context)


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
    for room in () if storage.newer_format(scene) else settings_of(scene).rooms:
        with contextlib.suppress(LumPlaceError):  # the Results panel shows it
            if result := storage.result_of(room):
                draw_plane(scene, room, result)
                fit_out(scene, room)
                live.follow_soon(scene, room.uid)
    blocks.purge()


def surfaces(settings: DisplaySettings, context: Context) -> None:
    """False colours on the room's surfaces were switched on or off."""
    views.shade_flat(settings.surfaces)
    display(settings, context)


def active(settings: SceneSettings, _: object) -> None:
    """Another room became the active one, which takes the legend."""
    scene = scene_of(settings)
    chosen = storage.active_room(scene_of(settings))
    holders = {obj[tags.ROOM] for obj in scene.objects if obj.get(tags.ROLE) == tags.OVERLAY and obj.get(tags.KEY)}
    for room in () if storage.newer_format(scene) else settings.rooms:
        with contextlib.suppress(LumPlaceError):
            if (room == chosen or room.uid in holders) and (result := storage.result_of(room)):
                draw_plane(scene, room, result)
