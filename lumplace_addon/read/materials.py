"""A material's average reflectance and transmittance, from its nodes.

Reflectance is the luminance of the base colour, and a surface lets 1 − alpha of the light straight through.
Textures are averaged over what a mesh's UVs cover. Whatever cannot be averaged exactly marks the material as
estimated, which the user is shown.
"""

import re
from typing import Any

import bpy
import numpy as np
from bpy.types import Scene

from ...engine.geometry.surfaces import Material
from ..state.properties import settings_of
from .ifc import DEFAULT_GREY, Styles, uncoloured_node
from .images import Texture
from .shaders import Average, luminance
from .uvs import Samples

_DEFAULT_NAME = re.compile(r"Material(\.\d+)?")
_UNTOUCHED = 1e-4  # how near to Blender's default grey a colour is taken to be that
_STRONG_GLOW = 5.0  # emission of about 900 cd/m²: brighter than a screen, and as bright as a dim luminaire


def overrides_of(scene: Scene) -> dict[Any, Material]:
    """Return the materials whose figures the user has given."""
    return {
        each.material: Material(each.material.name_full, round(each.reflectance, 4), round(each.transmittance, 4))
        for each in settings_of(scene).materials
        if each.material
    }


def read_material(material: Any) -> Material:
    """Return a Blender material, or an empty slot, as the engine sees it. Images count whole."""
    return MaterialReader().read(material)


def has_images(material: Any) -> bool:
    """Return whether a material, or a group in it, has an Image Texture node."""
    trees = [material.node_tree] if _output(material) else []
    for tree in trees:
        if any(node.type == "TEX_IMAGE" for node in tree.nodes):
            return True
        trees += {node.node_tree for node in tree.nodes if node.type == "GROUP" and node.node_tree} - set(trees)
    return False


class MaterialReader:
    """Reads materials. It remembers images and styles, so it serves one reading of a scene only."""

    def __init__(self) -> None:
        self._styles = Styles()
        self._textures: dict[Any, Texture | None] = {}
        self._volumes: set[Any] = set()
        self._glowing: set[Any] = set()

    def read(self, material: Any, samples: Samples | None = None) -> Material:
        """Return a material or an empty slot, averaged over the samples of a mesh if there are any."""
        if material is None:
            return Material("(no material)", None)
        name = material.name_full
        from_ifc = material in self._styles
        output = _output(material)
        *colour, alpha = material.diffuse_color
        shown = luminance(np.array(colour))
        if output is None:
            return Material(name, shown, 1 - alpha, from_ifc=from_ifc)
        average = Average(self._textures, samples)
        if average.is_fed(output.inputs["Volume"]) and not average.is_fed(output.inputs["Surface"]):
            self._volumes.add(material)
            return Material(name, 0.0, 1.0, from_ifc=from_ifc)
        reflected, passed = average.shader(output.inputs["Surface"], ())
        if average.glow >= _STRONG_GLOW:
            self._glowing.add(material)
        if _had_no_nodes(output):
            reflected, passed = reflected * alpha, 1 - alpha
        if from_ifc and abs(shown - DEFAULT_GREY) + (1 - alpha) > _UNTOUCHED and uncoloured_node(material):
            return Material(name, shown, passed or 1 - alpha, from_ifc=True)
        if _DEFAULT_NAME.fullmatch(material.name) and abs(reflected - DEFAULT_GREY) < _UNTOUCHED and not passed:
            return Material(name, None, from_ifc=from_ifc)  # nobody chose it, and as a floor it would double the light
        passed = min(max(passed, 0.0), 1.0)
        return Material(name, min(reflected / max(1 - passed, 1e-6), 1.0), passed, average.estimated, from_ifc)

    def is_volume(self, material: Any) -> bool:
        """Return whether a material that has been read is a volume with no surface, and so blocks nothing."""
        return material in self._volumes

    def glows(self, material: Any) -> bool:
        """Return whether a material that has been read emits enough to light a room."""
        return material in self._glowing


def _had_no_nodes(output: Any) -> bool:
    """Blender 5 gives such a material a framed Diffuse for Cycles, and drops the alpha that makes it glass."""
    feeds = [link.from_node.type for link in output.inputs["Surface"].links]
    return bpy.app.version >= (5, 0) and output.target == "CYCLES" and bool(output.parent) and feeds == ["BSDF_DIFFUSE"]


def _output(material: Any) -> Any:
    # From Blender 5, every material uses its nodes and `use_nodes` is deprecated.
    if material.node_tree is None or (bpy.app.version < (5, 0) and not material.use_nodes):
        return None
    return material.node_tree.get_output_node("CYCLES")
