"""Which of a scene's rooms the command line's flags mean."""

import argparse

import numpy as np
from bpy.types import Scene

from ...engine.base.arrays import UP, Floats, norm
from ...engine.base.errors import LumPlaceError
from ...engine.base.steps import drain
from ...engine.geometry.layout import centres_of
from ...engine.report.csv_input import LayoutRow, read_points
from ..jobs import building, rooms
from ..jobs.studies import enclosure_of
from ..read.evaluated import read_shape, unit_scale
from ..state import storage
from ..state.properties import Room, settings_of
from .flags import find_object

_MOST_TRIED = 6
_LIFT = 0.05  # m, as a point may lie on the floor


def pick_rooms(scene: Scene, options: argparse.Namespace, rows: list[LayoutRow]) -> list[str]:
    """Return the ids of the rooms to work on, adding those that the scene has not saved."""
    saved = settings_of(scene).rooms
    grid = find_object(scene, options.grid) if getattr(options, "grid", None) else None
    if options.all:
        if not saved and (spaces := rooms.ifc_spaces(scene)):
            building.add_spaces(scene, rooms.new_spaces(scene, spaces))
        elif not saved:
            building.add_found(scene, drain(building.find(scene, None)))
        ids = [room.uid for room in saved]
    elif options.room:
        ids = [_named(scene, name).uid for name in dict.fromkeys(options.room)]
    elif options.at:
        room = _holding(scene, np.array([options.at])) or rooms.add_room(
            scene, point=[v / unit_scale(scene) for v in options.at]
        )
        ids = [room.uid]
    elif grid or rows:
        points = read_shape(scene, grid).vertices if grid else centres_of(tuple(row.placement for row in rows))
        known = next((each for each in saved if grid and each.grid == grid), None) or _holding(scene, points)
        ids = [(known or rooms.add_room(scene)).uid]
    elif options.command == "daylight" and options.points:
        ids = [_around(scene, read_points(options.points)).uid]
    else:
        ids = [(storage.active_room(scene) or rooms.add_only_room(scene)).uid]
    for room_id in ids if grid else ():
        storage.require_room(scene, room_id).grid = grid
    return ids


def _named(scene: Scene, name: str) -> Room:
    saved = (room for room in settings_of(scene).rooms if name in (room.name, room.space and room.space.name))
    if room := next(saved, None):
        return room
    is_number = name not in scene.objects and rooms.SPACE + name in scene.objects
    obj = find_object(scene, rooms.SPACE * is_number + name)
    room = rooms.add_room(scene, obj)
    if room.long_name:
        building.guess(scene, [room])
    room.skip = False
    return room


def _around(scene: Scene, points: Floats) -> Room:
    """Return the room that most of some world points lie in. One in the middle may be inside a column."""
    if room := _holding(scene, points):
        return room
    room = rooms.add_room(scene, point=(0, 0, 0))
    inmost = points[np.argsort(norm(points - np.median(points, axis=0)))]
    for point in inmost[:: len(points) // _MOST_TRIED + 1]:
        room.point = (point + _LIFT * UP).tolist()
        if _holding(scene, points):
            return room
    raise LumPlaceError("No one room holds most of the points. Check that they are world metres, or give --room.")


def _holding(scene: Scene, points: Floats) -> Room | None:
    """Return the saved room that holds most of some world points, or None."""
    for room in settings_of(scene).rooms:
        try:
            if len(points) and enclosure_of(scene, room).holds(points):
                return room
        except LumPlaceError:
            continue
    return None
