"""The operators that choose a room's product, and correct what its file says."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import bpy
from bpy.types import Event

from ...engine.photometry.files import open_luminaires
from ...engine.photometry.generic import GENERIC_NAMES, GENERIC_PREFIX
from ..jobs import rooms
from ..read.settings import plain
from ..state import storage
from ..state.declaring import Items, declared
from ..state.properties import Room, active_layer
from .base import Operator
from .context import Context
from .table import edited_rooms


class OpenLuminaire(Operator):
    """Use a maker's LDT, IES or GLDF file. Select several files, or none to take the whole folder, to compare them"""

    bl_idname, bl_label = "lumplace.open_luminaire", "Open Luminaire"
    bl_options = {"UNDO"}
    filepath: str = declared("String", subtype="FILE_PATH", options={"SKIP_SAVE"})
    files: Items[bpy.types.OperatorFileListElement] = declared(
        "Collection", type=bpy.types.OperatorFileListElement, options={"HIDDEN", "SKIP_SAVE"}
    )
    directory: str = declared("String", subtype="DIR_PATH", options={"HIDDEN", "SKIP_SAVE"})
    filter_glob: str = declared("String", default="*.ldt;*.ies;*.gldf", options={"HIDDEN"})

    def invoke(self, context: Context, event: Event) -> set[str]:
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def _sources(self) -> list[str]:
        """The file browser fills in a name that nobody chose: the .blend's, or one from the last folder."""
        path = Path(bpy.path.abspath(self.filepath or self.directory))
        folder = path if path.is_dir() else path.parent
        named = [folder / each.name for each in self.files if each.name] or [path]
        is_browsed = bool(self.directory or len(self.files))
        chosen = [each for each in named if each.suffix.lower() != ".blend" and (each.exists() or not is_browsed)]
        return [str(each) for each in chosen or [folder]]

    def act(self, context: Context, room: Room) -> str:
        files, refusals = open_luminaires(self._sources())
        rooms.use_luminaires(context.scene, active_layer(room), files)
        for refusal in refusals:
            self.report({"WARNING"}, refusal)
        if len(files) > 1:
            return f"Optimize will compare {len(files)} luminaires" + f"; {len(refusals)} could not be read" * bool(
                refusals
            )
        return f"Opened {files[0][0].name}" + f". Its {len(files[0])} lamp sets are in the menu" * (len(files[0]) > 1)


class UseLuminaire(Operator):
    """Light this room with this luminaire"""

    bl_idname, bl_label = "lumplace.use_luminaire", "Use Luminaire"
    bl_options = {"UNDO", "INTERNAL"}
    key: str = declared("String", description="The key of a luminaire in the scene, or generic:NAME")
    ticked: bool = declared("Bool", description="For the ticked rooms' first layers", options={"SKIP_SAVE"})

    def act(self, context: Context, room: Room) -> None:
        is_generic = self.key.removeprefix(GENERIC_PREFIX) in GENERIC_NAMES
        luminaire = (
            open_luminaires([self.key])[0][0][0] if is_generic else storage.luminaire_of(context.scene, self.key)
        )
        key = storage.embed(context.scene, luminaire).key if is_generic else self.key
        for each in edited_rooms(context.scene, room, self.ticked):
            layer = each if self.ticked else active_layer(each)
            rooms.give_luminaire(context.scene, layer, key)
            each.compare &= layer != each


class TurnBody(Operator):
    """Exchange the body's length and width, for makers who measure along the other plane. The light stays"""

    bl_idname, bl_label = "lumplace.turn_body", "Swap Length and Width"

    def act(self, context: Context, room: Room) -> None:
        rooms.use_luminaires(
            context.scene,
            active_layer(room),
            [[storage.luminaire_of(context.scene, active_layer(room).luminaire).with_body_turned()]],
        )


def _figure(kind: str, name: str, most: float, **more: Any) -> Any:
    description = "In place of the file's figure. Zero keeps the file's"
    return declared(kind, name=name, description=description, min=0, max=most, options={"SKIP_SAVE"}, **more)


class CorrectLuminaire(Operator):
    """Override this product's lumens, luminous area, size or colour temperature in all rooms. The report says so"""

    bl_idname, bl_label = "lumplace.correct_luminaire", "Correct Luminaire"
    bl_options = {"UNDO"}
    flux: float = _figure("Float", "Flux (lm)", 1e7, precision=0, step=1000)
    opening: Sequence[float] = _figure("FloatVector", "Luminous Area (m)", 30, size=2, precision=3)
    body: Sequence[float] = _figure("FloatVector", "Body (m)", 30, size=2, precision=3)
    kelvin: float = _figure("Float", "Colour (K)", 20_000, precision=0, step=1000)

    def invoke(self, context: Context, event: Event) -> set[str]:
        if entered := storage.luminaire_of(
            context.scene, active_layer(storage.require_room(context.scene)).luminaire
        ).override:
            self.flux, self.kelvin = entered.flux or 0, entered.kelvin or 0
            self.opening, self.body = entered.opening or (0, 0), entered.body or (0, 0)
        return set(context.window_manager.invoke_props_dialog(self))

    def draw(self, context: Context) -> None:
        self.layout.use_property_split = True
        self.layout.label(text="Zero keeps the file's figure. Sizes are along C0, then C90.")
        for name in ("flux", "opening", "body", "kelvin"):
            self.layout.prop(self, name)

    def act(self, context: Context, room: Room) -> str:
        opening, body = (tuple(map(plain, size)) if any(size) else None for size in (self.opening, self.body))
        own = storage.luminaire_of(context.scene, active_layer(room).luminaire)
        corrected = own.corrected(plain(self.flux) or None, opening, body, plain(self.kelvin) or None)
        rooms.correct_luminaire(context.scene, active_layer(room).luminaire, corrected)
        return f"Using {'; '.join(corrected.corrections) or 'the figures of the file'}"


CLASSES = (OpenLuminaire, UseLuminaire, TurnBody, CorrectLuminaire)
