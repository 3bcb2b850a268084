"""The transmittances that the user gives to materials, for daylight."""

import difflib

import bpy
from bpy.types import Scene

from ...engine.base.errors import LumPlaceError
from ..state.daylight import GlazingSettings
from ..state.properties import settings_of


def glazing_for(scene: Scene, name: str) -> GlazingSettings:
    """Return the setting for a material, by its full name, adding it if there is none."""
    own, materials = settings_of(scene).daylight, {each.name_full: each for each in bpy.data.materials}
    if name not in materials:
        close = difflib.get_close_matches(name, materials)
        remedy = f"Did you mean {' or '.join(map(repr, close))}?" if close else "Check its name."
        raise LumPlaceError(f"The scene has no material named '{name}'. {remedy}")
    glazing = next((each for each in own.glazings if each.material == materials[name]), None)
    if glazing is None:
        glazing = own.glazings.add()
        glazing.material, glazing.transmittance = materials[name], own.transmittance
    return glazing
