"""The storey that is shown: its results come to the front, and its plan has a title and one legend."""

from dataclasses import replace
from typing import Any

import bpy
import numpy as np
from bpy.types import Scene
from mathutils import Matrix

from ...engine.base.arrays import at_height
from ...engine.base.errors import LumPlaceError
from ..read.evaluated import unit_scale
from ..state import storage, tags
from ..state.properties import settings_of
from . import plan
from .blocks import fill_mesh, new_object, purge, remove
from .looks import is_in_front, look_of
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
    rooms = [
        room
        for room in settings_of(scene).rooms
        if cut and len(cut.rooms) > 1 and room.uid in cut.rooms and room.revision
    ]
    try:
        results = [result for room in rooms if (result := storage.result_of(room))]
    except LumPlaceError:
        results = []
    if not (cut and results and settings_of(scene).display.show):
        if drawn:
            remove(drawn)
            purge()
        return
    frame, scale = max(results, key=lambda each: each.site.outline.area).site.frame, unit_scale(scene)
    corners = np.vstack(
        [frame.to_local(each.site.frame.to_world(at_height(each.site.outline.box, 0))) for each in results]
    )
    low, high = corners.min(axis=0), corners.max(axis=0)
    look = replace(look_of(scene, rooms[0], results[0]), is_stale=False)
    if look.mode == "missed":  # each room has its own levels, so the legend gives their meaning
        look = replace(look, levels=look.top * np.array([1 / 3, 2 / 3]), words=_MEANINGS, unit="")
    sketch = Sketch(
        cut.top - frame.origin[2] - 0.15,
        max(float((high - low)[:2].max()) * _TEXT_SHARE, 0.2),
        cut.top - frame.origin[2] - 0.02,
    )
    above = np.array([(low[0] + high[0]) / 2, low[1] - 0.5 * sketch.size])
    legend(sketch, above, look)
    sketch.text(np.array([above[0], high[1] + 1.5 * sketch.size]), cut.storey[:40], WHITE, 1.2, DARK)
    obj: Any = drawn[0] if drawn else _new_object(scene)
    vertices, triangles, colours = sketch.arrays()
    matrix = frame.matrix
    matrix[:3, 3] /= scale
    obj.matrix_basis = Matrix(matrix.tolist())
    fill_mesh(obj.data, vertices / scale, triangles)
    paint(obj.data, colours)


def _new_object(scene: Scene) -> Any:
    mesh = tags.mark(bpy.data.meshes.new("Storey Legend"), tags.SHARED)
    obj = new_object(scene.collection, "Storey Legend", mesh, tags.STOREY, tags.STOREY)
    obj.hide_render = obj.hide_select = obj.show_in_front = True
    return obj
