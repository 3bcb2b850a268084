"""Viewport and render settings that show results well."""

import math
from typing import Any

import bpy
import numpy as np
from bpy.types import Area, Scene
from mathutils import Quaternion

from ...engine.design.result import Result
from ...engine.geometry.enclosure import Enclosure
from ..read.evaluated import unit_scale
from .lights import DEFAULT_KELVIN, LUMENS_A_WATT

_WALLS_TO_PLANE = 1.5  # walls get about two thirds of the working plane's lux
_ADAPTATION = 0.75  # eyes adapt so much of the way from daylight white to the light's colour, in mireds
_DAYLIGHT_KELVIN = 6500
_TOOLBAR = 60  # pixels of the view that the toolbar and the header each cover
_ROUND_A_ROOM = 2.5  # times its diagonal: the width that a view of one room shows
_SENSOR = 72  # a view's distance times this, over its lens, is the width that it shows


def viewports() -> list[Any]:
    """Return the 3D views of the open windows, or of every screen where there is no window."""
    screens = (
        bpy.data.screens if bpy.app.background else [window.screen for window in bpy.context.window_manager.windows]
    )
    return [area for screen in screens for area in screen.areas if area.type == "VIEW_3D"]


def redraw_sidebars() -> None:
    """Redraw the sidebars alone. Changed objects redraw the views themselves."""
    for area in () if bpy.app.background else viewports():
        for region in area.regions:
            if region.type == "UI":
                region.tag_redraw()


def show_colours() -> None:
    """Make Solid mode show textures, and so false colours, without the highlights that would wash them out."""
    for area in viewports():
        shading = area.spaces.active.shading
        if shading.type == "SOLID" and shading.color_type not in ("TEXTURE", "VERTEX"):
            shading.color_type, shading.show_specular_highlight = "TEXTURE", False


def shade_flat(flat: bool) -> None:
    """Switch Solid mode's studio light off or on. It would darken false colours by the way that a surface faces."""
    for area in viewports():
        if (shading := area.spaces.active.shading).type == "SOLID":
            shading.light, shading.show_cavity = "FLAT" if flat else "STUDIO", flat


def look_down(scene: Scene, area: Area, site: Enclosure) -> None:
    """Turn a 3D view into a plan of a room, square to its walls, with its legend in sight."""
    scale, space = unit_scale(scene), area.spaces.active
    width, height = site.outline.size * 1.15 + [2, 2.2]
    sidebar = sum(region.width for region in area.regions if region.type == "UI")
    span = max(
        width * area.width / max(area.width - sidebar - _TOOLBAR, 1),
        height * area.width / max(area.height - _TOOLBAR, 1),
    )
    x, y = site.outline.box.mean(axis=0)
    view = space.region_3d
    view.view_perspective = "ORTHO"
    view.view_rotation = Quaternion((0, 0, 1), math.radians(site.frame.angle))
    view.view_location = (
        site.frame.to_world(np.array([x + span * (sidebar - _TOOLBAR) / 2 / area.width, y - 0.06 * height, 0])) / scale
    )
    view.view_distance = span * max(1, area.height / area.width) * space.lens / _SENSOR / scale


def centre_on(scene: Scene, area: Area, site: Enclosure) -> None:
    """Move a 3D view to a room, and keep the way that it looks."""
    scale, space = unit_scale(scene), area.spaces.active
    if space.region_3d.view_perspective != "CAMERA":
        space.region_3d.view_location = site.frame.to_world(np.append(site.outline.box.mean(axis=0), 1)) / scale
        space.region_3d.view_distance = (
            (_ROUND_A_ROOM * float(np.hypot(*site.outline.size)) + 2) * space.lens / _SENSOR / scale
        )


def expose(scene: Scene, result: Result) -> float:
    """Set the exposure at which a mid-grey surface on the working plane renders as mid-grey, and return it."""
    initial = max(result.assessment.em / result.targets.maintenance_factor, 1e-3)
    view = scene.view_settings
    view.exposure = math.log2(_WALLS_TO_PLANE * math.pi * LUMENS_A_WATT / initial)
    if result.used and hasattr(view, "use_white_balance"):  # from Blender 4.3
        kelvin = result.used[0].kelvin or DEFAULT_KELVIN
        view.use_white_balance = True
        view.white_balance_temperature = 1 / (_ADAPTATION / kelvin + (1 - _ADAPTATION) / _DAYLIGHT_KELVIN)
        view.white_balance_tint = 0
    return float(view.exposure)
