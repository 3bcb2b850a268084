"""Showing daylight on the working plane, in place of the luminaires' light: the factor, the year, or a moment."""

import contextlib

from bpy.types import Scene

from ...engine.base.arrays import Floats, digest
from ...engine.base.errors import LumPlaceError
from ...engine.base.steps import TICK, Steps, drain
from ...engine.daylight.solve import moment
from ...engine.daylight.study import DaylightStudy
from ..build import daylight as drawing
from ..build.looks import daylight_view, is_in_front, look_key
from ..read.brief import read_brief, read_whole_model
from ..read.daylight import read_daylight
from ..state import storage
from ..state.daylight import AUTONOMY, MOMENT
from ..state.imperial import units_of
from ..state.properties import Room, settings_of
from . import daylight, pipeline


def repaint(scene_id: int) -> Steps[None]:
    """Draw each room's daylight as the settings now ask. A moment needs the room's study, which may take a while."""
    scene = pipeline.scene_by_id(scene_id)
    for room_id in [room.uid for room in settings_of(scene).rooms if room.daylight.revision] if scene else []:
        with contextlib.suppress(LumPlaceError):  # the panel shows it
            if (found := pipeline.find(scene_id, room_id)) and lacks_study(*found):
                yield from _study(*found)
        if (found := pipeline.find(scene_id, room_id)) and draw(*found):
            yield TICK


def lacks_study(scene: Scene, room: Room) -> bool:
    """Return whether a room is to show a moment, and cannot do so at once."""
    return daylight_view(scene, room) == MOMENT and not room.daylight.stale and daylight.kept_study(room) is None


def lux_at(scene: Scene, room: Room, day: int, hour: float) -> Steps[Floats]:
    """Return the lux (y, x) at a moment, in a room whose daylight is current."""
    spec, result = read_daylight(scene, room), storage.daylight_of(room)
    study = daylight.kept_study(room) or (yield from _study(scene, room))
    return moment(study, spec, day, hour, result)


def draw(scene: Scene, room: Room) -> bool:
    """Draw a room's daylight, or remove it from view. Return whether that took any work."""
    own, view = settings_of(scene).daylight, daylight_view(scene, room)
    with contextlib.suppress(LumPlaceError):  # the panel shows it
        daylight.check_control(room)
        when = (own.day, own.hour) * (view == MOMENT)
        look = look_key(scene, room), is_in_front(scene, room)
        key = digest(room.daylight.revision, room.daylight.stale, look, view, when)
        if view and drawing.is_drawn(scene, room, key):
            return False
        if view and (result := storage.daylight_of(room)) and not lacks_study(scene, room):
            picture = result.picture
            if view == MOMENT and not result.stale:
                picture = drain(lux_at(scene, room, own.day, own.hour)) / units_of(scene).size("lx")
            elif view == AUTONOMY and result.year:
                picture = 100 * result.year.picture.astype("f4")
            drawing.draw_daylight(scene, room, result, picture.astype("f4"), key)
            return True
    return drawing.remove_daylight(scene, room)


def _study(scene: Scene, room: Room) -> Steps[DaylightStudy]:
    return daylight.study_of(read_brief(scene, room, model=read_whole_model(scene)), read_daylight(scene, room))
