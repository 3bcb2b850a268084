"""The operators that set a room up and adjust its luminaires."""

from typing import Any

import bpy
from bpy.types import Object, Scene

from ...engine.base.errors import LumPlaceError
from ...engine.base.text import counted
from ...engine.standard.presets import for_the_us
from ..jobs import building, live, pipeline, rooms
from ..jobs.studies import enclosure_of
from ..read.bonsai import host_of
from ..read.evaluated import SHAPES
from ..state import tags
from ..state.declaring import declared
from ..state.imperial import units_of
from ..state.properties import Room, active_layer, settings_of, settings_of_luminaire
from ..state.quiet import quietly
from .base import Operator
from .context import Context

_LISTS = [
    ("tasks", "Task Areas", "Make the top of each selected object, such as a desk, a task area"),
    ("seats", "Seats", "Report glare at each selected empty or camera, which marks an eye"),
    ("keep_outs", "Keep-Outs", "Keep luminaires clear of each selected object, such as a sprinkler or vent"),
    ("exclusions", "Excluded Areas", "Do not assess the plan of each selected object, face or closed loop"),
]


def chosen_objects(context: Context) -> list[Object]:
    """Return the selected objects, with those that are hidden but picked in the Outliner, as IfcSpaces usually are."""
    found = list(context.selected_objects)
    for area in context.screen.areas if context.screen and not bpy.app.background else ():
        if area.type == "OUTLINER":
            with context.temp_override(area=area, region=next(r for r in area.regions if r.type == "WINDOW")):
                picked = getattr(context, "selected_ids", [])
            found += [each for each in picked if isinstance(each, bpy.types.Object) and not each.visible_get()]
    return found


def selected_luminaires(context: Context) -> list[Object]:
    """Return the selected objects that are luminaires."""
    return [obj for obj in context.selected_objects if obj.get(tags.ROLE) == tags.LUMINAIRE]


def added_in_words(scene: Scene, added: list[Room]) -> str:
    """Return what is to be said of several new rooms."""
    skipped, unknown = sum(room.skip for room in added), sum(room.typing == "unknown" for room in added)
    said = [f"Added {counted(len(added), 'room')}", *[f"{skipped} to be skipped"] * bool(skipped)]
    said += [f"{unknown} of unknown type, taken as offices"] * bool(unknown)
    return f"{', '.join(said)}. Press Optimize All Rooms. {host_of(scene).remark}".strip()


class AddRoom(Operator):
    """Add a room to the list"""

    bl_idname, bl_label = "lumplace.add_room", "Add Room"
    needs = ("object_mode",)
    source: str = declared(
        "Enum",
        name="From",
        items=[
            ("selected", "Selected", "Add the room whose mesh is selected, or every selected space, volume or outline"),
            (
                "cursor",
                "3D Cursor",
                "Add the room that the 3D cursor is in. Shift+right-click its floor to put it there",
            ),
            ("spaces", "All IfcSpaces", "Add every IfcSpace in the scene, hidden or not"),
        ],
        options={"SKIP_SAVE"},
    )

    @classmethod
    def description(cls, context: Context, properties: Any) -> str:
        return str(properties.bl_rna.properties["source"].enum_items[properties.source].description)

    def act(self, context: Context, room: Room) -> str:
        scene = context.scene
        if self.source == "cursor":
            added = [rooms.add_room(scene, point=scene.cursor.location[:])]
        else:
            spaces = rooms.new_spaces(
                scene, rooms.ifc_spaces(scene) if self.source == "spaces" else chosen_objects(context)
            )
            is_one_mesh = len(spaces) == 1 and not spaces[0].name.startswith(rooms.SPACE)
            added = [rooms.add_room(scene, spaces[0])] if is_one_mesh else building.add_spaces(scene, spaces)
        if len(added) > 1:
            if not self.options.is_invoke:  # scripts rely on the last room being the active one
                settings_of(scene).active_index = len(settings_of(scene).rooms) - 1
            return added_in_words(scene, added)
        if added[0].typing == "set" and units_of(scene).is_imperial:
            added[0].targets.preset = for_the_us("office")
        try:
            found = enclosure_of(scene, added[0])
        except LumPlaceError:
            rooms.remove_room(scene, added[0])
            raise
        area, level = found.outline.area, found.frame.origin[2]
        added[0].storey_level = added[0].storey_level if added[0].storey else level
        return f"Added {added[0].name}: " + units_of(scene).text(
            f"{area:.1f} m², floor at {level:.2f} m. Press Optimize"
        )


class RemoveRoom(Operator):
    """Remove this room from the list, with its luminaires and false colours. Your own objects stay"""

    bl_idname, bl_label = "lumplace.remove_room", "Remove Room"
    needs = ("room", "object_mode")

    def act(self, context: Context, room: Room) -> None:
        rooms.remove_room(context.scene, room)


class MakeGrid(Operator):
    """Lay tiles on the ceiling, skipping obstacles. Delete tiles in Edit Mode to rule them out"""

    bl_idname, bl_label = "lumplace.make_grid", "Make Grid"
    needs = ("room", "object_mode", "idle")

    def act(self, context: Context, room: Room) -> str:
        count = rooms.make_grid(context.scene, room)
        select(context, room.grid)
        return f"Made {count} tiles"


class OverrideMaterial(Operator):
    """Give this material's reflectance yourself, or go back to its own. The material and renders do not change"""

    bl_idname, bl_label = "lumplace.override_material", "Override Material"
    bl_options = {"UNDO", "INTERNAL"}
    material: str = declared("String", description="The material's full name")

    def act(self, context: Context, room: Room) -> None:
        rooms.toggle_override(context.scene, self.material)
        live.check_soon(context.scene)


class UseUsualReflectances(Operator):
    """Give every ceiling, wall and floor of the project 0.7, 0.5 and 0.2 in place of its colour. Materials stay"""

    bl_idname, bl_label = "lumplace.use_usual_reflectances", "Use 0.7/0.5/0.2 in All Rooms"
    needs = ()

    def act(self, context: Context, room: Room) -> str:
        settings_of(context.scene).usual_reflectances = True
        return "Refresh the results. Room > Reflectances switches this off again"


class AddMarkers(Operator):
    """Add the selected objects to one of the room's lists"""

    bl_idname, bl_label = "lumplace.add_markers", "Add Selected"
    kind: str = declared("Enum", name="List", items=_LISTS)

    @classmethod
    def description(cls, context: Context, properties: Any) -> str:
        return next(description for kind, _, description in _LISTS if kind == properties.kind)

    def act(self, context: Context, room: Room) -> None:
        markers = getattr(room, self.kind)
        known = {each.object for each in markers}
        objects = [obj for obj in chosen_objects(context) if not tags.is_ours(obj) and obj not in known]
        objects = [obj for obj in objects if self.kind != "tasks" or obj.type in SHAPES or obj.is_instancer]
        if not objects:
            raise LumPlaceError("Nothing suitable and new is selected. Select the objects in the viewport first.")
        with quietly():
            room.targets.use_tasks |= self.kind == "tasks"
            for obj in sorted(objects, key=lambda obj: obj.name):
                markers.add().object = obj
        live.targets_changed(context.scene, room)


class RemoveMarker(Operator):
    """Take this object off the list. The object itself stays"""

    bl_idname, bl_label = "lumplace.remove_marker", "Remove"
    bl_options = {"UNDO", "INTERNAL"}
    kind: str = declared("Enum", name="List", items=_LISTS)
    index: int = declared("Int", min=0)

    def act(self, context: Context, room: Room) -> None:
        getattr(room, self.kind).remove(self.index)
        live.targets_changed(context.scene, room)
        live.check_soon(context.scene)


class DrawExclusion(Operator):
    """Add a square at the 3D cursor that is not assessed. Move, scale or edit it like any object"""

    bl_idname, bl_label = "lumplace.draw_exclusion", "Draw Excluded Area"
    needs = ("room", "object_mode")

    def act(self, context: Context, room: Room) -> None:
        select(context, rooms.draw_exclusion(context.scene, room, context.scene.cursor.location[:]))


class LeaveOutShades(Operator):
    """Exclude the marked points, which cannot be lit, from the verdict. The report shows what was left out"""

    bl_idname, bl_label = "lumplace.leave_out_shades", "Leave Unlit Area Out"
    needs = ("result", "object_mode", "idle")

    def act(self, context: Context, room: Room) -> str:
        count = rooms.leave_out_shades(context.scene, room)
        return f"Left out {count} area{'s' * (count > 1)}. See Targets > Excluded Areas"


class AddLuminaire(Operator):
    """Add one luminaire by hand, at the free ceiling position nearest the 3D cursor"""

    bl_idname, bl_label = "lumplace.add_luminaire", "Add Luminaire"
    needs = ("room", "object_mode", "idle")

    def act(self, context: Context, room: Room) -> None:
        select(context, rooms.add_by_hand(context.scene, room, context.scene.cursor.location[:]))
        live.follow_soon(context.scene, room.uid)


class AssignLuminaire(Operator):
    """Change the selected luminaires to the type shown in the Luminaire panel"""

    bl_idname, bl_label = "lumplace.assign_luminaire", "Change Type"

    @classmethod
    def obstacle(cls, context: Context) -> str:
        return super().obstacle(context) or ("" if selected_luminaires(context) else "Select some luminaires first")

    def act(self, context: Context, room: Room) -> None:
        for obj in selected_luminaires(context):
            obj[tags.TYPE] = active_layer(room).luminaire
            live.follow_soon(context.scene, obj[tags.ROOM])


class LockLuminaires(Operator):
    """Lock the selected luminaires, or unlock them if all are locked. The search fills in around locked ones"""

    bl_idname, bl_label = "lumplace.lock_luminaires", "Lock or Unlock"

    @classmethod
    def obstacle(cls, context: Context) -> str:
        return AssignLuminaire.obstacle(context)

    def act(self, context: Context, room: Room) -> None:
        objects = selected_luminaires(context)
        lock = not all(settings_of_luminaire(obj).locked for obj in objects)
        for obj in objects:
            settings_of_luminaire(obj).locked = lock


class Clear(Operator):
    """Remove this room's luminaires and false colours. Your own objects and the grid stay"""

    bl_idname, bl_label = "lumplace.clear", "Clear"
    needs = ("room", "object_mode", "idle")

    def act(self, context: Context, room: Room) -> None:
        pipeline.clear(context.scene, room)


def select(context: Context, obj: Object | None) -> None:
    context.view_layer.update()
    if obj and obj.name in context.view_layer.objects:
        for other in context.selected_objects:
            other.select_set(False)
        obj.select_set(True)
        context.view_layer.objects.active = obj


CLASSES = (
    AddRoom,
    RemoveRoom,
    MakeGrid,
    OverrideMaterial,
    UseUsualReflectances,
    AddMarkers,
    RemoveMarker,
    DrawExclusion,
    LeaveOutShades,
    AddLuminaire,
    AssignLuminaire,
    LockLuminaires,
    Clear,
)
