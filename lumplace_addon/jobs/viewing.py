"""Showing a room, or the plan of its storey, in a 3D view."""

from typing import Any

import bpy
import numpy as np
from bpy.types import Scene

from ...engine.base.arrays import at_height
from ...engine.geometry.enclosure import USUAL_HEIGHT, Enclosure
from ...engine.geometry.layout import centres_of
from ...engine.geometry.outline import outline_of
from ..build import plan, views
from ..read.evaluated import unit_scale
from ..read.identity import storeys_by_room
from ..state import storage
from ..state.properties import Room, settings_of
from . import live, pipeline
from .studies import enclosure_of

_UNDER_THE_FLOOR, _OVER_LUMINAIRES, _UNDER_THE_NEXT = 0.35, 0.25, 0.04  # m, for the slab that a plan shows
_WATCH_SECONDS = 0.2


def site_of(scene: Scene, room: Room) -> Enclosure:
    """Return a room's outline: its result's, unless that is out of date."""
    result = None if room.stale else storage.result_of(room)
    return (
        Enclosure(result.site.frame, result.site.outline, result.site.height) if result else enclosure_of(scene, room)
    )


def show_plan(scene: Scene, room: Room, area: Any, whole: bool) -> None:
    """Look down at a room, or with `whole` at its storey, with everything above and below that storey cut away."""
    storeys, site = storeys_by_room(scene), site_of(scene, room)
    name, level = storeys[room.uid]
    own = [each for each in settings_of(scene).rooms if storeys[each.uid][0] == name]
    results = [result for each in own if (result := storage.result_of(each))]
    tops = [float(centres_of(each.layout)[:, 2].max()) for each in results if each.layout]
    top = max(tops, default=level + (site.height or USUAL_HEIGHT) - 2 * _OVER_LUMINAIRES) + _OVER_LUMINAIRES
    above = [elevation for _, elevation in storeys.values() if elevation > level + 1]
    top = min([top, *(each - _UNDER_THE_NEXT for each in above)])
    if whole and len(results) > 1:
        corners = [each.site.frame.to_world(at_height(each.site.outline.segments[:, 0], 0)) for each in results]
        (x0, y0, _), (x1, y1, _) = (way(site.frame.to_local(np.vstack(corners)), axis=0) for way in (np.min, np.max))
        site = Enclosure(site.frame, outline_of([np.array([[x0, y0], [x1, y0], [x1, y1], [x0, y1]])]), site.height)
    views.look_down(scene, area, site)
    bottom = level - _UNDER_THE_FLOOR
    ids, width = frozenset(each.uid for each in own), float(site.outline.size.max())
    width = shown.width if not whole and (shown := plan.cut_in(scene.session_uid)) and shown.storey == name else width
    plan.enter(plan.Cut(scene.session_uid, name, ids, bottom, top, width), area, unit_scale(scene))
    if results:
        views.show_colours()
    live.repaint_soon(scene)
    if not (bpy.app.background or bpy.app.timers.is_registered(watch)):
        bpy.app.timers.register(watch, first_interval=_WATCH_SECONDS)


def leave_plan() -> None:
    """Give the view its own settings back, and the rooms their own drawings."""
    cut = plan.leave()
    if cut and (scene := pipeline.scene_by_id(cut.scene_id)):
        live.repaint_soon(scene)


def watch() -> float | None:
    """Leave the plan as soon as the user turns the view, in which the cut would hide the model."""
    if plan.is_looking_down():
        return _WATCH_SECONDS
    leave_plan()
    return None


def frame(scene: Scene, room: Room) -> None:
    """Bring a room into the middle of the view. In a plan, that goes to its storey."""
    if area := plan.area():
        show_plan(scene, room, area, whole=False)
    elif viewports := views.viewports():
        views.centre_on(scene, viewports[0], site_of(scene, room))
