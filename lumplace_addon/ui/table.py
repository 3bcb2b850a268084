"""The table of rooms: what it shows, how it is filtered, and the operators that edit several rooms at once."""

from pathlib import Path
from typing import Any

import bpy
from bpy.types import Event, Scene, UILayout

from ...engine.base.steps import Steps
from ...engine.base.text import counted
from ...engine.design.identity import Identity
from ..build import plan
from ..jobs import building, copying, live, viewing
from ..read.evaluated import unit_scale
from ..read.identity import storeys_by_room, type_key, type_name
from ..state import storage
from ..state.declaring import declared
from ..state.imperial import units_of
from ..state.properties import Room, layers_of, settings_of
from ..state.quiet import quietly
from .base import Operator
from .context import Context
from .editing import added_in_words
from .modal import Modal
from .widgets import Icon, paragraph

_WIDE = "wide"
_COLUMNS = (
    ("Room", 0.23),
    ("Storey", 0.12),
    ("Type", 0.19),
    ("Product", 0.21),
    ("Em", 0.07),
    ("U0", 0.05),
    ("Verdict", 0.13),
)


def verdict_of(room: Room) -> tuple[str, Icon]:
    """Return a room's state in a word, and its icon."""
    summary = storage.summary_of(room) if room.revision else None
    if room.skip or room.failure or room.stale:
        return (
            ("skipped", "REMOVE") if room.skip else ("no result", "ERROR") if room.failure else ("out of date", "TIME")
        )
    if storage.is_doubtful(room):
        return "doubtful", "QUESTION"
    return ("", "DOT") if summary is None else ("pass", "CHECKMARK") if summary.meets else ("fail", "CANCEL")


def shown_rooms(scene: Scene) -> list[bool]:
    """Return which rooms the table's filters let through."""
    settings = settings_of(scene)
    table = settings.table
    storeys = storeys_by_room(scene) if table.storey else {}
    is_known = any(name == table.storey for name, _ in storeys.values())
    return [
        (not is_known or storeys[room.uid][0] == table.storey)
        and (not table.only_failing or verdict_of(room)[0] in ("fail", "doubtful", "no result", "out of date"))
        and (not table.only_unknown or (room.typing == "unknown" and not room.skip))
        for room in settings.rooms
    ]


def edited_rooms(scene: Scene, room: Room, ticked: bool) -> list[Room]:
    """Return the ticked rooms, if those are asked for and there are any, and otherwise one room."""
    return [each for each in settings_of(scene).rooms if each.ticked and ticked] or [room]


def products_of(scene: Scene, room: Room, summary: storage.Summary | None) -> str:
    """Return the products that a room's verdict is for, or with no verdict those that it is to get."""
    chosen = [entry.name for layer in layers_of(room) if (entry := storage.entry_of(scene, layer.luminaire))]
    names = summary.products if summary else chosen
    return (f"{summary.count} × " if summary else "") + names[0] + " + more" * (len(names) > 1) if names else ""


def _cells(layout: UILayout) -> list[UILayout]:
    cells, left = [], 1.0
    for _, share in _COLUMNS[:-1]:
        layout = layout.split(factor=share / left, align=True)
        cells.append(layout.row(align=True))
        left -= share
    return [*cells, layout.row(align=True)]


class LUMPLACE_UL_rooms(bpy.types.UIList):
    def draw_item(
        self, context: Context, layout: UILayout, data: Any, room: Room, icon: Any, active: Any, field: str
    ) -> None:
        scene, (verdict, icon) = context.scene, verdict_of(room)
        summary = None if room.stale or room.skip or not room.revision else storage.summary_of(room)
        em = units_of(scene).figure(summary.em, "lx") if summary else ""
        kind = (
            ""
            if room.skip
            else type_name(scene, type_key(room)) + {"guessed": "*", "unknown": "?"}.get(room.typing, "")
        )
        layout.active = not room.skip
        if self.list_id != _WIDE:
            if len(data.rooms) > 1:
                layout = layout.split(factor=0.34 if room.long_name else 0.45, align=True)
            layout.prop(room, "name", text="", emboss=False, icon=icon)
            if len(data.rooms) > 1:
                layout = layout.row(align=True)
                layout.label(text=room.long_name or kind, translate=False)
            row = layout.row()
            row.alignment = "RIGHT"
            row.label(text=em, translate=False)
            return
        cells = _cells(layout)
        product = products_of(scene, room, summary)
        cells[0].prop(room, "ticked", text="")
        title = Identity(long_name=room.long_name).title_of(room.name)
        texts = (
            title,
            room.storey or storeys_by_room(scene)[room.uid][0],
            kind,
            "" if room.skip else product,
            em,
            f"{summary.u0:.2f}" if summary else "",
        )
        for cell, text in zip(cells, texts, strict=False):
            cell.label(text=text, translate=False)
        cells[-1].label(text=verdict, icon=icon)

    def filter_items(self, context: Context, data: Any, name: str) -> tuple[list[int], list[int]]:
        wanted = self.filter_name.strip("*").casefold()
        named = [wanted in f"{room.name} {room.long_name}".casefold() for room in data.rooms]
        return [
            self.bitflag_filter_item * (a and b) for a, b in zip(shown_rooms(context.scene), named, strict=True)
        ], []


class LUMPLACE_MT_storeys(bpy.types.Menu):
    """Show one storey in the table, and in any plan"""

    bl_label = "Storey"

    def draw(self, context: Context) -> None:
        self.layout.operator("lumplace.show_storey", text="All Storeys").storey = ""
        for name, _ in sorted(dict(storeys_by_room(context.scene).values()).items(), key=lambda each: -each[1]):
            self.layout.operator("lumplace.show_storey", text=name, translate=False).storey = name


def filters(layout: UILayout, scene: Scene, is_wide: bool = False) -> None:
    """Draw the table's filters."""
    table, row = settings_of(scene).table, layout.row(align=True)
    row.menu("LUMPLACE_MT_storeys", text=table.storey or "All Storeys", translate=False)
    row.prop(table, "only_failing", text="Failing" * is_wide, icon="CANCEL")
    if table.only_unknown or building.unknown(scene):
        row.prop(table, "only_unknown", text="Unknown Type" * is_wide, icon="QUESTION")


class ShowStorey(Operator):
    """Show the rooms of this storey"""

    bl_idname, bl_label = "lumplace.show_storey", "Show Storey"
    bl_options = {"INTERNAL"}
    storey: str = declared("String", description="Its name, or nothing for all")

    def act(self, context: Context, room: Room) -> None:
        settings, storeys = settings_of(context.scene), storeys_by_room(context.scene)
        settings.table.storey = self.storey
        on_it = [index for index, each in enumerate(settings.rooms) if storeys[each.uid][0] == self.storey]
        if on_it and storeys[room.uid][0] != self.storey:
            with quietly():
                settings.active_index = next((index for index in on_it if not settings.rooms[index].skip), on_it[0])
        if on_it and (area := plan.area()):
            viewing.show_plan(context.scene, settings.rooms[settings.active_index], area, whole=True)


class RoomTable(Operator):
    """Show all rooms with their types, products and verdicts, and edit several at once"""

    bl_idname, bl_label = "lumplace.room_table", "Room Table"
    bl_options = {"INTERNAL"}

    def invoke(self, context: Context, event: Event) -> set[str]:
        return set(context.window_manager.invoke_popup(self, width=900))

    def draw(self, context: Context) -> None:
        layout: Any = self.layout
        settings, row = settings_of(context.scene), layout.row()
        filters(row, context.scene, True)
        for cell, (title, _) in zip(_cells(layout.row()), _COLUMNS, strict=True):
            cell.label(text=title)
        layout.template_list(
            "LUMPLACE_UL_rooms", _WIDE, settings, "rooms", settings, "active_index", rows=min(len(settings.rooms), 18)
        )
        ticked, row = sum(room.ticked for room in settings.rooms), layout.row(align=True)
        row.operator("lumplace.tick_rooms", text="Untick All" if ticked else "Tick All Shown")
        edits = row.row(align=True)
        edits.enabled = bool(ticked)
        edits.menu("LUMPLACE_MT_ticked_types", text="Set Type")
        edits.menu("LUMPLACE_MT_ticked_luminaires", text="Set Luminaire")
        edits.operator("lumplace.skip_rooms", text="Skip or Include")
        edits.operator("lumplace.guess_types", text="Guess Types")
        edits.operator("lumplace.copy_settings", text="Copy from Active").only_ticked = True
        layout.label(
            text=f"{counted(ticked, 'room')} ticked. A type with * is guessed from the name, and one with ? is assumed."
        )

    def act(self, context: Context, room: Room) -> None:
        return None


class TickRooms(Operator):
    """Tick every room that the filters show, or untick all"""

    bl_idname, bl_label = "lumplace.tick_rooms", "Tick Rooms"
    bl_options = {"UNDO", "INTERNAL"}

    def act(self, context: Context, room: Room) -> None:
        rooms = settings_of(context.scene).rooms
        has_ticks = any(each.ticked for each in rooms)
        for each, is_shown in zip(rooms, shown_rooms(context.scene), strict=True):
            each.ticked = is_shown and not has_ticks


class SkipRooms(Operator):
    """Leave the ticked rooms out of runs and reports, or take them in again if all are left out"""

    bl_idname, bl_label = "lumplace.skip_rooms", "Skip Rooms"
    bl_options = {"UNDO", "INTERNAL"}

    def act(self, context: Context, room: Room) -> None:
        rooms = edited_rooms(context.scene, room, True)
        skip = not all(each.skip for each in rooms)
        for each in rooms:
            each.skip, each.skip_reason = skip, ""


class GuessTypes(Operator):
    """Give the ticked rooms the types that their names now suggest"""

    bl_idname, bl_label = "lumplace.guess_types", "Guess Types"
    bl_options = {"UNDO", "INTERNAL"}

    def act(self, context: Context, room: Room) -> None:
        building.guess(context.scene, rooms := edited_rooms(context.scene, room, True))
        for each in rooms:
            live.targets_changed(context.scene, each)


class ReadNames(Operator):
    """Choose the IFC file that this scene came from, for the rooms' long names, storeys and types"""

    bl_idname, bl_label = "lumplace.read_names", "Read Names from IFC"
    bl_options = {"UNDO"}
    needs = ("room", "idle")
    filepath: str = declared("String", subtype="FILE_PATH", options={"SKIP_SAVE"})
    filter_glob: str = declared("String", default="*.ifc", options={"HIDDEN"})

    def invoke(self, context: Context, event: Event) -> set[str]:
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def act(self, context: Context, room: Room) -> str:
        named = building.name_from(context.scene, Path(bpy.path.abspath(self.filepath)))
        for each in named:
            live.targets_changed(context.scene, each)
        return f"Named {counted(len(named), 'room')}; {len(building.unknown(context.scene))} of unknown type"


def _part(name: str, description: str) -> Any:
    return declared("Bool", name=name, description=description, default=True, options={"SKIP_SAVE"})


class CopySettings(Operator):
    """Give other rooms this room's settings. It first says what that would change"""

    bl_idname, bl_label = "lumplace.copy_settings", "Copy Settings to Other Rooms"
    bl_options = {"UNDO"}
    targets: bool = _part("Type and Targets", "The room type, every limit, and the heights of plane and eyes")
    luminaires: bool = _part("Luminaires and Layers", "Each layer's product, kind and mounting")
    calculation: bool = _part("Calculation and Search", "Quality, reflectances, tiles and the search's settings")
    only_ticked: bool = declared("Bool", description="Only the ticked rooms", options={"SKIP_SAVE", "HIDDEN"})

    def _others(self, context: Context, room: Room) -> list[Room]:
        return [
            each for each in settings_of(context.scene).rooms if each != room and (each.ticked or not self.only_ticked)
        ]

    def invoke(self, context: Context, event: Event) -> set[str]:
        room = storage.require_room(context.scene)
        others = self._others(context, room)
        self.targets = all(type_key(each) == type_key(room) for each in others)
        self._changes = copying.changes(context.scene, room, others)
        return set(context.window_manager.invoke_props_dialog(self, width=420, confirm_text="Copy"))

    def draw(self, context: Context) -> None:
        layout: Any = self.layout
        for part, said in getattr(self, "_changes", {}).items():
            layout.prop(self, part)
            paragraph(layout, context, said, "BLANK1", width=420)

    def act(self, context: Context, room: Room) -> str:
        others, parts = self._others(context, room), [part for part in copying.PARTS if getattr(self, part)]
        said = copying.changes(context.scene, room, others)
        copying.copy_settings(context.scene, room, others, parts)
        return " ".join(f"{part.capitalize()}: {said[part].replace('Changes', 'changed')}" for part in parts)


class FindRooms(Modal):
    """Find every enclosed room on the storey that the 3D cursor is on, or on all, and add them to the list"""

    bl_idname, bl_label = "lumplace.find_rooms", "Find Rooms"
    needs = ("object_mode", "idle")
    all_storeys: bool = declared("Bool", name="All Storeys", description="Search every storey", options={"SKIP_SAVE"})

    def work(self, scene: Scene) -> Steps[Any]:
        return building.find(scene, None if self.all_storeys else scene.cursor.location.z * unit_scale(scene))

    def finish(self, scene: Scene, value: Any) -> None:
        self.report({"INFO"}, added_in_words(scene, building.add_found(scene, value)))


CLASSES = (
    LUMPLACE_UL_rooms,
    LUMPLACE_MT_storeys,
    ShowStorey,
    RoomTable,
    TickRooms,
    SkipRooms,
    GuessTypes,
    ReadNames,
    CopySettings,
    FindRooms,
)
