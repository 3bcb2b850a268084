"""What happens when the view of daylight changes. The properties reach this through `relay`."""

from ..state import storage
from ..state.daylight import DaylightSettings
from ..state.properties import scene_of
from . import daylight_views, live


def view_changed(settings: DaylightSettings) -> None:
    """The active room follows a slider at once, and the others as soon as they can."""
    scene = scene_of(settings)
    if not storage.newer_format(scene):
        if room := storage.active_room(scene):
            daylight_views.draw(scene, room)
        live.repaint_soon(scene)
