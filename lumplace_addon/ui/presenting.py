"""The operators that show results and hand them over."""

from pathlib import Path
from typing import Any

import bpy
from bpy.types import Event, Scene

from ...engine.base.errors import LumPlaceError
from ...engine.base.steps import Steps
from ...engine.design.result import Result
from ...engine.report.exports import FORMATS, file_name
from ...engine.report.summary import headline
from ..build import views
from ..jobs import documents, live, rooms, viewing
from ..state import storage
from ..state.declaring import declared
from ..state.imperial import units_of
from ..state.properties import Room, settings_of
from .base import Operator
from .context import Context
from .modal import Modal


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
        return (
            f"{option.label}: {headline(result.assess(option), units_of(context.scene))}. Click to put it in the scene"
        )

    def act(self, context: Context, room: Room) -> None:
        rooms.choose(context.scene, room, self.index)
        live.follow_soon(context.scene, room.uid)


class PlanView(Operator):
    """Look straight down at this room, with the other storeys cut away. Turning the view brings them back"""

    bl_idname, bl_label = "lumplace.plan_view", "Plan View"
    bl_options = {"REGISTER"}
    whole_storey: bool = declared(
        "Bool", name="Whole Storey", description="Show all of its storey", options={"SKIP_SAVE"}
    )

    def act(self, context: Context, room: Room) -> None:
        for area in [context.area] if context.area and context.area.type == "VIEW_3D" else views.viewports()[:1]:
            viewing.show_plan(context.scene, room, area, self.whole_storey)


class LeavePlan(Operator):
    """Show all storeys again"""

    bl_idname, bl_label = "lumplace.leave_plan", "Leave Plan"
    bl_options = {"REGISTER"}
    needs = ()

    def act(self, context: Context, room: Room) -> None:
        viewing.leave_plan()


class SetExposure(Operator):
    """Set the scene's exposure and white balance to suit this room's light. Cycles renders it true to the photometry"""

    bl_idname, bl_label = "lumplace.set_exposure", "Set Exposure"
    needs = ("result",)

    def act(self, context: Context, room: Room) -> str:
        engine = "" if str(context.scene.render.engine) == "CYCLES" else ". Render with Cycles for true light"
        return f"Exposure set to {views.expose(context.scene, _result(room)):+.1f}{engine}"


class Export(Modal):
    """Write a document to hand over"""

    bl_idname, bl_label = "lumplace.export", "Export"
    bl_options = {"REGISTER"}
    needs = ("any_result", "idle")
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

    def invoke(self, context: Context, event: Event | None) -> set[str]:
        kind = FORMATS[self.kind]
        project = settings_of(context.scene).project.title or Path(bpy.data.filepath).stem or "All rooms"
        name = project if self.all_rooms else storage.active_room(context.scene).name
        name, self._has_browsed = file_name(name), True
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

    def execute(self, context: Context) -> set[str]:
        """After the file browser, the work goes on in steps. A script gets its file before the call returns."""
        return Modal.invoke(self, context, None) if getattr(self, "_has_browsed", False) else super().execute(context)

    def work(self, scene: Scene) -> Steps[str]:
        if not bpy.path.basename(self.filepath):
            raise LumPlaceError("No file name was given. Type one in the file browser.")
        path = Path(bpy.path.ensure_ext(bpy.path.abspath(self.filepath), FORMATS[self.kind].suffix))
        rooms = settings_of(scene).rooms if self.all_rooms else [storage.require_room(scene)]
        return documents.export(scene.session_uid, [room.uid for room in rooms], self.kind, path)

    def finish(self, scene: Scene, value: str) -> None:
        self.report({"INFO"}, value)


class ChooseCover(Operator):
    """Choose a saved render, or any other PNG or JPEG picture, for the report's cover"""

    bl_idname, bl_label = "lumplace.choose_cover", "Choose Cover Picture"
    bl_options = {"UNDO", "INTERNAL"}
    filepath: str = declared("String", subtype="FILE_PATH", options={"SKIP_SAVE"})
    filter_glob: str = declared("String", default="*.png;*.jpg;*.jpeg", options={"HIDDEN"})

    def invoke(self, context: Context, event: Event) -> set[str]:
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def act(self, context: Context, room: Room) -> None:
        settings_of(context.scene).project.cover = self.filepath


CLASSES = (ChooseCover, Choose, PlanView, LeavePlan, SetExposure, Export)
