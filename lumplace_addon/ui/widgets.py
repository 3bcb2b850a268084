"""Pieces that the panels are drawn from."""

import textwrap
from collections.abc import Callable
from typing import Any, cast

import bpy
import bpy.utils.previews
from bpy.types import UILayout

from ...engine.base.arrays import Floats
from ...engine.base.errors import LumPlaceError
from ...engine.base.text import without_flags
from ..state import storage
from ..state.imperial import SUFFIX, label_in, units_of
from ..state.properties import Room, settings_of
from .context import Context

Icon = Any  # the name of one of Blender's icons
ICON_SIZE = 256
_MOST_ICONS = 16
_OTHERWISE = {
    "ceiling_height": "if none",
    "suspension": "automatic",
    "spacing": "automatic",
    "tilt": "to suit",
    "scale": "automatic",
    "reflections": "all",
}
_icons: list[Any] = []


class Panel(bpy.types.Panel):
    """A panel of our sidebar tab, which shows the active room. A subclass gives `fill`."""

    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "LumPlace"

    @classmethod
    def poll(cls, context: Context) -> bool:
        return bool(settings_of(context.scene).rooms) and not storage.newer_format(context.scene)

    def fill(self, layout: UILayout, context: Context, room: Room) -> None:
        """Draw the panel for a room."""
        raise NotImplementedError

    def draw(self, context: Context) -> None:
        layout: Any = self.layout
        try:
            self.fill(layout, context, cast(Room, storage.active_room(context.scene)))  # `poll` says if it needs one
        except LumPlaceError as error:
            paragraph(layout, context, str(error), "ERROR")


class Expert(Panel):
    """A sub-panel that starts closed."""

    bl_options = {"DEFAULT_CLOSED"}


def paragraph(layout: UILayout, context: Context, text: str, icon: Icon = "NONE", width: float = 0) -> None:
    """Draw text wrapped to the sidebar's width or another, since labels are cut off and do not wrap."""
    pixels = (width or context.region.width / context.preferences.system.ui_scale) - (62 if icon == "NONE" else 84)
    column = layout.column(align=True)
    column.scale_y = 0.8
    for index, line in enumerate(textwrap.wrap(text, max(int(pixels / 6.0), 12))):
        column.label(text=line, icon=icon if index == 0 or icon == "NONE" else "BLANK1", translate=False)


def note(layout: UILayout, context: Context, text: str, icon: Icon = "NONE") -> None:
    """Draw one of the engine's sentences, in the scene's units."""
    paragraph(layout, context, without_flags(units_of(context.scene).text(text)), icon)


def setting(layout: UILayout, settings: Any, name: str, text: str | None = None) -> None:
    """Draw one setting in the scene's units."""
    units = units_of(bpy.context.scene)  # type: ignore[arg-type]
    name += SUFFIX * (units.is_imperial and hasattr(settings, name + SUFFIX))
    layout.prop(settings, name, **({} if text is None else {"text": label_in(units, text)}))  # type: ignore[arg-type]


def pair(layout: UILayout, left: str, right: str, icon: Icon = "NONE") -> None:
    """Draw a name with its value on the right."""
    row = layout.row(align=True)
    row.label(text=left, icon=icon, translate=False)
    value = row.row()
    value.alignment = "RIGHT"
    value.label(text=right, translate=False)


def optional(layout: UILayout, settings: Any, name: str, otherwise: str = "") -> None:
    """Draw a value with the switch `use_NAME` that turns it on. While that is off, say what applies `otherwise`."""
    row, is_on = layout.row(align=True), getattr(settings, f"use_{name}")
    row.prop(settings, f"use_{name}", text="")
    if otherwise and not is_on:
        pair(row, settings.bl_rna.properties[name].name.partition(" (")[0], otherwise)
        return
    value = row.row(align=True)
    value.active = is_on
    setting(value, settings, name)


def fields(layout: UILayout, settings: Any, *names: str) -> None:
    """Draw values in one column, each with its switch if it has one."""
    column = layout.column(align=True)
    for name in names:
        if hasattr(settings, f"use_{name}"):
            optional(column, settings, name, _OTHERWISE.get(name, ""))
        else:
            setting(column, settings, name)


def picture(layout: UILayout, key: str, draw: Callable[[int], Floats], scale: float) -> None:
    """Draw an RGBA picture, which is made only the first time that its key is seen."""
    if not _icons:
        _icons.append(bpy.utils.previews.new())
    if key not in (icons := _icons[0]):
        if len(icons) > _MOST_ICONS:
            del icons[next(iter(icons))]
        icon = icons.new(key)
        icon.image_size = ICON_SIZE, ICON_SIZE
        pixels = draw(ICON_SIZE)
        pixels[..., :3] *= pixels[..., 3:]
        icon.image_pixels_float.foreach_set(pixels.ravel())
    layout.template_icon(icons[key].icon_id, scale=scale)


def free_icons() -> None:
    """Release the pictures."""
    while _icons:
        bpy.utils.previews.remove(_icons.pop())
