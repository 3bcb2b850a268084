"""The storey that is shown: its results come to the front, and its plan has a title and one legend."""

from dataclasses import replace
from typing import Any

import bpy
import numpy as np
from bpy.types import Scene
from mathutils import Matrix

from ...engine.base.arrays import at_height
from ...engine.base.errors import LumPlaceError
from ...engine.daylight.result import DaylightResult
from ...engine.design.site import Site
from ..read.evaluated import unit_scale
from ..state import storage, tags
from ..state.properties import settings_of
from . import plan
from .blocks import fill_mesh, new_object, purge, remove
from .daylight import daylight_legend, scale_of
from .looks import Look, is_in_front, look_of, shows_daylight
from .overlay import legend
from .sketch import Sketch
from .swatches import DARK, WHITE, paint

_TEXT_SHARE = 1 / 60  # of the storey's width
_MEANINGS = ["under U0", "under Em"]


def bring_forward(scene: Scene) -> None:
    """Let one storey's results show through the building, and no other's."""
    in_front = {room.uid: is_in_front(scene, room) for room in settings_of(scene).rooms if room.revision}
    for obj in scene.objects:
        wanted = in_front.get(tags.room_of(obj), obj.show_in_front)
        if obj.show_in_front != wanted and tags.role_of(obj) in (tags.PLANE, tags.OVERLAY, tags.LUMINAIRE):
            obj.show_in_front = wanted


def draw_storey(scene: Scene) -> None:
    """Draw the title and legend of the storey that a plan shows, or remove them if there is no such plan."""
    cut, drawn = plan.cut_in(scene.session_uid), tags.objects_of(scene, tags.STOREY, tags.STOREY)
    rooms = [room for room in settings_of(scene).rooms if cut and len(cut.rooms) > 1 and room.uid in cut.rooms]
    try:
        lit = [(room, result) for room in rooms if (result := storage.result_of(room))]
        daylit = list(filter(None, map(storage.daylight_of, rooms))) if shows_daylight(scene) else []
    except LumPlaceError:
        lit, daylit = [], []
    sites: list[Site | DaylightResult] = [*daylit] if shows_daylight(scene) else [result.site for _, result in lit]
    if not (cut and sites and settings_of(scene).display.show):
        if drawn:
            remove(drawn)
            purge()
        return
    frame, scale = max(sites, key=lambda each: each.outline.area).frame, unit_scale(scene)
    corners = np.vstack([frame.to_local(each.frame.to_world(at_height(each.outline.box, 0))) for each in sites])
    low, high = corners.min(axis=0), corners.max(axis=0)
    sketch = Sketch(
        cut.top - frame.origin[2] - 0.15,
        max(float((high - low)[:2].max()) * _TEXT_SHARE, 0.2),
        cut.top - frame.origin[2] - 0.02,
    )
    above = np.array([(low[0] + high[0]) / 2, low[1] - 0.5 * sketch.size])
    if daylit:
        daylight_legend(sketch, above, scale_of(scene, daylit[0]), daylit[0], frame)
    else:
        legend(sketch, above, _shared_look(look_of(scene, *lit[0])))
    sketch.text(np.array([above[0], high[1] + 1.5 * sketch.size]), cut.storey[:40], WHITE, 1.2, DARK)
    obj: Any = drawn[0] if drawn else _new_object(scene)
    vertices, triangles, colours = sketch.arrays()
    matrix = frame.matrix
    matrix[:3, 3] /= scale
    obj.matrix_basis = Matrix(matrix.tolist())
    fill_mesh(obj.data, vertices / scale, triangles)
    paint(obj.data, colours)


def _shared_look(look: Look) -> Look:
    if look.mode == "missed":  # each room has its own levels, so the legend gives their meaning
        look = replace(look, levels=look.top * np.array([1 / 3, 2 / 3]), words=_MEANINGS, unit="")
    return replace(look, is_stale=False)


def _new_object(scene: Scene) -> Any:
    mesh = tags.mark(bpy.data.meshes.new("Storey Legend"), tags.SHARED)
    obj = new_object(scene.collection, "Storey Legend", mesh, tags.STOREY, tags.STOREY)
    obj.hide_render = obj.hide_select = obj.show_in_front = True
    return obj
