"""The sidebar's panels for setting rooms up and running them. Optimize comes early, so that it needs no scrolling."""

from typing import Any

import bpy
from bpy.types import UILayout

from ...engine.photometry.generic import GENERIC_NAMES, GENERIC_PREFIX
from ...engine.report.bitmap import polar_icon
from ..jobs import rooms
from ..read.identity import storeys_by_room
from ..read.settings import SURFACES, read_maintenance
from ..state import storage
from ..state.imperial import label_in, units_of
from ..state.properties import Room, active_layer, settings_of
from . import progress
from .context import Context
from .layers import LUMPLACE_PT_pattern, layer_list
from .overview import overview
from .table import filters
from .types import type_menu
from .widgets import Expert, Icon, Panel, fields, note, optional, pair, paragraph, picture, setting

_MOST_MATERIALS = 25


def _draw_luminaires(layout: Any, context: Context, ticked: bool) -> None:
    generic = [(GENERIC_PREFIX + name, title) for name, title in GENERIC_NAMES.items()]
    opened = [
        (each.key, each.name)
        for each in settings_of(context.scene).luminaires
        if each.name not in GENERIC_NAMES.values()
    ]
    for group in (generic, opened):
        for key, name in group:
            button = layout.operator("lumplace.use_luminaire", text=name, translate=False)
            button.key, button.ticked = key, ticked
        layout.separator()


class LUMPLACE_MT_luminaires(bpy.types.Menu):
    """Choose a generic luminaire, or one that has been opened in this scene"""

    bl_label = "Luminaire"

    def draw(self, context: Context) -> None:
        _draw_luminaires(self.layout, context, False)


class LUMPLACE_MT_ticked_luminaires(bpy.types.Menu):
    """Give the ticked rooms' first layers a luminaire"""

    bl_label = "Luminaire"

    def draw(self, context: Context) -> None:
        _draw_luminaires(self.layout, context, True)


class LUMPLACE_PT_room(Panel):
    bl_label = "Room"

    @classmethod
    def poll(cls, context: Context) -> bool:
        return True

    def fill(self, layout: UILayout, context: Context, room: Room) -> None:
        settings = settings_of(context.scene)
        storage.require_known_format(context.scene)
        has_spaces = len(rooms.ifc_spaces(context.scene)) > len(settings.rooms)
        if has_spaces:
            layout.operator("lumplace.add_room", text="Add All IfcSpaces", icon="MOD_BUILD").source = "spaces"
        if room is None:
            paragraph(layout, context, "Select the room, or put the 3D cursor in it.")
        else:
            if len(settings.rooms) > 1:
                row = layout.row(align=True)
                filters(row, context.scene)
                row.operator("lumplace.room_table", text="", icon="SPREADSHEET")
            shown = min(len(settings.rooms), 5)
            layout.template_list("LUMPLACE_UL_rooms", "", settings, "rooms", settings, "active_index", rows=shown)
        row = layout.row(align=True) if room else layout.column(align=True)
        row.operator(
            "lumplace.add_room", text="Add Selected" if room else "Add Selected Room", icon="ADD"
        ).source = "selected"
        row.operator("lumplace.add_room", text="" if room else "Add Room at Cursor", icon="CURSOR").source = "cursor"
        if not has_spaces:
            row.operator("lumplace.find_rooms", text="" if room else "Find the Storey's Rooms", icon="VIEWZOOM")
        if not (has_spaces or room):
            row.operator("lumplace.find_rooms", text="Find All Rooms", icon="MOD_BUILD").all_storeys = True
        if room:
            row.operator("lumplace.remove_room", text="", icon="REMOVE")
            if room.skip or room.failure:
                said = f"Skipped. {room.skip_reason}" if room.skip else room.failure
                note(layout, context, said, "INFO" if room.skip else "ERROR")
        elif run := progress.current:
            layout.progress(factor=run.progress.share, text=run.progress.stage)


class LUMPLACE_PT_names(Expert):
    bl_label, bl_parent_id = "Name and Storey", "LUMPLACE_PT_room"

    def fill(self, layout: UILayout, context: Context, room: Room) -> None:
        layout.prop(room, "long_name", text="", placeholder="Long name")
        layout.prop(room, "storey", text="", placeholder=storeys_by_room(context.scene)[room.uid][0])
        layout.prop(room, "skip")
        row = layout.row(align=True)
        row.operator("lumplace.plan_view", text="Plan", icon="VIEW_ORTHO")
        row.operator("lumplace.find_rooms", text="Find All", icon="VIEWZOOM").all_storeys = True


class LUMPLACE_PT_grid(Expert):
    bl_label, bl_parent_id = "Bounds and Grid", "LUMPLACE_PT_room"

    def fill(self, layout: UILayout, context: Context, room: Room) -> None:
        column = layout.column(align=True)
        column.label(text="Room's object")
        column.prop(room, "space", text="")
        if room.use_point and not room.space:
            setting(column, room, "point")
        fields(layout, room.calculation, "ceiling_height")
        column = layout.column(align=True)
        column.label(text="Ceiling grid")
        column.prop(room, "grid", text="")
        layout.prop(room.tiles, "use_counts")
        for name in ("counts" if room.tiles.use_counts else "size", "wall_distance"):
            column = layout.column(align=True)
            column.label(text=label_in(units_of(context.scene), room.tiles.bl_rna.properties[name].name))
            setting(column.row(align=True), room.tiles, name, "")
        if not room.tiles.use_counts:
            layout.prop(room.tiles, "use_origin")
            if room.tiles.use_origin:
                setting(layout.row(align=True), room.tiles, "origin", "")
        fields(layout, room.tiles, "angle")
        layout.operator("lumplace.make_grid", icon="MESH_GRID")
        _markers(layout, room, "keep_outs", "Add Keep-Outs")


class LUMPLACE_PT_reflectances(Expert):
    bl_label, bl_parent_id = "Reflectances", "LUMPLACE_PT_room"

    def fill(self, layout: UILayout, context: Context, room: Room) -> None:
        layout.prop(settings_of(context.scene), "usual_reflectances")
        result, column = storage.result_of(room), layout.column(align=True)
        used = (
            {each.name: f"{each.reflectance:.2f}" for each in result.site.surfaces} if result and not room.stale else {}
        )
        for name in SURFACES:
            optional(column, room.calculation, name, used.get(name, "as modelled"))
        if result is None:
            paragraph(layout, context, "Tick one to set it. The materials are listed here after a run.")
            return
        overrides = {each.material.name_full: each for each in settings_of(context.scene).materials if each.material}
        known = {material.name_full for material in bpy.data.materials}
        for each in result.site.materials[:_MOST_MATERIALS]:
            override, column = overrides.get(each.name), layout.column(align=True)
            row = column.row(align=True)
            if each.name in known:
                icon: Icon = "CHECKBOX_HLT" if override else "CHECKBOX_DEHLT"
                row.operator("lumplace.override_material", text="", icon=icon, emboss=False).material = each.name
            pair(row, each.name, f"{'≈' * each.estimated}{each.reflected:.2f}")
            if override:
                fields(column, override, "reflectance", "transmittance")
            elif each.transmittance > 0.005:
                pair(column, "passes", f"{each.transmittance:.2f}", "BLANK1")


class LUMPLACE_PT_luminaire(Panel):
    bl_label = "Luminaire"

    def fill(self, layout: UILayout, context: Context, room: Room) -> None:
        layer_list(layout, context, room)
        row = layout.row(align=True)
        row.operator("lumplace.open_luminaire", text="Open File", icon="FILEBROWSER")
        row.menu("LUMPLACE_MT_luminaires", text="", icon="LIGHT_AREA")
        luminaire = storage.luminaire_of(context.scene, active_layer(room).luminaire)
        paragraph(layout, context, luminaire.name)
        row = layout.row()
        picture(row, luminaire.key, lambda size: polar_icon(luminaire, size), 4)
        column = row.column(align=True)
        column.scale_y = 0.8
        column.label(text=f"{luminaire.flux:.0f} lm")
        column.label(text=f"{luminaire.watts:g} W" if luminaire.watts else "? W")
        column.label(text=f"Ra {luminaire.ra:g}" if luminaire.ra else "Ra ?")
        column.label(text=f"{luminaire.kelvin:g} K" if luminaire.kelvin else "? K")
        on_tiles = room.tiles.mounting == "tiles" and not room.tiles.use_counts
        if on_tiles and min(luminaire.body.x, luminaire.body.y) > min(room.tiles.size) + 0.001:
            paragraph(layout, context, "The body is wider than the tiles. See Room > Bounds and Grid.", "INFO")
        for warning in luminaire.warnings:
            paragraph(layout, context, warning, "ERROR")


class LUMPLACE_PT_ratings(Expert):
    bl_label, bl_parent_id = "Ratings and Prices", "LUMPLACE_PT_luminaire"

    def fill(self, layout: UILayout, context: Context, room: Room) -> None:
        luminaire = storage.luminaire_of(context.scene, active_layer(room).luminaire)
        body = luminaire.body
        paragraph(layout, context, "Zero keeps the file's figure.")
        fields(layout, storage.entry_of(context.scene, luminaire.key), "watts", "ra", "price", "mark")
        pair(layout, "Body", f"{body.x * 1000:.0f} × {body.y * 1000:.0f} mm")
        layout.operator("lumplace.turn_body", text="Swap Length and Width")
        layout.operator("lumplace.correct_luminaire", text="Correct the File's Figures")
        for correction in luminaire.corrections:
            paragraph(layout, context, correction, "GREASEPENCIL")
        layout.prop(room, "compare", text="Compare Several")
        if room.compare:
            layout.prop(room, "rank_by", text="")
            for entry in settings_of(context.scene).luminaires:
                column = layout.column(align=True)
                column.prop(entry, "compare", text=entry.name, translate=False)
                if entry.compare:
                    column.prop(entry, "price")


class LUMPLACE_PT_targets(Panel):
    bl_label = "Targets"

    def fill(self, layout: UILayout, context: Context, room: Room) -> None:
        type_menu(layout, context, room)
        column = layout.column(align=True)
        for name in ("lux", "u0"):
            optional(column, room.targets, name)
        optional(column, room.calculation, "border", "standard")
        setting(column, room.calculation, "plane_height")
        if room.targets.use_parts:
            pair(column, "Maintenance", f"{read_maintenance(room):.2f}")
        else:
            column.prop(room.targets, "maintenance_factor")


class LUMPLACE_PT_criteria(Expert):
    bl_label, bl_parent_id = "More Criteria", "LUMPLACE_PT_targets"

    def fill(self, layout: UILayout, context: Context, room: Room) -> None:
        fields(layout, room.targets, "ugr", "ra", "cylindrical", "walls")
        if room.targets.use_walls:
            layout.prop(room.targets, "each_wall")
        fields(layout, room.targets, "ceiling", "power_density", "observed_ugr", "screen_luminance")
        fields(layout, room.calculation, "eye_height")
        fields(layout, room.targets, "hours", "use_parts")
        if room.targets.use_parts:
            fields(layout, room.targets, "lamp_lumens", "lamp_survival", "luminaire_dirt", "room_dirt")


class LUMPLACE_PT_types(Expert):
    bl_label, bl_parent_id = "Your Room Types", "LUMPLACE_PT_targets"

    def fill(self, layout: UILayout, context: Context, room: Room) -> None:
        paragraph(layout, context, "A type carries its targets and its layers.")
        layout.operator("lumplace.save_type", text="New Type from This Room", icon="ADD").is_new = True
        row = layout.row(align=True)
        row.operator("lumplace.import_types", text="Import", icon="IMPORT")
        row.operator("lumplace.export_types", text="Export", icon="EXPORT")


class LUMPLACE_PT_tasks(Expert):
    bl_label, bl_parent_id = "Tasks and Seats", "LUMPLACE_PT_targets"

    def fill(self, layout: UILayout, context: Context, room: Room) -> None:
        if room.tasks:
            layout.prop(room.targets, "use_tasks")
        _markers(layout, room, "tasks", "Add Task Areas")
        _markers(layout, room, "seats", "Add Seats")


class LUMPLACE_PT_exclusions(Expert):
    bl_label, bl_parent_id = "Excluded Areas", "LUMPLACE_PT_targets"

    def fill(self, layout: UILayout, context: Context, room: Room) -> None:
        layout.operator("lumplace.draw_exclusion", text="Draw at Cursor", icon="MESH_PLANE")
        _markers(layout, room, "exclusions", "Add Selected")


def _optimize(layout: UILayout, text: str, icon: Icon = "NONE") -> Any:
    """Draw a button that stops at the layout. The alternatives follow on request, under Results."""
    button = layout.operator("lumplace.optimize", text=text, icon=icon)
    button.alternatives = False
    return button


class LUMPLACE_PT_optimize(Panel):
    bl_label = "Optimize"

    def fill(self, layout: UILayout, context: Context, room: Room) -> None:
        if run := progress.current:
            _running(layout, context, run)
            return
        row = layout.row()
        row.scale_y = 1.5
        if len(settings_of(context.scene).rooms) > 1:
            button = _optimize(row, text="Optimize All Rooms", icon="PLAY")
            button.all_rooms = button.only_outdated = True
            _optimize(layout, text="Compare in This Room" if room.compare else "Optimize This Room")
        else:
            _optimize(row, text="Compare" if room.compare else "Optimize", icon="PLAY")
        if context.mode != "OBJECT":
            paragraph(layout, context, "Return to Object Mode first.", "INFO")
        overview(layout, context, room)


class LUMPLACE_PT_search(Expert):
    bl_label, bl_parent_id = "Search and Quality", "LUMPLACE_PT_optimize"

    def fill(self, layout: UILayout, context: Context, room: Room) -> None:
        column = layout.column(align=True)
        for name in ("method", "symmetry"):
            column.prop(room.search, name, text="")
        if room.search.method == "paper":
            fields(
                layout,
                room.search,
                "seed",
                "population",
                "generations",
                "tournament",
                "crossover",
                "mutation",
                "density",
                "elitism",
            )
        else:
            fields(layout, room.search, "seed", "effort", "turn", "along_corridors", "dim")
        layout.row().prop(room.calculation, "quality", expand=True)
        layout.prop(room.calculation, "judged_on", text="")
        fields(layout, room.calculation, "reflections", "spacing")
        if room.calculation.points:
            layout.prop(room.calculation, "use_points")
        if len(settings_of(context.scene).rooms) > 1:
            layout.operator("lumplace.copy_settings", text="Copy to All Rooms…")


def _running(layout: UILayout, context: Context, run: progress.Run) -> None:
    """Only labels take the buttons' places, as Blender goes on drawing anything else that is under the pointer."""
    count, _, names = run.progress.subject.partition(": ")
    row = layout.row()
    row.scale_y = 1.5
    row.label(text=f"Room {count}" if count else "Working…", icon="TIME")
    layout.label(text="Esc keeps the finished rooms." if count else "Esc cancels.")
    layout.progress(factor=run.progress.share, text=run.progress.stage)
    if run.is_done and context.mode != "OBJECT":
        paragraph(layout, context, "Return to Object Mode to place the luminaires.")
    elif names or run.progress.best:
        paragraph(layout, context, names or f"Best so far: {run.progress.best}.")


def _markers(layout: UILayout, room: Room, kind: str, label: str) -> None:
    layout.operator("lumplace.add_markers", text=label, icon="ADD").kind = kind
    for index, marker in enumerate(getattr(room, kind)):
        column = layout.column(align=True)
        row = column.row(align=True)
        row.prop(marker, "object", text="")
        remove = row.operator("lumplace.remove_marker", text="", icon="REMOVE")
        remove.kind, remove.index = kind, index
        if kind == "tasks":
            fields(column, marker, "lux", "u0", "surround", "background")


CLASSES = (
    LUMPLACE_MT_ticked_luminaires,
    LUMPLACE_MT_luminaires,
    LUMPLACE_PT_room,
    LUMPLACE_PT_names,
    LUMPLACE_PT_grid,
    LUMPLACE_PT_reflectances,
    LUMPLACE_PT_optimize,
    LUMPLACE_PT_search,
    LUMPLACE_PT_luminaire,
    LUMPLACE_PT_pattern,
    LUMPLACE_PT_ratings,
    LUMPLACE_PT_targets,
    LUMPLACE_PT_criteria,
    LUMPLACE_PT_tasks,
    LUMPLACE_PT_exclusions,
    LUMPLACE_PT_types,
)
