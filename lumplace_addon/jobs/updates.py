"""What happens when a setting changes. The properties reach these functions through `relay`."""

import contextlib
from typing import Any

from ...engine.base.errors import LumPlaceError
from ...engine.standard.targets import PRESETS
from ..build import blocks, views
from ..build.false_colour import draw_plane
from ..build.luminaires import fit_out
from ..read.evaluated import SHAPES
from ..state import storage, tags
from . import live


def _room_of(settings: Any) -> Any:
    """Return the room that some nested settings belong to."""
    return settings.id_data.path_resolve(settings.path_from_id().partition("]")[0] + "]")


def is_shape(_: Any, obj: Any) -> bool:
    """Return whether an object may be offered as a room's bounds or grid."""
    return obj.type in SHAPES and obj.get(tags.ROLE) in (None, tags.GRID)


def target(settings: Any, _: Any) -> None:
    """A limit changed, so the verdict does."""
    live.targets_changed(settings.id_data, _room_of(settings))


def preset(settings: Any, context: Any) -> None:
    """A room type was chosen, which fills in its limits."""
    if chosen := PRESETS.get(settings.preset):
        with live.quietly():
            for name, value in chosen.limits.items():
                setattr(settings, name, value)
                setattr(settings, f"use_{name}", True)
        calculation = _room_of(settings).calculation
        if any(abs(calculation.plane_height - each.plane_height) < 1e-6 for each in PRESETS.values()):
            calculation.plane_height = chosen.plane_height
    target(settings, context)


def given(settings: Any, _: Any) -> None:
    """Something that results were computed from changed, so they may be out of date."""
    live.check_soon(settings.id_data)


def rating(entry: Any, _: Any) -> None:
    """A luminaire's watts, Ra or price changed."""
    for room in entry.id_data.lumplace.rooms:
        live.targets_changed(entry.id_data, room)


def luminaire(settings: Any, _: Any) -> None:
    """A placed luminaire was dimmed, or its solid asked for."""
    for scene in settings.id_data.users_scene:
        if not storage.newer_format(scene):
            live.follow_soon(scene, settings.id_data.get(tags.ROOM, ""))


def display(settings: Any, _: Any) -> None:
    """The way of showing results changed."""
    scene = settings.id_data
    for room in () if storage.newer_format(scene) else scene.lumplace.rooms:
        with contextlib.suppress(LumPlaceError):  # the Results panel shows it
            if result := storage.result_of(room):
                draw_plane(scene, room, result)
                fit_out(scene, room)
                live.follow_soon(scene, room.uid)
    blocks.purge()


def surfaces(settings: Any, context: Any) -> None:
    """False colours on the room's surfaces were switched on or off."""
    views.shade_flat(settings.surfaces)
    display(settings, context)


def active(settings: Any, _: Any) -> None:
    """Another room became the active one, which takes the legend."""
    scene, chosen = settings.id_data, storage.active_room(settings.id_data)
    holders = {obj[tags.ROOM] for obj in scene.objects if obj.get(tags.ROLE) == tags.OVERLAY and obj.get(tags.KEY)}
    for room in () if storage.newer_format(scene) else settings.rooms:
        with contextlib.suppress(LumPlaceError):
            if (room == chosen or room.uid in holders) and (result := storage.result_of(room)):
                draw_plane(scene, room, result)
