"""The operators and the panel for a room's layers and their patterns."""

import contextlib
from typing import Any

import bpy
from bpy.types import Event, UILayout

from ...engine.base.errors import LumPlaceError
from ...engine.design.layers.spec import KINDS
from ...engine.geometry.walls import walls_of
from ..jobs import layers, live
from ..read.evaluated import SHAPES
from ..read.layers import AIMED, GUIDED, WALLED, wall_indices
from ..state import storage, tags
from ..state.declaring import declared
from ..state.layers import CHOICES, PatternSettings
from ..state.properties import Room, active_layer, layers_of
from .base import Operator
from .context import Context
from .editing import chosen_objects
from .widgets import Expert, fields, note, paragraph, setting

_MOST_WALL_BUTTONS = 24


def _guides_selected(context: Context, room: Room) -> list[Any]:
    shapes = [obj for obj in chosen_objects(context) if obj.type in SHAPES or obj.is_instancer]
    return sorted((obj for obj in shapes if not tags.is_ours(obj) and obj != room.space), key=lambda obj: obj.name)


class AddLayer(Operator):
    """Add another product to this room, to be optimized together with the first"""

    bl_idname, bl_label = "lumplace.add_layer", "Add Layer"
    kind: str = declared("Enum", name="Kind", items=[(key, k.title, k.description) for key, k in KINDS.items()])

    def act(self, context: Context, room: Room) -> str:
        layer = layers.add_layer(context.scene, room, self.kind)
        if self.kind in GUIDED:
            layers.add_guides(room, layer.pattern, _guides_selected(context, room))
            live.targets_changed(context.scene, room)
        room.active_layer = len(room.layers)
        return "Choose its luminaire, and press Optimize"


class RemoveLayer(Operator):
    """Remove this layer, with those of its luminaires that are not locked"""

    bl_idname, bl_label = "lumplace.remove_layer", "Remove Layer"
    bl_options = {"UNDO", "INTERNAL"}
    needs = ("room", "object_mode", "idle")
    index: int = declared("Int", min=0)

    def act(self, context: Context, room: Room) -> None:
        layers.remove_layer(context.scene, room, self.index)
        live.check_soon(context.scene)


class ShowLayer(Operator):
    """Show this layer's luminaire and pattern"""

    bl_idname, bl_label = "lumplace.show_layer", "Show Layer"
    bl_options = {"INTERNAL"}
    index: int = declared("Int", min=0)

    def act(self, context: Context, room: Room) -> None:
        room.active_layer = min(self.index, len(room.layers))


class TakeOffer(Operator):
    """Add the layer that the advice offers, and optimize the room with it"""

    bl_idname, bl_label = "lumplace.take_offer", "Add That Layer"
    bl_options = {"UNDO", "INTERNAL"}
    needs = ("result", "object_mode", "idle")
    index: int = declared("Int", min=0)

    def invoke(self, context: Context, event: Event) -> set[str]:
        self._call = "INVOKE_DEFAULT"
        return self.execute(context)

    def act(self, context: Context, room: Room) -> None:
        result = storage.result_of(room)
        if result is None or room.stale or self.index >= len(result.offers):
            raise LumPlaceError("There is no such offer. Optimize the room again.")
        layers.take_offer(context.scene, room, result.offers[self.index])
        room.active_layer = len(room.layers)
        bpy.ops.lumplace.optimize(getattr(self, "_call", "EXEC_DEFAULT"), True)  # type: ignore[attr-defined]


class AddGuides(Operator):
    """Let this layer follow the selected curves, boards or desks"""

    bl_idname, bl_label = "lumplace.add_guides", "Follow Selected"

    def act(self, context: Context, room: Room) -> None:
        if not (objects := _guides_selected(context, room)):
            raise LumPlaceError("Nothing suitable is selected. Select the objects in the viewport first.")
        layers.add_guides(room, active_layer(room).pattern, objects)
        live.targets_changed(context.scene, room)


class RemoveGuide(Operator):
    """Stop following this object. The object itself stays"""

    bl_idname, bl_label = "lumplace.remove_guide", "Remove"
    bl_options = {"UNDO", "INTERNAL"}
    index: int = declared("Int", min=0)

    def act(self, context: Context, room: Room) -> None:
        active_layer(room).pattern.guides.remove(self.index)
        live.check_soon(context.scene)


class ToggleWall(Operator):
    """Use this wall, or stop using it. The plan shows the walls' numbers"""

    bl_idname, bl_label = "lumplace.toggle_wall", "Choose Wall"
    bl_options = {"UNDO", "INTERNAL"}
    index: int = declared("Int", min=0)

    def act(self, context: Context, room: Room) -> None:
        layers.toggle_wall(active_layer(room).pattern, self.index)


def layer_list(layout: UILayout, context: Context, room: Room) -> None:
    """Draw a room's layers as buttons, if it has several."""
    column = layout.column(align=True)
    for index, layer in enumerate(layers_of(room) if len(room.layers) else ()):
        row, entry = column.row(align=True), storage.entry_of(context.scene, layer.luminaire)
        label = f"{entry.mark if entry else ''} {KINDS[layer.pattern.kind].title}".strip()
        row.operator(
            "lumplace.show_layer", text=label, translate=False, depress=layer == active_layer(room)
        ).index = index
        row.operator("lumplace.remove_layer", text="", icon="REMOVE").index = index


class LUMPLACE_PT_pattern(Expert):
    bl_label, bl_parent_id = "Pattern and Layers", "LUMPLACE_PT_luminaire"

    def fill(self, layout: UILayout, context: Context, room: Room) -> None:
        layer = active_layer(room)
        pattern, column = layer.pattern, layout.column(align=True)
        column.prop(pattern, "kind", text="")
        if pattern.kind != "wall_lights":
            column.prop(layer.tiles, "mounting", text="")
        column.prop(layer, "rotation")
        _where(layout, context, room, pattern)
        paragraph(layout, context, "Ticked values are fixed, and the search finds the rest.")
        column = layout.column(align=True)
        for name, label in CHOICES[pattern.kind].items():
            row = column.row(align=True)
            row.prop(pattern, f"use_{name}", text="")
            value = row.row(align=True)
            value.active = getattr(pattern, f"use_{name}") or bool(room.revision)
            setting(value, pattern, name, label)
        if pattern.refusal:
            note(layout, context, pattern.refusal, "ERROR")
        if pattern.kind == "wall_lights":
            fields(layout, pattern, "height", "tilt", "end_to_end")
        else:
            fields(layout, layer.tiles, "suspension")
            own = ["tilt"] * (pattern.kind in AIMED) + ["end_to_end"] * (not KINDS[pattern.kind].covers)
            fields(layout, pattern, *own, "follows_slope")
        layout.operator_menu_enum("lumplace.add_layer", "kind", icon="ADD")
        if len(room.layers):
            layout.prop(room, "rank_by", text="")


def _where(layout: UILayout, context: Context, room: Room, pattern: PatternSettings) -> None:
    """Draw the walls or the objects that a layer follows."""
    if pattern.kind in WALLED:
        layout.prop(pattern, "walls", placeholder="all solid")
        result, flow = storage.result_of(room), layout.grid_flow(row_major=True, columns=6, align=True)
        with contextlib.suppress(LumPlaceError):
            chosen = wall_indices(pattern.walls)
            for index in range(min(len(walls_of(result.site.outline)), _MOST_WALL_BUTTONS) if result else 0):
                flow.operator("lumplace.toggle_wall", text=str(index + 1), depress=index in chosen).index = index
    if pattern.kind in GUIDED:
        column = layout.column(align=True)
        column.operator("lumplace.add_guides", icon="ADD")
        for index, guide in enumerate(pattern.guides):
            row = column.row(align=True)
            row.prop(guide, "object", text="")
            row.operator("lumplace.remove_guide", text="", icon="REMOVE").index = index
        if not len(pattern.guides) and pattern.kind != "curve":
            paragraph(layout, context, "With none, it follows the room's task areas.")


OPERATORS = (AddLayer, RemoveLayer, ShowLayer, TakeOffer, AddGuides, RemoveGuide, ToggleWall)
