"""The operators that show results and hand them over."""

import re
from pathlib import Path
from typing import Any

import bpy
from bpy.types import Event

from ...engine.base.errors import LumPlaceError
from ...engine.design.result import Result
from ...engine.report.exports import FORMATS, export
from ...engine.report.summary import headline
from ..build import views
from ..jobs import live, rooms
from ..jobs.studies import enclosure_of
from ..state import storage
from ..state.declaring import declared
from ..state.properties import Room, settings_of
from .base import Operator
from .context import Context


def _result(room: Room) -> Result:
    if result := storage.result_of(room):
        return result
    raise LumPlaceError("There are no results yet. Optimize the room first.")


class Choose(Operator):
    """Put this alternative in the scene"""

    bl_idname, bl_label = "lumplace.choose", "Choose Alternative"
    bl_options = {"UNDO", "INTERNAL"}
    needs = ("result", "object_mode", "idle")
    index: int = declared("Int", min=0)

    @classmethod
    def description(cls, context: Context, properties: Any) -> str:
        result = _result(storage.require_room(context.scene))
        option = result.options[min(properties.index, len(result.options) - 1)]
        return f"{option.label}: {headline(result.assess(option))}. Click to put it in the scene"

    def act(self, context: Context, room: Room) -> None:
        rooms.choose(context.scene, room, self.index)
        live.follow_soon(context.scene, room.uid)


class PlanView(Operator):
    """Look straight down at this room, square to its walls"""

    bl_idname, bl_label = "lumplace.plan_view", "Plan View"
    bl_options = {"REGISTER"}

    def act(self, context: Context, room: Room) -> None:
        result = None if room.stale else storage.result_of(room)
        for area in [context.area] if context.area and context.area.type == "VIEW_3D" else views.viewports()[:1]:
            views.look_down(context.scene, area, result.site if result else enclosure_of(context.scene, room))
        if result:
            views.show_colours()


class SetExposure(Operator):
    """Set the scene's exposure and white balance to suit this room's light. Cycles renders it true to the photometry"""

    bl_idname, bl_label = "lumplace.set_exposure", "Set Exposure"
    needs = ("result",)

    def act(self, context: Context, room: Room) -> str:
        engine = "" if str(context.scene.render.engine) == "CYCLES" else ". Render with Cycles for true light"
        return f"Exposure set to {views.expose(context.scene, _result(room)):+.1f}{engine}"


class Export(Operator):
    """Write a document to hand over"""

    bl_idname, bl_label = "lumplace.export", "Export"
    bl_options = {"REGISTER"}
    needs = ("result",)
    kind: str = declared(
        "Enum", items=[(key, each.title, each.description) for key, each in FORMATS.items()], options={"HIDDEN"}
    )
    all_rooms: bool = declared(
        "Bool", name="All Rooms", description="Include every room that has results", options={"SKIP_SAVE"}
    )
    filepath: str = declared("String", subtype="FILE_PATH", options={"SKIP_SAVE"})
    check_existing: bool = declared("Bool", default=True, options={"HIDDEN"})

    @classmethod
    def description(cls, context: Context, properties: Any) -> str:
        return f"Write the {FORMATS[properties.kind].description}"

    def invoke(self, context: Context, event: Event) -> set[str]:
        kind = FORMATS[self.kind]
        name = "All rooms" if self.all_rooms else storage.active_room(context.scene).name
        name = re.sub(r'[\\/:*?"<>|\x00-\x1f]', "_", name)
        self.filepath = str(
            (Path(bpy.data.filepath).parent if bpy.data.filepath else Path.home())
            / f"{name} {kind.title.lower()}{kind.suffix}"
        )
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def check(self, context: Context) -> bool:
        """Add the suffix as the user types, so that the file browser can warn of overwriting."""
        before = self.filepath
        if bpy.path.basename(before):
            self.filepath = bpy.path.ensure_ext(before, FORMATS[self.kind].suffix)
        return bool(self.filepath != before)

    def act(self, context: Context, room: Room) -> str:
        if not bpy.path.basename(self.filepath):
            raise LumPlaceError("No file name was given. Type one in the file browser.")
        path = Path(bpy.path.ensure_ext(bpy.path.abspath(self.filepath), FORMATS[self.kind].suffix))
        results = rooms.current_results(
            context.scene, list(settings_of(context.scene).rooms) if self.all_rooms else [room]
        )
        export(results, self.kind, path)
        return f"Wrote {path}" + ", marked as out of date" * any(result.stale for result in results)


CLASSES = (Choose, PlanView, SetExposure, Export)
