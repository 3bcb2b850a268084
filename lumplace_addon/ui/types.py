"""The menus and operators for room types."""

from pathlib import Path
from typing import Any

import bpy
from bpy.types import Event, UILayout

from ...engine.base.text import counted
from ...engine.standard.presets import PRACTICE, PRESETS, US_PRACTICE
from ..jobs import live, types
from ..read.identity import type_key, type_name
from ..state.declaring import declared
from ..state.imperial import units_of
from ..state.properties import Room, settings_of
from .base import Operator
from .context import Context
from .table import edited_rooms
from .widgets import paragraph

_SOURCES = {"EN 12464-1": "EN 12464-1", PRACTICE: "Dwellings (practice)", US_PRACTICE: "United States (practice)"}


def _draw_types(layout: Any, context: Context, ticked: bool) -> None:
    groups = {
        title: {key: each.name for key, each in PRESETS.items() if each.source == source}
        for source, title in _SOURCES.items()
    }
    groups["Your Own"] = {each.key: each.name for each in settings_of(context.scene).types if each.key not in PRESETS}
    groups["Your Own"]["custom"] = "Own Targets"
    row = layout.row()
    for title, names in groups.items():
        column = row.column()
        column.label(text=title)
        column.separator()
        for key, name in sorted(names.items(), key=lambda each: each[1]):
            button = column.operator("lumplace.set_type", text=name, translate=False)
            button.key, button.ticked = key, ticked


class LUMPLACE_MT_types(bpy.types.Menu):
    """The room's type, which gives it its targets, and any layers that the project has set for it"""

    bl_label = "Room Type"

    def draw(self, context: Context) -> None:
        _draw_types(self.layout, context, False)


class LUMPLACE_MT_ticked_types(bpy.types.Menu):
    """Give the ticked rooms a type"""

    bl_label = "Room Type"

    def draw(self, context: Context) -> None:
        _draw_types(self.layout, context, True)


class SetType(Operator):
    """Use this room type"""

    bl_idname, bl_label = "lumplace.set_type", "Set Room Type"
    bl_options = {"UNDO", "INTERNAL"}
    key: str = declared("String", description="A preset's key, or that of one of the project's own types")
    ticked: bool = declared("Bool", description="For the ticked rooms, and not the active one", options={"SKIP_SAVE"})

    @classmethod
    def description(cls, context: Context, properties: Any) -> str:
        own = PRESETS.get(properties.key)
        units = units_of(context.scene)
        return f"{own.title}: {units.figure(own.lux, 'lx')}, U0 {own.u0:g}" if own else str(cls.__doc__)

    def act(self, context: Context, room: Room) -> None:
        for each in edited_rooms(context.scene, room, self.ticked):
            types.set_type(context.scene, each, self.key)
            live.targets_changed(context.scene, each)


class ResetToType(Operator):
    """Give this room its type's targets and layers again"""

    bl_idname, bl_label = "lumplace.reset_to_type", "Reset to Type"

    def act(self, context: Context, room: Room) -> None:
        types.apply(room, types.type_data(context.scene, type_key(room)))
        live.targets_changed(context.scene, room)


class SaveType(Operator):
    """Make this room's targets and layers those of its type. Other rooms keep the settings in which they depart"""

    bl_idname, bl_label = "lumplace.save_type", "Set for This Type"
    bl_options = {"UNDO"}
    name: str = declared("String", name="Name", description="The name of a new type", options={"SKIP_SAVE"})
    is_new: bool = declared("Bool", description="Ask for a name", options={"SKIP_SAVE", "HIDDEN"})

    def invoke(self, context: Context, event: Event) -> set[str]:
        return (
            set(context.window_manager.invoke_props_dialog(self, title="New Room Type"))
            if self.is_new
            else self.execute(context)
        )

    def act(self, context: Context, room: Room) -> str:
        return _changed(context, types.save_type(context.scene, room, self.name.strip()))


class _TypeFile(Operator):
    needs = ()

    def invoke(self, context: Context, event: Event) -> set[str]:
        self.filepath = "room types.json"
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}


class ImportTypes(_TypeFile):
    """Read a table of room types, with their targets and luminaires"""

    bl_idname, bl_label = "lumplace.import_types", "Import Types"
    bl_options = {"UNDO"}
    filepath: str = declared("String", subtype="FILE_PATH", options={"SKIP_SAVE"})
    filter_glob: str = declared("String", default="*.json", options={"HIDDEN"})

    def act(self, context: Context, room: Room) -> str:
        return _changed(context, types.import_types(context.scene, Path(bpy.path.abspath(self.filepath))))


class ExportTypes(_TypeFile):
    """Write the room types that this project has set, with their luminaires, for use in others"""

    bl_idname, bl_label = "lumplace.export_types", "Export Types"
    bl_options = {"REGISTER"}
    filepath: str = declared("String", subtype="FILE_PATH", options={"SKIP_SAVE"})
    check_existing: bool = declared("Bool", default=True, options={"HIDDEN"})

    def act(self, context: Context, room: Room) -> str:
        path = Path(bpy.path.ensure_ext(bpy.path.abspath(self.filepath), ".json"))
        return f"Wrote {counted(types.export_types(context.scene, path), 'type')} to {path}"


def _changed(context: Context, rooms: list[Room]) -> str:
    for room in rooms:
        live.targets_changed(context.scene, room)
    return f"{counted(len(rooms), 'room')} changed with it"


def type_menu(layout: UILayout, context: Context, room: Room) -> None:
    """Draw a room's type, where that comes from, and how the room departs from it."""
    scene, key = context.scene, type_key(room)
    layout.menu("LUMPLACE_MT_types", text=type_name(scene, key), translate=False)
    if room.typing != "set" and not room.skip:
        said = "Guessed from its name." if room.typing == "guessed" else "Its name gives no hint. Choose its type."
        paragraph(layout, context, said, "QUESTION")
    count = sum(type_key(each) == key and not each.skip for each in settings_of(scene).rooms)
    if key != "custom" and (count > 1 or types.is_set(scene, key)):
        if departures := types.departures(scene, room):
            paragraph(layout, context, f"Departs from its type in: {', '.join(departures)}.")
        row = layout.row(align=True)
        row.operator("lumplace.save_type", text=f"Set for All {count}" if count > 1 else "Set for This Type")
        if departures:
            row.operator("lumplace.reset_to_type", text="", icon="LOOP_BACK")


CLASSES = (LUMPLACE_MT_types, LUMPLACE_MT_ticked_types, SetType, ResetToType, SaveType, ImportTypes, ExportTypes)
