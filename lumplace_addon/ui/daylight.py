"""The operators of daylight."""

import bpy
from bpy.types import Event, Scene

from ...engine.base.errors import LumPlaceError
from ...engine.base.steps import Steps
from ...engine.daylight.epw import read_weather
from ...engine.daylight.result import NO_WINDOW
from ..build import views
from ..jobs import daylight, daylight_views, live
from ..jobs.glazings import glazing_for
from ..state import storage
from ..state.daylight import ELECTRIC, FACTOR
from ..state.declaring import declared
from ..state.properties import Room, settings_of
from .base import Operator
from .context import Context
from .over_rooms import OverRooms, all_rooms_switch


class Daylight(OverRooms):
    """Compute the daylight factor; with a weather file, a year; and with luminaires, their zones and energy"""

    bl_idname, bl_label = "lumplace.daylight", "Compute Daylight"
    all_rooms: bool = all_rooms_switch()

    def work(self, scene: Scene) -> Steps[None]:
        self.choose_rooms(scene)
        self._batch = daylight.Batch()
        return daylight.run(self._batch, scene.session_uid, self._ids)

    def keep_up(self, scene: Scene) -> bool:
        for outcome in self._batch.outcomes[self._placed : self._placed + 1]:
            self._placed += 1
            if room := storage.room_by_id(scene, outcome.room_id):
                daylight.commit(scene, outcome)
                if settings_of(scene).daylight.view == ELECTRIC and outcome.result.has_daylight:
                    settings_of(scene).daylight.view = FACTOR
                    views.show_colours()
                daylight_views.draw(scene, room)
            return True
        return False

    def interrupted(self, scene: Scene) -> str:
        while self.keep_up(scene):
            pass
        live.check_soon(scene)  # the scene may have been edited during the run
        live.repaint_soon(scene)
        return self.kept_in_words()

    def finish(self, scene: Scene, value: None) -> None:
        self.interrupted(scene)
        for room in (room for room in settings_of(scene).rooms if room.uid in self._batch.failures):
            room.daylight.failure = self._batch.failures[room.uid]
            self.report({"WARNING"}, f"{room.name}: {room.daylight.failure}")
        results = [outcome.result for outcome in self._batch.outcomes]
        if not (results or self._batch.current):
            raise LumPlaceError(next(iter(self._batch.failures.values()), "There is no room to work on."))
        message = f"{sum(each.has_daylight for each in results)} of {len(results)} computed rooms have daylight"
        message += f"; {len(self._batch.current)} were up to date" * bool(self._batch.current)
        if len(self._ids) == 1:
            message = (
                f"Median daylight factor {results[0].median_factor:.1f}%" if results[0].has_daylight else NO_WINDOW
            )
        self.report({"INFO"}, message)


class OpenWeather(Operator):
    """Embed a year's weather from an EPW file, for autonomy and energy"""

    bl_idname, bl_label = "lumplace.open_weather", "Open Weather"
    bl_options = {"UNDO"}
    filepath: str = declared("String", subtype="FILE_PATH", options={"SKIP_SAVE"})
    filter_glob: str = declared("String", default="*.epw;*.csv;*.txt", options={"HIDDEN"})

    def invoke(self, context: Context, event: Event) -> set[str]:
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def act(self, context: Context, room: Room) -> str:
        weather = read_weather(bpy.path.abspath(self.filepath))
        storage.embed_weather(context.scene, weather)
        live.check_soon(context.scene)
        return f"Weather of {weather.name}, at {weather.place}"


class RemoveWeather(Operator):
    """Take the weather out of the scene"""

    bl_idname, bl_label = "lumplace.remove_weather", "Remove Weather"

    def act(self, context: Context, room: Room) -> None:
        storage.embed_weather(context.scene, None)
        live.check_soon(context.scene)


class SetGlazing(Operator):
    """Give a material its own visible transmittance. An opaque one then counts as glass"""

    bl_idname, bl_label = "lumplace.set_glazing", "Set Glazing"
    bl_options = {"UNDO", "INTERNAL"}
    material: str = declared("String", description="The material's name; none adds a row to choose it in")

    def act(self, context: Context, room: Room) -> None:
        if self.material:
            glazing_for(context.scene, self.material)
        else:
            settings_of(context.scene).daylight.glazings.add()


class RemoveGlazing(Operator):
    """Treat this material like any other again"""

    bl_idname, bl_label = "lumplace.remove_glazing", "Remove Glazing"
    bl_options = {"UNDO", "INTERNAL"}
    index: int = declared("Int", min=0)

    def act(self, context: Context, room: Room) -> None:
        glazings = settings_of(context.scene).daylight.glazings
        if self.index < len(glazings):
            glazings.remove(self.index)
            live.check_soon(context.scene)


class ClearDaylight(Operator):
    """Remove this room's daylight result"""

    bl_idname, bl_label = "lumplace.clear_daylight", "Clear Daylight"
    needs = ("room", "object_mode", "idle")

    def act(self, context: Context, room: Room) -> None:
        storage.store_daylight(room, None)
        daylight_views.draw(context.scene, room)
        live.repaint_soon(context.scene)


CLASSES = (Daylight, OpenWeather, RemoveWeather, SetGlazing, RemoveGlazing, ClearDaylight)
